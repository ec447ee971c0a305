"""The bulletin's numbers. Its sentences, tables and charts all read them from here."""
