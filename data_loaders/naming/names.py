"""What the name of a column or a file means: quantity, axis, unit and sensor."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from data_loaders.naming.units import ACC_UNITS, GYR_UNITS, OTHER_UNIT, TIME_UNITS, parse_unit
from data_loaders.naming.vocabulary import FOREIGN_WORDS, ROLES, SHORT_FORMS, fold

MOTION = ("acc", "gyr", "gravity")
_QUANTITIES = (*MOTION, "magnetic field", "orientation", "position", "other signals")
_LONGEST_NAME = 200
_BRACKETS = re.compile(r"[(\[{]((?:[^()\[\]{}]|\([^()]*\))*)[)\]}]")
_WORD = re.compile(rf"(?i:{FOREIGN_WORDS.pattern})|\d+|[A-Za-zÀ-žω]+|[^\W\d_]")
_CAMEL_PART = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[^A-Z]+")
_G_RANGE = re.compile(r"(?i:(?<![a-z])(high|low)[-_ ]?g(?![a-z]))|(High|Low)G(?=[A-Z])")
# "(148.148)" or "100 Hz". A few whole digits alone in brackets are rather a sensor's number.
RATE_IN_NAME = re.compile(
    r"(?i)[(\[] ?(\d+\.\d{2,}) ?[)\]]|[(\[]?(?<![\d.])(\d+(?:\.\d+)?) ?hz\b[)\]]?"
)
_WITH_G = re.compile(r"(?i)\b(with|without|mit|ohne|avec|sans) g\b")


@dataclass(frozen=True)
class Meaning:
    quantity: str | None = None
    """One of MOTION, or the plain name of another quantity."""
    axis: str | None = None
    unit: str | None = None
    roles: frozenset[str] = frozenset()
    """The roles of all its words in the vocabulary."""
    owner: str = ""
    """The words that are left over, which tell one sensor from another."""

    @property
    def is_counter(self) -> bool:
        timed = "time" in self.roles and self.unit in TIME_UNITS
        return "counter" in self.roles and not self.axis and not timed

    @property
    def is_time(self) -> bool:
        return "time" in self.roles or (self.unit in TIME_UNITS and not self.owner)


class _Word(NamedTuple):
    text: str
    role: str | None
    start: int
    end: int


@lru_cache(maxsize=8192)
def read_name(name: str) -> Meaning:
    text = RATE_IN_NAME.sub("", unicodedata.normalize("NFKC", name[:_LONGEST_NAME]))
    text, unit = _take_unit(text.strip())
    text = _WITH_G.sub(r"\1 gravity", _with_g_range(text))
    words = _with_short_forms(_split(text))
    roles = {word.role for word in words if word.role}
    if [word.text for word in words] in (["t"], ["ts"]):
        return Meaning(unit=unit, roles=frozenset({"time"}))
    if any(word.text == "g" and word.role == "gyr" for word in words):
        roles.add("letter g")
    unit = unit or next((parse_unit(w.text) for w in words if w.role == "time unit"), None)
    axes = [word.text for word in words if word.role == "axis"]
    if unit in TIME_UNITS and axes and roles & {"acc", "gyr"} and "time" not in roles:
        unit = None  # It was only the end of an unknown unit, as in "gyro x (LSB/s)".
    is_time = unit in TIME_UNITS or ("time" in roles and unit is None and not axes)
    return Meaning(
        _quantity(words, roles),
        axes[-1] if axes and not is_time else None,
        unit,
        frozenset(roles),
        _owner(text, words),
    )


def read_file_name(stem: str) -> Meaning:
    """The quantity that a file's name gives to bare x, y and z columns."""
    words = _split(_with_g_range(stem[:_LONGEST_NAME]))
    roles = {word.role for word in words if word.role} - {"derived"}
    if {"acc", "gyr"} <= roles:
        return Meaning()
    motion = [word for word in words if word.role in MOTION]
    high_g = {"second choice" for word in words if word.text == "highg"}
    return Meaning(_quantity(motion or words, roles), roles=frozenset(roles if motion else high_g))


def without_quantities(stem: str) -> tuple[list[str], list[str]]:
    """The words of a file's name that do not say what was measured, and those that do."""
    told = (*_QUANTITIES, "free", "total", "second choice", "turning", "speed", "filler")
    words = _split(_WITH_G.sub(" ", _with_g_range(stem[:_LONGEST_NAME])))
    rest = [word.text for word in words if word.role not in told]
    return rest, [word.text for word in words if word.role in told]


