"""What a serial monitor or plotter saved of a microcontroller's output.

A line may begin with its time of arrival, as in "10:00:00.040 -> ". Its values may carry labels,
as in "ax:0.02,ay:0.40", and one sample may take several lines.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache, partial

from data_loaders.files.delimited import find_delimiter
from data_loaders.limits import MAX_COLUMNS
from data_loaders.naming.names import MOTION, read_name
from data_loaders.naming.units import parse_unit

_STAMP = r"(?:\d{4}-\d\d-\d\d[ T])?\d\d?:\d\d:\d\d(?:[.,:]\d{1,6})?"
_PREFIX = re.compile(rf"^[ \"]*(?:\[ ?({_STAMP}) ?\]|({_STAMP}) ?-?>) ?", re.MULTILINE)
_NUMBER = r"(?:[-+]?(?:\d{1,20}(?:\.\d{0,20})?|\.\d{1,20})(?:e[-+]?\d{1,3})?|nan)"
# Some terminals write no arrow. Then labels or commas must follow, and no zone or milliseconds.
_SPACED_PREFIX = re.compile(
    rf"^({_STAMP})(?!(?<=:\d\d) \d{{3}}\b| [-+]\d{{4}}\b):?[ \t]+"
    rf"(?=(?:{_NUMBER}[,;] ?){{2}}{_NUMBER}|[a-z][\w ]{{0,20}}[:=] ?{_NUMBER})",
    re.MULTILINE | re.IGNORECASE,
)
_LABEL = re.compile(r"(?<![\w/^°])([^\W\d_][\w ()\[\]/^°.-]{0,40}?) ?(?:[:=]|\[(?= ))")
_LEADING_LABEL = re.compile(r"^[A-Za-z][\w/ ]{0,40}: ?")
_VALUE = re.compile(rf"(?<![\w/^.]){_NUMBER}", re.IGNORECASE)
_TUPLE = re.compile(r"^\(([-+.,\de ]+)\) *$", re.MULTILINE)  # MicroPython prints samples so.
_SAMPLE_LINES = 400
_LONGEST_LINE = 2_000
_ARRIVAL = "time of arrival"


def rewriter_for(head: str) -> Callable[[Iterable[str]], Iterator[str]] | None:
    lines = [line[:_LONGEST_LINE] for line in head.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]]
    lines = [line for line in lines if line.strip()]
    unstamped = [line for line in lines if not _SPACED_PREFIX.match(line)]
    if 2 * len(unstamped) < len(lines) and not any(map(_is_header, unstamped)):
        with_arrows = partial(_SPACED_PREFIX.sub, r"\1 -> ")
        rewrite = rewriter_for(with_arrows("\n".join(lines)))
        return rewrite and (lambda blocks: rewrite(map(with_arrows, blocks)))
    if columns := _labelled_columns(lines):
        return partial(_from_labels, columns)
    if 2 * sum(bool(_PREFIX.match(line)) for line in lines) > len(lines):
        delimiter = find_delimiter([_PREFIX.sub("", line).replace('"', "") for line in lines])
        return partial(_with_time_column, delimiter)
    if 2 * sum(bool(_TUPLE.fullmatch(line)) for line in lines) > len(lines):
        return lambda blocks: (_TUPLE.sub(r"\1", block) for block in blocks)
    return None


def _is_header(line: str) -> bool:
    return sum(bool(read_name(cell).axis) for cell in re.split(r"[,;\t]", line)) >= 3


def _with_time_column(delimiter: str, blocks: Iterable[str]) -> Iterator[str]:
    def rewritten(line: str) -> str:
        prefix = _PREFIX.match(line)
        if prefix is None or not (rest := line[prefix.end() :].replace('"', "").lstrip()):
            return ""  # It was printed before the monitor stamped lines, or holds nothing.
        has_values = _VALUE.search(rest) and len(_VALUE.findall(rest, 0, _LONGEST_LINE)) >= 3
        rest = _LEADING_LABEL.sub("", rest) if has_values and delimiter in ",;" else rest
        return f"{_stamp(prefix) if has_values else 'time'}{delimiter}{rest}"

    for block in blocks:
        *whole, last = map(rewritten, block.split("\n"))
        yield "\n".join([*filter(None, whole), last])


def _stamp(prefix: re.Match[str]) -> str:
    return (prefix[1] or prefix[2]).replace(" ", "T").replace(",", ".")


def _labelled_columns(lines: list[str]) -> list[str]:
    """The labels that most samples have, if most lines are labelled and some name an axis."""
    late = lines[len(lines) // 2 :]
    if 2 * sum(bool(_LABEL.search(line)) for line in late[-20:]) <= len(late[-20:]):
        return []
    counts = Counter(label for line in late for label, _ in _fields(line)[1])
    most = max(counts.values(), default=0)
    columns = [label for label, count in counts.items() if 2 * count >= most]
    if most < 2 or sum(bool(read_name(label).axis) for label in columns) < 3:
        return []
    in_order = dict.fromkeys(label for line in lines for label, _ in _fields(line)[1])
    columns = [label for label in in_order if label in columns][:MAX_COLUMNS]
    return [_ARRIVAL] * any(map(_PREFIX.match, late)) + columns


def _from_labels(columns: list[str], blocks: Iterable[str]) -> Iterator[str]:
    """A sample ends where a label comes that it already has, or that belongs before its last."""
    places = {label: place for place, label in enumerate(columns)}
    rows = ["\t".join(columns)]
    row, last_place = [""] * len(columns), -1
    for block in blocks:
        for line in _whole_lines(block):
            stamp, fields = _fields(line[:_LONGEST_LINE])
            known = [(places[label], value) for label, value in fields if label in places]
            if known and known[0][0] <= last_place:
                rows.append("\t".join(row))
                row = [""] * len(columns)
            for place, value in known:
                row[place], last_place = value, place
            if known and columns[0] == _ARRIVAL:
                row[0] = row[0] or stamp
        yield "".join(f"{text}\n" for text in rows)
        rows = []
    if last_place >= 0:
        yield "\t".join(row) + "\n"


def _whole_lines(block: str) -> list[str]:
    """A last line with no end is cut short if it has fewer decimals than the one before."""
    *lines, last = block.split("\n")
    ending, before = (len(line.rpartition(".")[2]) for line in (last, "".join(lines[-1:])))
    return [*lines, last] if "." in last and ending == before else lines


def _fields(line: str) -> tuple[str, list[tuple[str, str]]]:
    """The line's time of arrival, and its values by their full labels."""
    prefix = _PREFIX.match(line)
    before, *parts = _LABEL.split(line[prefix.end() :] if prefix else line)
    leading = _VALUE.findall(before)
    fields = [("time", leading[0])] if len(leading) == 1 and parts else []
    group = ""
    found: list[tuple[str, str]] = []
    for written, text in zip(parts[::2], parts[1::2], strict=True):
        unit, label = _without_unit(written.strip())
        fields += _with_unit(found, unit)
        found = [] if unit else found
        values = list(_VALUE.finditer(text))
        label, group = _in_group(label, group, has_values=bool(values))
        if not found or read_name(found[-1][0]).quantity == read_name(label).quantity:
            found += _named(label, [value[0] for value in values])
        else:
            fields, found = fields + found, _named(label, [value[0] for value in values])
        if values and (unit := _unit_in(text[values[-1].end() :])):
            fields, found = fields + _with_unit(found, unit), []
    return _stamp(prefix) if prefix else "", fields + found


