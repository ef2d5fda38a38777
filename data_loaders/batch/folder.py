"""A run's output folder: its finished recordings, and the tables made from them.

Each result is saved as it arrives, under a name that stands for the recording and for all that
decides its result. A later run finds it there, and does only what is left.
"""

import hashlib
import json
import platform
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from data_loaders import FoundRecording
from data_loaders.batch import tables
from data_loaders.batch.errors import BatchError
from data_loaders.batch.result import Failure, Result
from data_loaders.batch.settings_file import to_toml
from physio_motif._runtime.drafts import sweep
from physio_motif._version import __version__
from physio_motif.errors import PhysioMotifError
from physio_motif.export.delimited import csv_file, encoded
from physio_motif.export.files import UniqueNames, explained, safe_name, whole_file
from physio_motif.review.storage.document import MALFORMED
from physio_motif.settings import Settings

STORE = ".physio-motif"
RESULTS = "results.jsonl"
RUN = "run.json"
SETTINGS = "settings.toml"
PICTURES = "timelines"
PER_SUBJECT = "subjects"
TABLES = {
    "executions.csv": tables.EXECUTIONS,
    "sets.csv": tables.SETS,
    "recordings.csv": tables.RECORDINGS,
    "subjects.csv": tables.SUBJECTS,
    "exercises.csv": tables.EXERCISES,
    "sides.csv": tables.SIDES,
    "bouts.csv": tables.BOUTS,
}
LIBRARIES = ("numpy", "scipy", "numba")  # A result depends on these, so versions are recorded.


class OutputFolder:
    """It is locked against other runs until `release`, or the end of this process."""

    def __init__(
        self,
        path: Path,
        found: Sequence[FoundRecording],
        settings: Settings,
        reading: Mapping[str, Any],
        *,
        placements: Mapping[str, str],
        overwrite: bool,
    ) -> None:
        self.path = path
        self._store = path / STORE
        self._settings = settings
        self._recipe = {"version": __version__, "settings": settings.to_dict(), "reading": reading}
        if placements:
            self._recipe["placements"] = dict(sorted(placements.items()))
        self._keys = {
            one.name: _digest(one.name, one.subject, one.exercise, one.files[:1], self._recipe)
            for one in found
        }
        # Taken before any work: a file that changes while it is analysed is analysed again.
        self._stamps = {one.name: _stamp(one) for one in found}
        self._pictures = _picture_names([one.name for one in found])
        with explained(path), ExitStack() as lock:
            self._create(overwrite)
            lock.enter_context(_locked(self._store))
            self._clear(overwrite)
            self.release = lock.pop_all().close

    def has(self, name: str, *, picture: bool) -> bool:
        """Whether an earlier run finished this recording as its files now are."""
        try:
            self.result(name)
        except BatchError:
            return False
        return not picture or (self.path / self._pictures[name]).is_file()

    def result(self, name: str) -> Result:
        saved = self._saved(name)
        with suppress(OSError, PhysioMotifError, *MALFORMED):
            stamp, line = saved.read_text("ascii").splitlines()
            if stamp == self._stamps[name]:
                return Result.from_json(line)
        raise BatchError(f"{saved} was changed during the run. Start the same run again.")

    def save(self, result: Result, picture: bytes | None) -> None:
        name = result.recording
        if picture is None:
            with explained(self.path):  # An old picture may predate a change of the recording.
                (self.path / self._pictures[name]).unlink(missing_ok=True)
        else:
            self._write(self._pictures[name], [picture])
        self._write(self._saved(name), [f"{self._stamps[name]}\n{result.to_json()}\n".encode()])

    def results(
        self, failures: Mapping[str, Failure], names: Iterable[str] | None = None
    ) -> Iterator[Result | Failure]:
        """Those of the run or the named ones, read one at a time."""
        names = names or {**self._keys, **failures}
        return (failures.get(name) or self.result(name) for name in names)

    def finish(self, failures: Mapping[str, Failure], request: Mapping[str, Any]) -> None:
        """Write the tables and the record of the run, and remove what an earlier one left over."""
        for name, table in TABLES.items():
            self._write(name, csv_file(table.columns, table.rows(self.results(failures))))
        by_subject = defaultdict(list)

        def lines() -> Iterator[bytes]:
            for result in self.results(failures):
                if isinstance(result, Result):
                    by_subject[result.subject].append(result.recording)
                    yield f"{result.to_json()}\n".encode()

        self._write(RESULTS, lines())
        self._write(SETTINGS, [encoded(to_toml(self._settings))])

        files = [file for name, file in self._pictures.items() if name not in failures]
        free, table = UniqueNames(), tables.EXECUTIONS
        for subject in filter(None, by_subject):
            files.append(f"{PER_SUBJECT}/{free.claim(safe_name(subject))}.csv")
            rows = table.rows(self.results(failures, by_subject[subject]))
            self._write(files[-1], csv_file(table.columns, rows))
        self._keep_only(files)

        libraries = {"python": platform.python_version()} | {n: version(n) for n in LIBRARIES}
        record = {**self._recipe, **request, "libraries": libraries}
        self._write(RUN, [json.dumps(record, indent=2, default=str).encode(), b"\n"])

    def _create(self, overwrite: bool) -> None:
        if self.path.is_file():
            raise BatchError(f"{self.path} is a file. Give --out the name of a folder.")
        if not self._store.is_dir():
            ours = (*TABLES, RESULTS, RUN, SETTINGS, PICTURES, PER_SUBJECT)
            present = [name for name in ours if (self.path / name).exists()]
            if present and not overwrite:
                raise self._occupied(", ".join(present))
            self._store.mkdir(parents=True, exist_ok=True)

    def _clear(self, overwrite: bool) -> None:
        """Remove the results that are not of this run, and the drafts of a killed one."""
        wanted = set(self._keys.values())
        others = [file for file in self._store.glob("*.jsonl") if file.stem not in wanted]
        if others and not overwrite:
            raise self._occupied(_what_differs(others[0]))
        for file in others:
            file.unlink(missing_ok=True)
        sweep(self._store)

    def _occupied(self, what: str) -> BatchError:
        return BatchError(
            f"{self.path} already holds {what}. "
            "Name another folder with --out, or replace them with --overwrite."
        )

    def _keep_only(self, files: Sequence[str]) -> None:
        """Remove the pictures and subjects' tables that an earlier run wrote and this one lacks."""
        listing = self._store / "files.txt"
        with explained(self.path):
            earlier = listing.read_text("utf-8", "replace").splitlines() if listing.exists() else []
            gone = {name.casefold() for name in earlier} - {name.casefold() for name in files}
            for file in (*self.path.glob(f"{PICTURES}/*"), *self.path.glob(f"{PER_SUBJECT}/*")):
                if file.relative_to(self.path).as_posix().casefold() in gone:
                    file.unlink()
        self._write(listing, ["\n".join(files).encode()])

    def _saved(self, name: str) -> Path:
        return self._store / f"{self._keys[name]}.jsonl"

    def _write(self, name: str | Path, chunks: Iterable[bytes]) -> None:
        with whole_file(self.path / name, scratch=self._store) as stream:
            stream.writelines(chunks)


