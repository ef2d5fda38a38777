"""The example in docs/workspace.md runs."""

import re
from pathlib import Path

MANUAL = Path(__file__).parents[3] / "docs" / "workspace.md"


def test_the_example_labels_a_session(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (example,) = re.findall(r"```python\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.S)
    exec(example, {})
    assert capsys.readouterr().out.splitlines()[0].endswith("Low range execution")
