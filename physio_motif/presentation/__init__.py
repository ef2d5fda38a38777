"""Each chart and phrase, defined once for the page, the PDF and the command line."""