@contextmanager
def _locked(store: Path) -> Iterator[None]:
    from filelock import FileLock, Timeout  # This is slow, since it imports asyncio.

    lock = FileLock(store / "lock", thread_local=False)
    try:
        with suppress(NotImplementedError):  # Some network drives have no locks.
            lock.acquire(timeout=0)
    except Timeout:
        raise BatchError(
            f"Another run is writing to {store.parent}. "
            "Wait for it to end, or name another folder with --out."
        ) from None
    try:
        yield
    finally:
        lock.release()


def _what_differs(saved: Path) -> str:
    """How a saved result that is no part of this run differs from it, as far as the file tells."""
    with suppress(OSError, *MALFORMED):
        made_by = json.loads(saved.read_text("ascii").splitlines()[1])["version"]
        if made_by != __version__:
            return f"results of physio-motif {made_by}, and a run never mixes two versions"
    return "results of other recordings, or of other settings or places"


def _digest(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, default=str).encode()).hexdigest()[:24]


def _stamp(found: FoundRecording) -> str:
    try:
        return _digest([(file, (s := file.stat()).st_size, s.st_mtime_ns) for file in found.files])
    except OSError:
        return "unreadable"  # Loading the file will say why.


def _picture_names(names: Sequence[str]) -> dict[str, str]:
    """Names that no other recording can inherit when the study grows."""
    plain = {name: safe_name(name) for name in names}
    uses = Counter(stem.casefold() for stem in plain.values())
    return {
        name: f"{PICTURES}/{stem}{f'-{_digest(name)[:8]}' * (uses[stem.casefold()] > 1)}.png"
        for name, stem in plain.items()
    }
