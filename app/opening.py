"""Opening the workspace that a user named, and telling them if that made a new one."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from difflib import get_close_matches
from pathlib import Path

from physio_motif.review import Workspace
from physio_motif.review.storage import copies
from physio_motif.review.storage.database import APPLICATION_ID
from physio_motif.review.workspace.clinic import workspace_path

MOST_NAMED = 3
APPLICATION_ID_AT = 68  # SQLite keeps it at this place in a file's header.


def open_workspace(path: Path | None, tell: Callable[[str], None]) -> Workspace:
    with telling_if_made(workspace_path(path), tell):
        return Workspace(path)


@contextmanager
def telling_if_made(path: Path | None, tell: Callable[[str], None]) -> Iterator[None]:
    """Say so if the block makes a workspace at `path`, also if it then fails."""
    file = path and workspace_path(path)
    was_there = file is None or _has_content(file)
    try:
        yield
    finally:
        if file and not was_there and _has_content(file):
            tell(f"A new, empty workspace was made at {file}.{_hint(file)}")


def _has_content(path: Path) -> bool:
    with suppress(OSError):
        return path.stat().st_size > 0
    return False


def _hint(path: Path) -> str:
    """Name the workspaces in the same folder whose names are most like this one."""
    names = {}
    with suppress(OSError):
        names = {one.name.casefold(): one for one in path.parent.iterdir() if one != path}
    like = get_close_matches(path.name.casefold(), names, n=len(names) or 1, cutoff=0.4)
    found = [names[name].name for name in like if _is_workspace(names[name])][:MOST_NAMED]
    return f" Did you mean {' or '.join(found)}, in the same folder?" if found else ""


def _is_workspace(path: Path) -> bool:
    with suppress(OSError):
        if path.is_file() and not copies.is_copy(path):
            with path.open("rb") as file:
                file.seek(APPLICATION_ID_AT)
                return int.from_bytes(file.read(4)) == APPLICATION_ID
    return False
