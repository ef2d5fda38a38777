"""The reports: what they say, their charts, and their typesetting by Typst."""
