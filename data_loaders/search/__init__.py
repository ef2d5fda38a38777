"""Which recordings there are in files, folders and zips."""
