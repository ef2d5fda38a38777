"""Time: from a column of readings to one even grid."""
