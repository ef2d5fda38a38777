"""From movement to executions: the automatic search, and the paper's protocol."""
