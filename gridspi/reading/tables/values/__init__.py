"""Which cells are values, of which variable, and in which unit."""
