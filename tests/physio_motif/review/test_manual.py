"""The examples in docs/workspace.md and docs/measures.md run."""

from tests.app.cli.running import examples


def run_examples(page):
    exec("\n".join(text for language, text in examples(page) if language == "python"), {})


def test_the_workspace_example_names_exercises_and_follows_them(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    run_examples("workspace.md")
    lines = capsys.readouterr().out.splitlines()
    assert lines[0] == "None Squat"
    assert lines[1].startswith("Names 2 exercises: “Squat”, “Knee extension”.")
    assert lines[-1].startswith("Knee extension, right right_knee [")
    assert lines[-1].endswith("] 8 of 10 repetitions")


def test_the_examples_of_measures_draw_their_pictures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_examples("measures.md")
    assert len(list(tmp_path.glob("*.png"))) == 4
