"""Where patches go on a page, and the image and chart file that say so."""
