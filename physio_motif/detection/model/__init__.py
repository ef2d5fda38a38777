"""The model that settles the close calls: named terms, each with a fitted weight."""
