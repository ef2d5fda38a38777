"""The command line and the dashboard. They only call the library."""
