"""Find a name however it is typed: in any order of its words, with or without accents."""

import re
import unicodedata

from app.dashboard import dates
from physio_motif.presentation.wording import day, joined
from physio_motif.review import Patient

# Unicode does not take these letters apart into a base and an accent.
_PLAIN = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ħ": "h", "ı": "i", "þ": "th", "æ": "ae", "œ": "oe"}
    | dict.fromkeys("'’", "")
)
_SPELLED_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})


def matches(wanted: str, text: str) -> bool:
    """Whether each word of `wanted` is somewhere in `text`. A date counts as one word."""
    lower = unicodedata.normalize("NFC", text).casefold()
    spellings = f"{plain(text)} {plain(lower.translate(_SPELLED_OUT))}"
    words = re.split(r"[\s,.;-]+", plain(dates.WRITTEN.sub(" ", wanted)))
    has_dates = all(_has_date(one, spellings) for one in dates.WRITTEN.findall(wanted))
    return has_dates and all(word in spellings for word in words)


def is_date(text: str) -> bool:
    """Whether all of `text` is written as a date, even such a one as 3.7.61 or 31.2.1961."""
    return bool(dates.WRITTEN.fullmatch(text.strip()))


def _has_date(typed: str, text: str) -> bool:
    """It is also looked for as it was typed, since a record number may look like a date."""
    forms = [plain(typed), *map(str, dates.readings(typed))]
    end = r"(?!\d)" if dates.read(typed) else ""  # Otherwise it may be only half typed.
    return any(re.search(rf"(?<!\d){re.escape(form)}{end}", text) for form in forms)


def searchable(patient: Patient) -> str:
    """All that a patient can be found by."""
    born = patient.birth_date
    return joined([patient.name, patient.record_number, f"{day(born)} {born}" if born else None])


def plain(text: str) -> str:
    """The text without capitals and accents, which also sorts names as a reader expects."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(one for one in letters if not unicodedata.combining(one)).translate(_PLAIN)
