"""The workspace as a whole: its file, its copies, its author and its labels."""

import getpass
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from sqlite3 import Connection

from platformdirs import user_data_path

from physio_motif.errors import InvalidValueError
from physio_motif.labelling.labels import LABELS
from physio_motif.review.marks import checked_name
from physio_motif.review.storage import backups, copies, store
from physio_motif.review.storage.database import Database
from physio_motif.review.workspace.memory import Memory

UNKNOWN_AUTHOR = "Therapist"
NOBODYS_ACCOUNTS = {"root", "admin", "administrator", "user", "guest", "nobody", "owner", "ubuntu"}


def workspace_path(path: str | os.PathLike[str] | None) -> Path:
    """The file that a user means by `path`: with None, the one in their data folder."""
    default = user_data_path("physio-motif", appauthor=False) / "workspace.sqlite"
    return Path(default if path is None else path).expanduser().absolute()


class Clinic:
    """See `Workspace`."""

    def __init__(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        author: str | None = None,
        create: bool = True,
    ) -> None:
        self.path = workspace_path(path)
        self._author = None if author is None else checked_name(author, "The author's name")
        self._database = Database(self.path)
        self._memory = Memory(self._database)
        self._database.after_restore = self._memory.forget
        self._database.open(create=create)

    @property
    def author(self) -> str:
        """Who the history names: the one given, else the one last set, else the account's."""
        if self._author:
            return self._author
        with self._database.reading() as db:
            return store.preference(db, "author", None) or _account_name()

    @author.setter
    def author(self, name: str) -> None:
        with self._database.writing() as db:
            store.set_preference(db, "author", checked_name(name, "Your name", may_be_empty=True))
        self._author = None

    def labels(self) -> tuple[str, ...]:
        """The labels on offer: the standard ones, then the clinic's own."""
        with self._database.reading() as db:
            return (*LABELS, *store.preference(db, "labels", []))

    def add_label(self, label: str) -> None:
        """Offer a label of the clinic's own."""
        label = checked_name(label, "A label")
        with self._database.writing() as db:
            own = store.preference(db, "labels", [])
            if label.casefold() not in (known.casefold() for known in (*LABELS, *own)):
                store.set_preference(db, "labels", [*own, label])

    def remove_label(self, label: str) -> None:
        """Stop offering a label of the clinic's own. Executions that have it keep it."""
        with self._database.writing() as db:
            own = store.preference(db, "labels", [])
            store.set_preference(db, "labels", [known for known in own if known != label])

    def backup(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Copy the workspace to a file that only its owner can read.

        Writers wait only for a first copy to the temporary folder, however slow the other disk is.
        A missing folder is made with a warning, unless it seems to be on an unplugged disk.
        """
        target = Path(path).expanduser().absolute()
        backups.back_up(self._database, target, overwrite=overwrite, warn=warnings.warn)
        return target

    @property
    def backup_folder(self) -> Path | None:
        """Internal, for the dashboard: the folder that was last chosen for backups."""
        with self._database.reading() as db:
            folder = store.preference(db, "backup_folder", None)
        return Path(folder) if folder else None

    @backup_folder.setter
    def backup_folder(self, folder: Path | None) -> None:
        with self._database.writing() as db:
            store.set_preference(db, "backup_folder", folder and str(folder))

    @property
    def last_restore(self) -> str | None:
        """Internal, for the dashboard: a mark that changes whenever a backup is restored."""
        with self._database.reading():
            return self._database.last_restore

    @property
    def kept_copies(self) -> list[Path]:
        """Internal: the copies from before migrations and restores, which any erasing deletes."""
        with self._database.reading() as db:
            return copies.owned(db, self.path)

    @property
    def upgrade_copy(self) -> Path | None:
        """The file as it was before its last migration. Erasing anything deletes that copy."""
        versions = {copies.version_after(copy) or 0: copy for copy in self.kept_copies}
        return versions[max(versions)] if any(versions) else None

    @contextmanager
    def _erasing(self) -> Iterator[Connection]:
        with self._database.writing() as db:
            # The visits by which a copy is recognised may be the very ones that are erased.
            copies.record(db, kept := copies.owned(db, self.path))
            yield db
        self._memory.forget()
        try:
            copies.drop(self.path, kept)
        finally:
            self._database.compact()


def _account_name() -> str:
    """The account's full name, else its login name, provided that it is a person's."""
    names = []
    # Windows has no `pwd`, and a container may have no entry.
    with suppress(ImportError, KeyError):
        import pwd

        names.append(pwd.getpwuid(os.getuid()).pw_gecos.split(",")[0])
    with suppress(OSError, KeyError, ImportError):
        names.append(getpass.getuser())
    for name in names:
        with suppress(InvalidValueError):
            if (name := checked_name(name, "A name")).casefold() not in NOBODYS_ACCOUNTS:
                return name
    return UNKNOWN_AUTHOR
