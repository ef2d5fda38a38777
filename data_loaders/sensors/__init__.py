"""Streams → sensors: whose each stream is, and its values in m/s² and deg/s."""
