"""The automatic search for executions."""
