"""Where the real recordings are."""

import os
from pathlib import Path


def data_folder() -> Path:
    """The folder that holds `pted`, `counts`, `visits` and the other sources."""
    beside_checkout = Path(__file__).resolve().parents[2] / "shared" / "data"
    return Path(os.environ.get("PHYSIO_MOTIF_DATA", beside_checkout))
