"""The `evaluate` command: results against annotation files."""

import json
from pathlib import Path
from typing import Annotated

import typer

from app.cli.output import print_table, say, show, some
from physio_motif.presentation.wording import counted, number

_TITLES = {"precision": "Precision", "recall": "Recall", "f1": "F1", "strict_f1": "Strict F1"}


def evaluate(
    results: Annotated[
        Path,
        typer.Argument(
            metavar="RESULTS", help="The folder of `analyze --out`, or a file of `analyze --json`."
        ),
    ],
    annotations: Annotated[
        Path,
        typer.Argument(
            metavar="ANNOTATIONS",
            help="A CSV file of start,end,type in samples, or a folder of them. "
            "Each has its recording's name in its own: s1_e2_annotations.csv for s1/e2.",
        ),
    ],
    as_json: Annotated[
        bool, typer.Option("--json", help="Print one JSON object per recording per line.")
    ] = False,
) -> None:
    """Score results against annotation files.

    F1 is the paper's, which ignores whole surplus sets. Strict F1 counts every execution found.
    """
    from statistics import fmean

    from data_loaders.batch.scoring import evaluated

    evaluation = evaluated(results, annotations)
    rows = evaluation.rows
    if as_json:
        for row in rows:
            show(json.dumps(row))
    elif rows:
        lines = [
            [row["recording"], row["n_annotated"], row["n_found"]]
            + [number(row[name], 3) for name in _TITLES]
            for row in rows
        ]
        means = [number(fmean(row[name] for row in rows), 3) for name in _TITLES]
        lines.append([f"Mean of {len(rows)}", "", "", *means])
        print_table(("Recording", "Annotated", "Found", *_TITLES.values()), lines)
    if names := evaluation.unannotated:
        say(f"Left out: {counted(len(names), 'recording')} with no annotations ({some(names)}).")
    if names := [file.name for file in evaluation.unused]:
        say(f"Left out: {counted(len(names), 'file')} with no result ({some(names)}).")
    for error in evaluation.errors:
        say(f"Failed: {error}")
    if evaluation.errors:
        raise typer.Exit(1)
