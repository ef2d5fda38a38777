"""From executions to the sets of those done alike."""
