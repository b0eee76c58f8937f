"""`inkd model`: spectral models of colour printers."""
