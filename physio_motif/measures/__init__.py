"""Range, timing and smoothness of executions, as far as a sensor can show them."""
