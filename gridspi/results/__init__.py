"""A run's folder: its files, writing them, and opening them again."""
