"""A variable as it is stored: its time stamps, their spacing, and its cells."""