def quantity_of_unit(unit: str | None) -> str | None:
    if unit == OTHER_UNIT:
        return "other signals"
    return "acc" if unit in ACC_UNITS else "gyr" if unit in GYR_UNITS else None


def _with_g_range(text: str) -> str:
    """Make one word of "High-g" or "low_g", whose g is neither a unit nor a gyroscope."""
    return _G_RANGE.sub(
        lambda match: f"{(match[1] or match[2]).lower()}g{' ' * bool(match[2])}", text
    )


def _take_unit(text: str) -> tuple[str, str | None]:
    """Split off a unit in brackets, or at the end as in `gyr_x_deg_s`."""
    for brackets in reversed(list(_BRACKETS.finditer(text))):
        if unit := parse_unit(brackets[1]):
            return f"{text[: brackets.start()]} {text[brackets.end() :]}", unit
    for gap in re.finditer(r"[\s_,/]+", text):
        ending = text[gap.end() :]
        unit = parse_unit(ending.replace("_", "/")) or parse_unit(ending.replace("_", ""))
        if unit and unit != OTHER_UNIT and not _WITH_G.search(text):
            return text[: gap.start()], unit
    return text, None


def _split(text: str) -> list[_Word]:
    words = []
    for match in _WORD.finditer(text):
        whole = _known_words(fold(match[0])) or _short_form(fold(match[0]))
        parts = [match[0]] if whole else _CAMEL_PART.findall(match[0])
        start = match.start()
        for part in parts:
            end = start + len(part)
            for piece in whole or _pieces(fold(part)):
                words.append(_Word(piece, ROLES.get(piece), start, min(end, start + len(piece))))
                start += len(piece)
            start = end
    return words


def _short_form(word: str) -> tuple[str, ...]:
    return (word[:-1], word[-1]) if word[:-1] in SHORT_FORMS and word[-1] in "xyz" else ()


def _pieces(word: str) -> tuple[str, ...]:
    """Split a word whose start may be unknown, as in `leftaccx` or `hosttimestamp`."""
    for cut in range(len(word)):
        known = _known_words(word[cut:])
        if known and (
            not cut or (ROLES[known[0]] in ("acc", "gyr", "time") and cut < len(word) - 3)
        ):
            return (word[:cut], *known) if cut else known
    return _short_form(word) or (word,)


@lru_cache(maxsize=8192)
def _known_words(word: str) -> tuple[str, ...]:
    """The words of the vocabulary that make up all of `word`, or nothing."""
    if word in ROLES:
        return (word,)
    for cut in range(min(len(word) - 1, 24), 0, -1):
        if word[:cut] in ROLES and (rest := _known_words(word[cut:])):
            return (word[:cut], *rest)
    return ()


def _with_short_forms(words: list[_Word]) -> list[_Word]:
    if any(word.role in _QUANTITIES for word in words):
        return words
    for index, word in enumerate(words[:-1]):
        if word.text in SHORT_FORMS and words[index + 1].role == "axis":
            return [*words[:index], word._replace(role=SHORT_FORMS[word.text]), *words[index + 1 :]]
    return words


def _quantity(words: list[_Word], roles: set[str]) -> str | None:
    named = [word.role for word in words if word.role in _QUANTITIES]
    if "derived" in roles or {"turning", "acc"} <= roles:
        return "other signals"
    if {"turning", "speed"} <= roles:
        return "gyr"
    if {"acc", "gravity"} <= roles:
        return "acc" if roles & {"free", "total"} else "gravity"
    return named[-1] if named else None


def _owner(text: str, words: list[_Word]) -> str:
    """The stretches of unknown words as they are written: `left_shin` in `left_shin_acc_x`."""
    stretches: list[str] = []
    seen: set[str] = set()
    for spare, group in groupby(words, key=lambda word: word.role in (None, "filler")):
        run = list(group)
        unknown = {word.text for word in run if word.role is None}
        if spare and unknown - seen:
            while run[-1].role:
                run.pop()
            stretch = text[run[0].start : run[-1].end]
            stretches.append(stretch + ")" * (stretch.count("(") > stretch.count(")")))
            seen |= unknown
    return " ".join(stretches)
