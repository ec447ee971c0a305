"""Facts in a language: sentences, tables and notes."""
