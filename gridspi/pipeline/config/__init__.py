"""A run's options: declared, and loaded from a file and from arguments."""
