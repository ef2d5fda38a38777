"""Hide names and dates in text that a person typed."""

import re
import unicodedata
from collections.abc import Callable, Iterable

from physio_motif.labelling.labels import LABELS
from physio_motif.review.patient import Patient

WORD = r"[^\W_]{2,}"
"""A part of a name."""
SPACED = r"[A-Za-z\u00c0-\u058f\u1e00-\u1fff]"
"""A letter of the alphabets in which a name stands apart from the words around it."""
MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
DAY, YEAR = r"\d\d?(?:st|nd|rd|th|er|\.)?", r"(?:19|20)\d\d"
DATES = (
    r"\d{4}[-./_]\d\d?[-./_]\d\d?|\d\d?[-./_]\d\d?[-./_]\d{2}(?:\d\d)?|(?:19|20)\d{6}",
    r"\d{4}[年년] ?\d\d?[月월](?: ?\d\d?[日일])?",
    # Between a day and a year, a word is a month in whatever language.
    rf"{DAY}[ -]?(?:of |de )?[^\W\d_]{{3,}}\.?,?[ -]?(?:de )?{YEAR}",
    rf"{DAY}[ -]?(?:of )?{MONTH}(?![a-z])(?:[ -]\d\d)?",
    rf"(?<![a-z]){MONTH}\.? (?:{YEAR}|{DAY}(?:,? {YEAR})?)",
)
HIDDEN = "…"


def scrubber(patient: Patient, others: Iterable[str] = ()) -> Callable[[str], str]:
    """Hides dates, and what names a patient or the `others`, wherever it stands in a text."""
    born = str(patient.birth_date.year) if patient.birth_date else ""
    names = set(map(_unaccented, {patient.name, patient.record_number or "", born, *others}))
    parts = {word for name in names for word in re.findall(WORD, name) if _tells(word, name)}
    words = sorted(parts | {name for name in names if len(name) > 1}, key=len, reverse=True)
    dates = rf"(?<!\d)(?:{'|'.join(DATES)})(?!\d)"
    pattern = re.compile("|".join([dates, *map(_whole_word, words)]), re.IGNORECASE)

    def scrub(text: str) -> str:
        if text not in LABELS:
            for found in reversed(list(pattern.finditer(_unaccented(text)))):
                text = f"{text[: found.start()]}{HIDDEN}{text[found.end() :]}"
        return text

    return scrub


def _tells(word: str, name: str) -> bool:
    """Of two letters, "Wu" is a name, but not the "de" or the "12" between other parts of one."""
    return len(word) > 2 or not (word.isdigit() or (word.islower() and not name.islower()))


def _unaccented(text: str) -> str:
    """A text of the same length in which "Öztürk" reads "Ozturk", as it is often typed."""
    return "".join(
        unicodedata.normalize("NFD", letter)[0] if re.match(SPACED, letter) else letter
        for letter in text
    )


def _whole_word(word: str) -> str:
    """A pattern that finds "Ann" in "Ann2" but not in "Annex", and "王小明" in "王小明的"."""

    def continued_by(end: str) -> str:
        if end.isdigit():
            return rf"{SPACED}|\d"
        return SPACED if re.match(SPACED, end) else "(?!)"  # The latter never matches.

    return f"(?<!{continued_by(word[0])}){re.escape(word)}(?!{continued_by(word[-1])})"
