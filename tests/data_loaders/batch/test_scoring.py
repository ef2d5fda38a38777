import pytest

from data_loaders.batch import Result, analyze_study, evaluate
from physio_motif import Analysis, Execution, ExecutionSet, PhysioMotifError, Settings
from physio_motif.export import export
from physio_motif.review import Workspace

TRUTH = "start,end,type\n0,20,0\n20,40,0\n50,60,1\n60,70,1\n"  # at 10 Hz


def result(name):
    """It finds both of type 0, one of type 1, and a surplus set of two."""
    spans = {"A": [(0, 2), (2, 4)], "B": [(5, 6)], "C": [(8, 9), (9, 10)]}
    sets = tuple(
        ExecutionSet(key, Execution(*own[0]), tuple(Execution(*span) for span in own), sensor="a")
        for key, own in spans.items()
    )
    return Result(
        recording=name,
        subject=None,
        exercise=None,
        date=None,
        length_s=10.0,
        rate_hz=10.0,
        simulated=True,
        sources=(),
        reading_notes=(),
        analysis=Analysis(sets, settings=Settings(), chosen=Settings()),
    )


@pytest.mark.parametrize(
    "content",
    [
        TRUTH.encode(),
        TRUTH.encode("utf-16"),
        TRUTH.encode("utf-16-be"),
        "Séance 1\n\ntype,note,end,start\nbien,,20,0\nBien ,,40,20\ntôt,,60,50\ntôt,,70,60".encode(
            "cp1252"
        ),
        (TRUTH.title().replace(",", ";").replace("\n", "\r\n") + ";;\r\n").encode("utf-8-sig"),
    ],
)
def test_scores_worked_out_by_hand(tmp_path, content):
    (tmp_path / "any name.csv").write_bytes(content)
    (row,) = evaluate([result("walk")], tmp_path / "any name.csv").to_dict("records")
    assert (row["n_annotated"], row["n_found"], row["precision"], row["recall"]) == (4, 5, 1, 0.75)
    assert (row["f1"], row["strict_f1"]) == pytest.approx((6 / 7, 6 / 9))


def test_a_file_goes_to_the_longest_name_that_it_holds_in_whole_words(tmp_path):
    (tmp_path / "S1_E1_again_labels.csv").write_text(TRUTH)
    (tmp_path / "s1_e10.csv").write_text(TRUTH)
    results = [result("s1/e1"), result("s1/e1 again")]
    assert evaluate(results, tmp_path).recording.tolist() == ["s1/e1 again"]
    (tmp_path / "s1_e1_again_old.csv").write_text(TRUTH)
    with pytest.raises(PhysioMotifError, match="both have the name"):
        evaluate(results, tmp_path)
    with pytest.raises(PhysioMotifError, match="No CSV file"):
        evaluate([result("other")], tmp_path)


def test_long_names_that_differ_only_at_their_ends(tmp_path):
    stem = "long " * 20
    (tmp_path / f"{stem}two.csv").write_text(TRUTH)
    scores = evaluate([result(f"{stem}one"), result(f"{stem}two")], tmp_path)
    assert scores.recording.tolist() == [f"{stem}two"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("from,to\n1,2", "no annotation file"),
        *((f"{TRUTH}{line}", "Line 6") for line in ("5,3,0", "a,b,0", "1,2", "0,900,0", "nan,1,0")),
        (f"{TRUTH}80,90,", "Line 6"),
        ("start,end,type\n0.5,2.25,0", "Line 2.*in samples"),
    ],
)
def test_a_bad_annotation_file(tmp_path, text, message):
    (tmp_path / "walk.csv").write_text(text)
    with pytest.raises(PhysioMotifError, match=message):
        evaluate([result("walk")], tmp_path)


def test_results_saved_by_a_shell(tmp_path):
    (tmp_path / "walk.csv").write_text(TRUTH)
    (tmp_path / "saved").write_text(result("walk").to_json() + "\n", encoding="utf-16")
    assert evaluate(tmp_path / "saved", tmp_path).n_found.tolist() == [5]
    for wrong, message in ((tmp_path / "walk.csv", "not hold results"), (tmp_path, "cannot be")):
        with pytest.raises(PhysioMotifError, match=message):
            evaluate(wrong, tmp_path)


def test_exported_intervals_serve_as_annotations(study, out, tmp_path):
    workspace = Workspace(tmp_path / "clinic.sqlite")
    analyze_study(study, out, workspace=workspace, subjects="s1", workers=1, pictures=False)
    for number in (1, 2):
        for group in workspace.session(number).sets:
            workspace.label_set(number, group.name, f"Like {group.name}")
    scores = evaluate(out, export(workspace, tmp_path / "intervals", "intervals"))
    assert scores.strict_f1.tolist() == [1, 1]
