"""The therapist's corrections, as pure changes to a draft of the review."""
