"""The pages, and the parts of the review page."""
