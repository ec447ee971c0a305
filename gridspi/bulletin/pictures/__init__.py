"""Maps and charts as data for SVG, which the page and the PDF share."""
