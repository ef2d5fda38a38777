"""The tables of weights on disk: the one that ships, and one for each source left out."""

import json
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from physio_motif.detection.repetitions.weights import TABLE, Weights

LEFT_OUT = Path(__file__).with_name("left_out.json")


def write_shipped(weights: Weights, stamp: Mapping[str, Any]) -> None:
    lines = ["# Written by `python -m benchmarks.fitting`. The terms are described in the code."]
    tables = {"made_from": stamp} | {f"weights.{group}": own for group, own in weights.items()}
    for title, table in tables.items():
        lines += ["", f"[{title}]", *(f"{key} = {json.dumps(own)}" for key, own in table.items())]
    TABLE.write_text("\n".join(lines) + "\n", encoding="utf-8")


def shipped_stamp() -> dict[str, Any]:
    return tomllib.loads(TABLE.read_text(encoding="utf-8"))["made_from"]


def write_left_out(tables: Mapping[str, Weights]) -> None:
    rows = (f"{json.dumps(source)}: {json.dumps(weights)}" for source, weights in tables.items())
    LEFT_OUT.write_text("{\n" + ",\n".join(rows) + "\n}\n", encoding="utf-8")


def weights_without(source: str) -> Weights:
    """The weights that never saw this source."""
    return json.loads(LEFT_OUT.read_text(encoding="utf-8"))[source]
