"""The colours that maps, charts and the bulletin share."""

INK, FAINT_INK, ALERT = "#1f2328", "#5b6470", "#b3261e"
SEA, LAND, NO_DATA, BORDER = "#eef3fa", "#eeeeee", "#c4c4c4", "#9aa0a6"
NEUTRAL = "#fbfaf5"
# Off the brown-to-green axis, and apart from the grey of "no data" under colour blindness too.
NORMALLY_DRY = "#9e8fd0"