def _named(label: str, values: list[str]) -> list[tuple[str, str]]:
    if len(values) == 3 and not read_name(label).axis:
        return [(f"{label} {axis}", value) for axis, value in zip("xyz", values, strict=True)]
    return [(label, values[0])] if len(values) == 1 else []


def _with_unit(fields: list[tuple[str, str]], unit: str) -> list[tuple[str, str]]:
    """A unit after the last axis holds for those before it too."""
    return [(f"{label} ({unit})", value) for label, value in fields] if unit else []


@lru_cache(maxsize=1024)
def _unit_in(text: str) -> str:
    unit = text.strip(" \t,;|")
    return unit if unit and parse_unit(unit) else ""


@lru_cache(maxsize=1024)
def _without_unit(label: str) -> tuple[str, str]:
    """In "x: 0.1 g y: 0.2 g", the unit of one value runs into the next label."""
    first, _, rest = label.partition(" ")
    return (first, rest.strip()) if rest and parse_unit(first) else ("", label)


@lru_cache(maxsize=1024)
def _in_group(label: str, group: str, *, has_values: bool) -> tuple[str, str]:
    """In "Gyro X: 1, Y: 2", the quantity holds for the bare axes after it."""
    if label.lower() in ("x", "y", "z"):
        return f"{group} {label}".strip(), group
    meaning = read_name(label)
    if meaning.quantity in MOTION and not meaning.axis and not has_values:
        return label, label
    return label, re.sub(r"(?i)[ _.]?\bx\b", "", label) if meaning.axis else label
