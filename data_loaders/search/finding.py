"""Searching files, folders and zips for recordings, without reading them whole."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cache, partial
from pathlib import Path

from data_loaders.devices import UNKNOWN
from data_loaders.errors import LoadError, warning
from data_loaders.files.sources import Shelf, Source, files_below
from data_loaders.naming.paths import read_path, shared_parts, shared_start
from data_loaders.options import Options
from data_loaders.search.file_groups import group_files
from data_loaders.search.preview import Content, Preview, beginning, count_rows, preview_of
from data_loaders.search.pted_layout import PtedSession, take_sessions

_FIRST_SHEET = re.compile(r"(?i)(sheet|tabelle|feuil|hoja|blad|foglio) ?1")

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class FoundRecording:
    """A recording that has been found but not read. Give it to `load`."""

    name: str
    subject: str | None
    exercise: str | None
    _sources: tuple[Source, ...] = field(repr=False)
    _options: Options = field(default=Options(), repr=False)
    _spoilt: tuple[Source, ...] = field(default=(), repr=False)
    """Files of the same export that cannot be read."""
    _started_at: datetime | None = field(default=None, repr=False)
    _notes: tuple[str, ...] = field(default=(), repr=False)
    joined_because: str | None = field(default=None, repr=False)
    """Internal. How the files show that they are the sensors of one recording."""

    @property
    def files(self) -> tuple[Path, ...]:
        """The files on disk: for members of a zip, the zip."""
        return tuple(dict.fromkeys(source.path for source in (*self._sources, *self._spoilt)))


def absolute(path: PathLike) -> Path:
    """With links kept, since their names may tell the subject. Windows' shell leaves ~ as it is."""
    return Path(os.path.abspath(os.path.expanduser(path)))  # noqa: PTH100, PTH111


def as_paths(source: PathLike | Iterable[PathLike]) -> list[Path]:
    several = isinstance(source, Iterable) and not isinstance(source, str | bytes | os.PathLike)
    items = list(source) if isinstance(source, Iterable) and several else [source]
    if not items or not all(isinstance(item, str | os.PathLike) and str(item) for item in items):
        raise LoadError(
            f"Cannot read {source!r:.80}. Give the path of a file, a folder or a zip, "
            "or a list of paths."
        )
    paths = [absolute(str(item)) for item in items]
    for item, path in zip(items, paths, strict=True):
        if not os.path.lexists(path):
            raise LoadError(f"{item} does not exist. Check the path.")
    return list(dict.fromkeys(paths))


def search(
    paths: Sequence[Path], options: Options, *, template: bool, join: bool = False
) -> list[FoundRecording]:
    named = {Source(path) for path in paths if not os.path.isdir(path)}  # noqa: PTH112
    with Shelf() as shelf:
        sources = list(dict.fromkeys(s for path in paths for s in list_sources(shelf, path)))
        sessions, passed_over, sources = take_sessions(sources, named, template)
        found = [_session_item(s, units, s.folder in passed_over) for s, units in sessions.items()]
        places: dict[tuple[str, ...], list[Preview]] = defaultdict(list)
        for source in sources:
            preview = preview_of(shelf, source, options, named=source in named)
            places[() if join and source in named else preview.facts.place].append(preview)
        root = _root(paths)
        for previews in places.values():
            found += _recordings_in(shelf, previews, options, root, join)
    if not found:  # List the named files, so that loading says why each is no recording.
        files = [
            g for previews in places.values() for g in previews if Source(g.source.path) in named
        ]
        found = [_item([g], root) for g in {g.source.path: g for g in reversed(files)}.values()]
    if not found:
        raise LoadError(
            f"{paths[0]} holds no {'template ' * template}recordings. "
            "Give the folder with the files that the sensor's software saved."
        )
    in_file = Counter(path for item in found for path in item.files)
    for number, item in enumerate(found):
        if item.files == (item._sources[0].path,) and in_file[item.files[0]] == 1:
            found[number] = _named_as_its_file(item, root)
    return _with_unique_names([replace(item, _options=options) for item in found])


def _named_as_its_file(item: FoundRecording, root: int) -> FoundRecording:
    """The groups within a binary file say nothing of its only recording."""
    source = item._sources[0]
    if source.sheet is None or source.members or source.suffix.startswith(".xls"):
        return item
    return replace(item, name=recording_name([Source(source.path)], root))


def list_sources(shelf: Shelf, path: Path) -> Iterator[Source]:
    for file in files_below(path) if os.path.isdir(path) else [path]:  # noqa: PTH112
        try:
            yield from shelf.contents(Source(file)) or [Source(file)]
        except LoadError:
            yield Source(file)  # It fails again, by name, when it is read.


