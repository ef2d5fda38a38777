"""Find a name however it is typed: in any order of its words, with or without accents."""

import re
import unicodedata

from physio_motif.presentation.wording import day, joined
from physio_motif.review import Patient

# Unicode does not take these letters apart into a base and an accent.
_PLAIN = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ħ": "h", "ı": "i", "þ": "th", "æ": "ae", "œ": "oe"}
    | dict.fromkeys("'’", "")
)
_SPELLED_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})


def matches(wanted: str, text: str) -> bool:
    """Whether each word of `wanted` is somewhere in `text`."""
    lower = unicodedata.normalize("NFC", text).casefold()
    spellings = f"{plain(text)} {plain(lower.translate(_SPELLED_OUT))}"
    return all(word in spellings for word in re.split(r"[\s,.;-]+", plain(wanted)))


def searchable(patient: Patient) -> str:
    """All that a patient can be found by."""
    born = patient.birth_date
    return joined([patient.name, patient.record_number, f"{day(born)} {born}" if born else None])


def plain(text: str) -> str:
    """The text without capitals and accents, which also sorts names as a reader expects."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(one for one in letters if not unicodedata.combining(one)).translate(_PLAIN)
