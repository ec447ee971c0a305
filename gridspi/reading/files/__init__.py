"""Finding files, unpacking them, and opening them as they are stored."""
