"""How well three labelled executions of one recording label the same person's next one.

For each subject and exercise of `pted`, the three marked executions of the template recording are
the only labels. An annotated execution of the test recording counts if it is found and its set
gets the right suggestion.
"""

from collections import Counter
from pathlib import Path

import numpy as np

from benchmarks.data import data_folder
from data_loaders import load
from data_loaders.pted import KINDS, load_annotations, load_template_times
from physio_motif import analyze
from physio_motif.evaluation.scores import match_segments
from physio_motif.labelling.earlier_labels import Example, suggest_from
from physio_motif.labelling.labels import CORRECT, LOW_RANGE, TOO_FAST
from physio_motif.measures.sets import Group, describe_sets

LABELS = dict(zip(KINDS, (CORRECT, TOO_FAST, LOW_RANGE), strict=True))
TARGET = 0.95


def folders(data: Path) -> list[Path]:
    return sorted((data / "pted").glob("s*/e*"))


def examples_of(folder: Path) -> list[Example]:
    """The marked executions of a template recording, measured and labelled."""
    marks = load_template_times(folder)
    groups = [Group(((mark.start_s, mark.end_s),)) for mark in marks]
    sets = describe_sets(load(folder, template=True), groups)
    return [
        Example(group.representative, LABELS[mark.kind], group.sensor)
        for mark, group in zip(marks, sets, strict=True)
    ]


def outcomes(folder: Path) -> Counter[str]:
    """How many annotated executions are right, wrong, without a suggestion, and missed."""
    sets = suggest_from(analyze(load(folder)).sets, examples_of(folder))
    found = [(one, group.suggestion) for group in sets for one in group.executions]
    truth = load_annotations(folder)
    pairs = match_segments(
        np.array([(mark.start_s, mark.end_s) for mark in truth]),
        np.array([(one.start_s, one.end_s) for one, _ in found]).reshape(-1, 2),
    )
    counts = Counter(missed=len(truth) - len(pairs[0]))
    for true_index, found_index in zip(*pairs, strict=True):
        if suggestion := found[found_index][1]:
            counts["right" if suggestion.label == LABELS[truth[true_index].kind] else "wrong"] += 1
        else:
            counts["none"] += 1
    return counts


def main() -> None:
    columns = ("right", "wrong", "none", "missed")
    print("| Recording | Right | Wrong | No suggestion | Not found |\n|---|---|---|---|---|")
    total: Counter[str] = Counter()
    for folder in folders(data_folder()):
        total += (counts := outcomes(folder))
        if counts["right"] < counts.total():
            cells = " | ".join(str(counts[column]) for column in columns)
            print(f"| {folder.parent.name}/{folder.name} | {cells} |")
    if not total:
        raise SystemExit(f"{data_folder()} has no pted recordings. Set PHYSIO_MOTIF_DATA.")
    print(f"| All, with those not listed | {' | '.join(str(total[c]) for c in columns)} |")
    share = total["right"] / total.total()
    print(f"\nFound with the right suggestion: {share:.3f} (target {TARGET})")


if __name__ == "__main__":
    main()
