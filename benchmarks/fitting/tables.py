"""The tables of weights on disk: the one that ships, and one for each source left out."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

from physio_motif.detection import automatic
from physio_motif.detection.model.weights import TABLE, Weights

LEFT_OUT = Path(__file__).with_name("left_out.json")


def write_shipped(weights: Weights) -> None:
    lines = ["# Written by `python -m benchmarks.fitting`. The terms are described in the code."]
    for kind, table in weights.items():
        lines += ["", f"[{kind}]", *(f"{name} = {weight}" for name, weight in table.items())]
    TABLE.write_text("\n".join(lines) + "\n", encoding="utf-8")


def write_left_out(tables: Mapping[str, Weights]) -> None:
    rows = (f"{json.dumps(source)}: {json.dumps(weights)}" for source, weights in tables.items())
    LEFT_OUT.write_text("{\n" + ",\n".join(rows) + "\n}\n", encoding="utf-8")


@contextmanager
def fitted_without(source: str) -> Iterator[None]:
    """Make `analyze` use the weights that never saw this source."""
    weights = json.loads(LEFT_OUT.read_text(encoding="utf-8"))[source]
    with patch.object(automatic, "fitted_weights", lambda: weights):
        yield
