"""From a recording's motion to its bouts. Each kind of movement has a detector of its own."""
