"""Palmer's indices: the soil's balance gives Z, and the spells of Z give the rest."""
