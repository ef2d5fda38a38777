"""Units as files spell them, and their size in the units of a Recording."""

import math
import re
import unicodedata

from physio_motif.recording import GRAVITY

ACC_UNITS = {
    "g": GRAVITY,
    "mg": GRAVITY / 1000,
    "m/s²": 1.0,
    "cm/s²": 0.01,
    "mm/s²": 0.001,
    "ft/s²": 0.3048,
}
GUESSED_ACC_UNITS = ("g", "mg", "m/s²")  # Any other level of gravity is taken for raw counts.
GYR_UNITS = {"deg/s": 1.0, "rad/s": 180 / math.pi, "mdeg/s": 0.001, "mrad/s": 0.18 / math.pi}
GUESSED_GYR_UNITS = ("deg/s", "rad/s", "mdeg/s")  # One mrad/s is too like a usual raw count.
TIME_UNITS = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9, "min": 60.0, "d": 86_400.0}
OTHER_UNIT = "other"

# Matched against the text in lower case, without spaces and brackets.
_ODD = r"(?:[^\x00-\x7f]{1,3}|\?)"  # A wrong code page turns ², ° or µ into this.
_PER_S2 = rf"(?:/s(ec)?(\^?2|\*\*2|[/*]?s|{_ODD}2?)|[.·*]?s\^?[-−]?2)"
_SPELLINGS = {
    "g": r"g|g'?s|g-?force",
    "mg": r"mg|milli-?g",
    "m/s²": rf"m{_PER_S2}|mps2|mss",
    **{f"{length}/s²": length + _PER_S2 for length in ("cm", "mm", "ft")},
    "deg/s": rf"(d|deg(rees?)?|o|{_ODD})(/|per)s(ec(ond)?)?|dps|deg[.·*]?s(\^?[-−]1)?",
    "rad/s": r"rad(ians?)?(/|per)s(ec(ond)?)?|rad[.·*]?s(\^?[-−]1)?",
    "mdeg/s": r"mdps|mdeg/s",
    "mrad/s": r"mrad/s",
    "s": r"s|secs?|seconds?",
    "ms": r"ms|msecs?|millis?|milli(sec|second)s?",
    "µs": rf"(u|{_ODD})s(ec)?|micros?|micro(sec|second)s?",
    "ns": r"ns|nsecs?|nanos?|nano(sec|second)s?",
    "min": r"mins?|minutes",
    "d": r"days",
    OTHER_UNIT: rf"(u|m|n|{_ODD})t|[mu]?v|{_ODD}c?|deg|rad|[mck]?m(/s)?"
    r"|[hk]?pa|m?gauss|a\.u\.|%|txt",
}
_PATTERNS = {unit: re.compile(pattern) for unit, pattern in _SPELLINGS.items()}


def parse_unit(text: str) -> str | None:
    """The usual spelling of a unit, OTHER_UNIT for one of no use here, or None for no unit."""
    plain = re.sub(r"[\s()\[\]{}]|\*$", "", unicodedata.normalize("NFKC", text).lower())
    return next((unit for unit, pattern in _PATTERNS.items() if pattern.fullmatch(plain)), None)
