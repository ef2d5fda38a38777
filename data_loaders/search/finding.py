"""Searching files, folders and zips for recordings, without reading them whole."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cache
from pathlib import Path

from data_loaders.errors import LoadError
from data_loaders.files.sources import Shelf, Source, files_below
from data_loaders.options import Options
from data_loaders.search.grouping import group_files
from data_loaders.search.sessions import take_sessions
from data_loaders.search.survey import Content, Glimpse, survey
from data_loaders.words.paths import read_path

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

    @property
    def files(self) -> tuple[Path, ...]:
        """The files on disk: for members of a zip, the zip."""
        return tuple(dict.fromkeys(source.path for source in (*self._sources, *self._spoilt)))


def as_paths(source: PathLike | Iterable[PathLike]) -> list[Path]:
    several = isinstance(source, Iterable) and not isinstance(source, str | bytes | os.PathLike)
    items = list(source) if isinstance(source, Iterable) and several else [source]
    if not items or not all(isinstance(item, str | os.PathLike) and str(item) for item in items):
        raise LoadError(
            f"Cannot read {source!r:.80}. Give the path of a file, a folder or a zip, "
            "or a list of paths."
        )
    paths = [Path(os.path.abspath(os.path.expanduser(str(item)))) for item in items]  # noqa: PTH
    for item, path in zip(items, paths, strict=True):
        if not os.path.lexists(path):
            raise LoadError(f"{item} does not exist. Check the path.")
    return list(dict.fromkeys(paths))


def search(paths: Sequence[Path], options: Options, template: bool) -> list[FoundRecording]:
    named = {Source(path) for path in paths if not os.path.isdir(path)}  # noqa: PTH112
    with Shelf() as shelf:
        sources = list(dict.fromkeys(s for path in paths for s in list_sources(shelf, path)))
        sessions, sources = take_sessions(sources, named, template)
        found = [
            FoundRecording(session.name, session.subject, session.exercise, tuple(units))
            for session, units in sessions.items()
        ]
        places: dict[tuple[str, ...], list[Glimpse]] = defaultdict(list)
        for source in sources:
            glimpse = survey(shelf, source, options)
            if source in named and glimpse.content is Content.PAPERWORK and len(paths) == 1:
                glimpse = replace(glimpse, content=Content.UNREADABLE)
            places[glimpse.facts.place].append(glimpse)
        root = _root(paths)
        for glimpses in places.values():
            found += _recordings_in(shelf, glimpses, root)
    if not found:  # then the reason why each file is no recording is worth hearing
        files = [
            g for glimpses in places.values() for g in glimpses if Source(g.source.path) in named
        ]
        found = [_item([g], root) for g in {g.source.path: g for g in reversed(files)}.values()]
    if not found:
        raise LoadError(
            f"{paths[0]} holds no {'template ' * template}recordings. "
            "Give the folder with the files that the sensor's software saved."
        )
    return _with_unique_names([replace(item, _options=options) for item in found])


def list_sources(shelf: Shelf, path: Path) -> Iterator[Source]:
    for file in files_below(path) if os.path.isdir(path) else [path]:  # noqa: PTH112
        try:
            yield from shelf.contents(Source(file)) or [Source(file)]
        except LoadError:
            yield Source(file)  # it fails again, by name, when it is read


def _recordings_in(shelf: Shelf, glimpses: list[Glimpse], root: int) -> list[FoundRecording]:
    """The recordings among the files of one folder."""

    @cache
    def count_rows(glimpse: Glimpse) -> int:
        if glimpse.source.sheet:
            return round(glimpse.stream.times[-1] / glimpse.stream.step_s) if glimpse.stream else 0
        with shelf.open(glimpse.source) as stream:
            return sum(bool(line.strip()) for line in stream)

    groups = group_files([glimpse for glimpse in glimpses if glimpse.stream], count_rows)
    worn = [group for group in groups if group[0].content is Content.ACCELERATION]
    items = [_item(group, root) for group in worn]
    homes = {glimpse.facts.words: index for index, group in enumerate(worn) for glimpse in group}
    export = homes.get(())  # files named only by what they measure fill a folder of their own
    strays = [group for group in groups if group[0].content is not Content.ACCELERATION]
    for glimpse in (glimpse for glimpse in glimpses if not glimpse.stream):
        home = homes.get(glimpse.facts.words) if glimpse.facts.measured else None
        if glimpse.content is Content.PAPERWORK:
            if export is not None and glimpse.moment:
                items[export] = replace(items[export], _started_at=glimpse.moment)
        elif glimpse.content is Content.UNREADABLE and home is not None:
            items[home] = replace(items[home], _spoilt=(*items[home]._spoilt, glimpse.source))
        elif glimpse.content is Content.UNREADABLE or (
            home is None and not _of_export(glimpse, worn, export)
        ):
            strays.append([glimpse])
    items += [_item(group, root) for group in strays]
    return sorted(items, key=lambda item: item.name)


def _of_export(glimpse: Glimpse, worn: list[list[Glimpse]], export: int | None) -> bool:
    """Whether another signal was saved with a recording: in its folder, zip or workbook."""
    return export is not None or any(g[0].source.path == glimpse.source.path for g in worn)


def _item(group: list[Glimpse], root: int) -> FoundRecording:
    first = group[0]
    titles = first.stream.titles if first.stream else None
    sources = tuple(glimpse.source for glimpse in group)
    return FoundRecording(
        recording_name(sources, root),
        (titles and titles.subject) or first.facts.subject,
        (titles and titles.exercise) or first.facts.exercise,
        sources,
    )


def recording_name(sources: Sequence[Source], root: int | None = None) -> str:
    """The path below the first `root` parts, ending in what the files' names have in common."""
    facts = read_path(sources[0].parts)
    stems = [source.parts[-1] for source in sources]
    stem = os.path.commonprefix(stems)
    if len(set(stems)) > 1:
        stem = stem[: max(stem.rfind(mark) for mark in "_- ") + 1].rstrip("_- ")
    inside = bool(sources[0].members or sources[0].sheet)
    generic = not read_path((stem,)).words and (inside or len(sources) > 1)
    if len(sources) == 1 and not generic:
        parts = sources[0].parts
    else:
        parts = facts.place if generic or not stem else (*facts.place, stem)
    return "/".join(parts[-1:] if root is None else parts[root:] or parts[-1:])


def _root(paths: Sequence[Path]) -> int:
    """How many leading parts all the paths share, and names therefore leave out."""
    folders = [path.parts if os.path.isdir(path) else path.parent.parts for path in paths]  # noqa: PTH112
    return len(os.path.commonprefix(folders))


def _with_unique_names(found: list[FoundRecording]) -> list[FoundRecording]:
    """Tell alike names apart by their first files, which new files do not change; else by number."""
    for detail in (lambda item, _: item._sources[0], lambda _, number: number):
        counts = Counter(item.name.casefold() for item in found)
        found = [
            replace(item, name=f"{item.name} ({detail(item, number)})")
            if counts[item.name.casefold()] > 1
            else item
            for number, item in enumerate(found, 1)
        ]
    return found
