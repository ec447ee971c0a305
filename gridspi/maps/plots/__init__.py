"""gridspi.plot: maps and charts of a user's own arrays."""
