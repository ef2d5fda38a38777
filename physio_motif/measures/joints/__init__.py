"""Joint angles from the sensors on two neighbouring segments."""
