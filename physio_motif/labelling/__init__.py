"""Suggested labels, with their reasons. Nothing here is stored."""
