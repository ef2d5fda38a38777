"""The therapist's dashboard. The pages only show a `Workspace` and call it."""
