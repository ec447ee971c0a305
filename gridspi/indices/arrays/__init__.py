"""Users' labelled arrays to the kernels' bare blocks, and back."""
