"""Files, tables and arrays to a lazy cube in known units, with a record of each decision."""
