"""The examples in docs/workspace.md and docs/measures.md run."""

from tests.app.cli.running import examples


def run_examples(page):
    exec("\n".join(text for language, text in examples(page) if language == "python"), {})


def test_the_workspace_example_labels_a_session(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    run_examples("workspace.md")
    assert capsys.readouterr().out.splitlines()[0].endswith("Low range execution")


def test_the_examples_of_measures_draw_their_pictures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_examples("measures.md")
    assert len(list(tmp_path.glob("*.png"))) == 4
