"""Tables: from rows of cells to streams of three axes."""
