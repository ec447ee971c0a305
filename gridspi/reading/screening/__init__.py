"""Whether what was read can be weather."""
