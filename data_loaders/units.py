"""Units as files spell them, and their size in the units of a Recording."""

import math
import re
import unicodedata

from physio_motif.recording import GRAVITY

ACC_UNITS = {"g": GRAVITY, "mg": GRAVITY / 1000, "m/s²": 1.0}
GYR_UNITS = {"deg/s": 1.0, "rad/s": 180 / math.pi, "mdeg/s": 0.001}
TIME_UNITS = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9, "min": 60.0}

# Matched against the text in lower case, without spaces and brackets. Any one or two characters
# may stand for ², ° and µ, which a wrong code page turns into anything.
_SPELLINGS = {
    "g": r"g|g'?s|g-?force",
    "mg": r"mg|milli-?g",
    "m/s²": r"m/s(ec)?(\^?2|\*\*2|/s|\*s|s|[^\w/]{1,2}|[^\x00-\x7f]{1,2}2?)|m[.·*]?s\^?[-−]?2|mps2|mss",
    "deg/s": r"(deg(rees?)?|o|[^\x00-\x7f]{1,2}|\?)(/|per)s(ec(ond)?)?|dps|deg[.·*]?s(\^?-1)?",
    "rad/s": r"rad(ians?)?(/|per)s(ec(ond)?)?|rad[.·*]?s(\^?-1)?|rps",
    "mdeg/s": r"mdps|mdeg/s",
    "s": r"s|secs?|seconds?",
    "ms": r"ms|msecs?|millis?|milli(sec|second)s?",
    "µs": r"(u|[^\x00-\x7f]{1,2})s(ec)?|micros?|micro(sec|second)s?",
    "ns": r"ns|nsecs?|nanos?|nano(sec|second)s?",
    "min": r"mins?|minutes",
}
_PATTERNS = {unit: re.compile(pattern) for unit, pattern in _SPELLINGS.items()}


def parse_unit(text: str) -> str | None:
    """The usual spelling of a unit of acceleration, rotation or time; None for anything else."""
    plain = re.sub(r"[\s()\[\]{}]", "", unicodedata.normalize("NFKC", text).lower())
    return next((unit for unit, pattern in _PATTERNS.items() if pattern.fullmatch(plain)), None)
