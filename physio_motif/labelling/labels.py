"""The labels that every clinic has. A clinic's own labels are any other text."""

CORRECT = "Correct"
TOO_FAST = "Too fast"
LOW_RANGE = "Low range"
NOT_AN_EXERCISE = "Not an exercise"

LABELS = (CORRECT, TOO_FAST, LOW_RANGE, NOT_AN_EXERCISE)
