"""Repeated movement, found by guided LoCoMotif. Start reading at `detector.py`.

`docs/method.md` has the steps in order, and a glossary of the words that are used here.
"""