def _session_item(session: PtedSession, units: list[Source], has_template: bool) -> FoundRecording:
    note = warning(
        "The template_session files beside the test files were not read. "
        "Give --template (template=True in Python) to read those instead."
    )
    return FoundRecording(
        session.name,
        session.subject,
        session.exercise,
        tuple(units),
        _notes=(note,) * has_template,
        joined_because=_joined(len(units), "are in the sensor folders of one exercise"),
    )


def _joined(n_files: int, reason: str | None) -> str | None:
    note = f"The {n_files} files are one recording: they {reason}."
    return note if reason and n_files > 1 else None


def _recordings_in(
    shelf: Shelf, previews: list[Preview], options: Options, root: int, join: bool
) -> list[FoundRecording]:
    """The recordings among the files of one folder."""
    moving = [preview for preview in previews if preview.stream]
    moving.sort(key=lambda preview: preview.content is not Content.ACCELERATION)
    reasoned: list[tuple[list[Preview], str | None]] = [(moving, None)]
    if not (join and moving):
        reasoned = group_files(
            moving, cache(partial(count_rows, shelf)), partial(beginning, shelf, options)
        )
    groups = [group for group, _ in reasoned]
    items = [
        replace(_item(group, root), joined_because=_joined(len(group), reason))
        for group, reason in reasoned
    ]
    homes = {
        preview.facts.words: (index, preview)
        for index, group in enumerate(groups)
        for preview in group
        if preview.content is Content.ACCELERATION
    }
    for preview in (preview for preview in previews if not preview.stream):
        home = _home(preview, homes)
        if home is None and join and groups and preview.content is not Content.PAPERWORK:
            home = 0
        if home is None:
            items += [_item([preview], root)] * (preview.content is not Content.PAPERWORK)
        elif preview.content is Content.UNREADABLE:
            items[home] = replace(items[home], _spoilt=(*items[home]._spoilt, preview.source))
        elif preview.moment:
            items[home] = replace(items[home], _started_at=preview.moment)
    return sorted(items, key=lambda item: item.name)


def _home(preview: Preview, homes: dict[tuple[str, ...], tuple[int, Preview]]) -> int | None:
    """The recording with which a file that has no motion data was saved, if any.

    Files named only by what they measure, such as `Accelerometer.csv`, are an export that has its
    folder to itself.
    """
    words, spoilt = preview.facts.words, preview.content is Content.UNREADABLE
    if preview.facts.measured and words in homes:
        return homes[words][0]
    # For example, "run1_HR" goes with "run1_ACC".
    if preview.content is Content.OTHER_SIGNAL and words[:-1] in homes:
        return homes[words[:-1]][0]
    if () in homes:
        index, export = homes[()]
        known = export.stream and export.stream.device is not UNKNOWN
        return index if not spoilt or known or export.source.path == preview.source.path else None
    if preview.content is Content.OTHER_SIGNAL:
        return next((i for i, g in homes.values() if g.source.path == preview.source.path), None)
    return None


def _item(group: list[Preview], root: int) -> FoundRecording:
    first = group[0]
    titles = first.stream.titles if first.stream else None
    sources = tuple(preview.source for preview in group)
    return FoundRecording(
        recording_name(sources, root),
        (titles and titles.subject) or first.facts.subject,
        (titles and titles.exercise) or first.facts.exercise,
        sources,
    )


def recording_name(sources: Sequence[Source], root: int | None = None) -> str:
    """The path below the first `root` parts, ending in what the files' names have in common."""
    facts = read_path(sources[0].parts)
    stem = shared_start([source.parts[-1] for source in sources]).rstrip("_- ")
    inside = bool(sources[0].members or sources[0].sheet)
    words = read_path((stem,)).words
    generic = (inside or len(sources) > 1) and (not words or _FIRST_SHEET.fullmatch(stem))
    if len(sources) == 1 and not generic:
        parts = sources[0].parts
    else:
        parts = facts.place if generic or not stem else (*facts.place, stem)
    return "/".join(parts[-1:] if root is None else parts[root:] or parts[-1:])


def _root(paths: Sequence[Path]) -> int:
    """How many leading parts all the paths share, and names therefore leave out."""
    folders = [path.parts if os.path.isdir(path) else path.parent.parts for path in paths]  # noqa: PTH112
    return len(shared_parts(folders))


def _with_unique_names(found: list[FoundRecording]) -> list[FoundRecording]:
    """Tell alike names apart by their first files, which stay the same; else by number."""
    for detail in (lambda item, _: item._sources[0], lambda _, number: number):
        counts = Counter(item.name.casefold() for item in found)
        found = [
            replace(item, name=f"{item.name} ({detail(item, number)})")
            if counts[item.name.casefold()] > 1
            else item
            for number, item in enumerate(found, 1)
        ]
    return found
