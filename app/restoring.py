"""A restore in words, for the command line and the dashboard alike."""

from pathlib import Path

from physio_motif.presentation import wording
from physio_motif.review.storage.restoring import counts, restore_backup

COPY_GOES = "Deleting any patient or visit deletes that copy too."


def restore(backup: Path, workspace: Path) -> list[str]:
    """Restore a backup, and return the sentences that say what was done."""
    kept = restore_backup(backup, workspace)
    told = [f"Restored {backup.name}. {workspace} now has {holdings(workspace)}."]
    if kept:
        told += [f"What it replaced, with {holdings(kept)}, is kept beside it as {kept.name}."]
        told += [COPY_GOES]
    return told


def holdings(path: Path) -> str:
    if (held := counts(path)) is None:
        return "contents that cannot be read"
    return " and ".join(map(wording.counted, held, ("patient", "visit")))
