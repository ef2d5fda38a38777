"""Files → Recording."""
