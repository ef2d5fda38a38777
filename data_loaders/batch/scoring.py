"""A batch's results, scored against annotation files."""

import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from data_loaders.batch.annotations import read_annotations
from data_loaders.batch.errors import BatchError
from data_loaders.batch.folder import RESULTS
from data_loaders.batch.result import Result, read_results
from data_loaders.search.finding import PathLike
from physio_motif.errors import PhysioMotifError
from physio_motif.evaluation import score
from physio_motif.export.files import safe_name
from physio_motif.export.rows import Row, frame

if TYPE_CHECKING:
    import pandas as pd

SCORES = ("precision", "recall", "f1", "strict_precision", "strict_f1")
COLUMNS = ("subject", "exercise", "recording", "n_annotated", "n_found", *SCORES)


@dataclass
class Evaluation:
    rows: list[Row] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    """Why a recording with an annotation file could not be scored."""
    unannotated: list[str] = field(default_factory=list)
    unused: list[Path] = field(default_factory=list)


def evaluate(results: Iterable[Result] | PathLike, annotations: PathLike) -> "pd.DataFrame":
    """Score each recording that has an annotation file, one row each.

    `results` is a `Study`, its output folder or a file of JSON lines. `annotations` is a folder of
    `start,end,type` files that have their recordings' names in their own, or one such file.
    """
    evaluation = evaluated(results, Path(annotations))
    if evaluation.errors:
        raise BatchError(evaluation.errors[0])
    return frame(COLUMNS, evaluation.rows)


def evaluated(results: Iterable[Result] | PathLike, annotations: Path) -> Evaluation:
    if isinstance(results, str | os.PathLike):
        path = Path(results)
        results = read_results(path / RESULTS if path.is_dir() else path)
    by_name = {result.recording: result for result in results}
    paired, unused = _paired(list(by_name), annotations)
    if not paired:
        raise BatchError(
            f"No CSV file in {annotations} has the name of an analysed recording in its own. "
            "For the recording s1/e2, name it like s1_e2_annotations.csv."
        )
    evaluation = Evaluation(unused=unused)
    for name, result in by_name.items():
        try:
            if name in paired:
                evaluation.rows.append(_scored(result, paired[name]))
            else:
                evaluation.unannotated.append(name)
        except PhysioMotifError as error:
            evaluation.errors.append(str(error))
    return evaluation


def _paired(names: Sequence[str], annotations: Path) -> tuple[dict[str, list[Path]], list[Path]]:
    """Each file goes to the recording with the longest name that its own name holds."""
    if annotations.is_dir():
        files = {
            file: file.relative_to(annotations).with_suffix("").as_posix()
            for file in sorted(annotations.rglob("*"))
            if file.suffix.lower() == ".csv" and not file.name.startswith(".")
        }
    elif not annotations.exists():
        raise BatchError(f"There is no file or folder {annotations}. Check the path.")
    elif len(names) == 1:
        return {names[0]: [annotations]}, []
    else:
        files = {annotations: annotations.stem}

    # An exported file has only the beginning of a long name.
    spellings = {(name, _words(text)) for name in names for text in (name, safe_name(name))}
    paired, unused = defaultdict(list), []
    for file, text in files.items():
        own = _words(text)
        fitting = [(len(words), name) for name, words in spellings if words in own]
        best = [name for length, name in fitting if length == max(fitting)[0]]
        if len(best) == 1:
            paired[best[0]].append(file)
        elif file.name not in ("index.csv", "types.csv"):  # An export writes these two as well.
            unused.append(file)
    return paired, unused


def _words(text: str) -> str:
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold())
    return f" {' '.join(words)} "


def _scored(result: Result, files: Sequence[Path]) -> Row:
    if len(files) > 1:
        raise BatchError(
            f"{files[0]} and {files[1]} both have the name of {result.recording}. "
            "Keep one annotation file per recording in that folder."
        )
    truth = read_annotations(files[0], result)
    found = [[one.span for one in group.executions] for group in result.analysis.sets]
    scores = score(truth, found)
    return (
        {name: getattr(result, name) for name in ("subject", "exercise", "recording")}
        | {"n_annotated": sum(map(len, truth)), "n_found": sum(map(len, found))}
        | {name: getattr(scores, name) for name in SCORES}
    )
