"""The fitted weight of each term. `python -m benchmarks.fitting` writes the table."""

import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

Weights = Mapping[str, Mapping[str, float]]
"""By group of terms ("execution", "link", "end" or "kind"), and then by the term's name."""

TABLE = Path(__file__).with_name("weights.toml")


@cache
def fitted_weights() -> Weights:
    return tomllib.loads(TABLE.read_text(encoding="utf-8"))["weights"]


def weighed(terms: object, weights: Mapping[str, float]) -> Any:
    """The sum of a dataclass's terms, each times its weight."""
    return sum(weights[name] * values for name, values in vars(terms).items())
