"""What the names of columns, units, files and folders mean."""
