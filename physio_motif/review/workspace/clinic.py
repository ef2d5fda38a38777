"""The workspace as a whole: its file, its copies, its author and its labels."""

import getpass
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from sqlite3 import Connection

from platformdirs import user_data_path

from physio_motif.errors import InvalidValueError
from physio_motif.labelling.labels import LABELS
from physio_motif.review.errors import WorkspaceError
from physio_motif.review.marks import checked_name
from physio_motif.review.storage import store
from physio_motif.review.storage.database import Database
from physio_motif.review.workspace.memory import Memory

UNKNOWN_AUTHOR = "Therapist"
NOBODYS_ACCOUNTS = {"root", "admin", "administrator", "user", "guest", "nobody", "owner", "ubuntu"}


class Clinic:
    """See `Workspace`."""

    def __init__(
        self,
        path: str | os.PathLike[str] | None = None,
        *,
        author: str | None = None,
        create: bool = True,
    ) -> None:
        default = user_data_path("physio-motif", appauthor=False) / "workspace.sqlite"
        self.path = Path(default if path is None else path).expanduser().absolute()
        self._author = None if author is None else checked_name(author, "The author's name")
        self._database = Database(self.path, create=create)
        self._memory = Memory(self._database)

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
        """Copy the workspace to a file that only its owner can read. Others may go on writing."""
        target = Path(path).expanduser().absolute()
        if target.is_dir():
            raise WorkspaceError(f"{target} is a folder. Name a file, such as backup.sqlite.")
        # A backup with the name of the workspace's journal would be deleted by SQLite.
        twin = target.with_name(target.name.removesuffix("-journal"))
        if twin.exists() and self.path.exists() and twin.samefile(self.path):
            raise WorkspaceError(f"{target} is the workspace itself. Name another file.")
        if target.exists() and not overwrite:
            raise WorkspaceError(f"{target} is there already. Name another file, or overwrite it.")
        self._database.backup(target)
        return target

    @property
    def upgrade_copy(self) -> Path | None:
        """The file as it was before its last migration. Erasing anything deletes that copy."""
        return next(reversed(self._database.upgrade_copies()), None)

    @contextmanager
    def _erasing(self) -> Iterator[Connection]:
        with self._database.writing() as db:
            yield db
        self._memory.forget()
        try:
            self._database.drop_upgrade_copies()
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
