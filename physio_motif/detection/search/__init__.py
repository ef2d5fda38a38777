"""Guided LoCoMotif at every time scale: all the ways to read a movement as executions."""
