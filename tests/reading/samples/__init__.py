"""Small made-up files of the kinds that users bring."""
