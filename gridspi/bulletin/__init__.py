"""The bulletin: facts, then words, then one HTML page that needs no network."""
