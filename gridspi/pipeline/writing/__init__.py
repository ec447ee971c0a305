"""From finished tiles to the result's files."""
