"""The manual's examples run, and its tables name what the product has."""

import json
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
from PIL import Image

from app.cli.settings import FLAGS
from physio_motif.export import FORMATS
from physio_motif.export.columns import JOINTS, MEANINGS
from tests.app.cli.running import examples, manual, run
from tests.data_loaders.batch.studies import NAMES, outputs, write_study


def test_the_examples_run_in_order(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # starting workers is tested elsewhere
    monkeypatch.setenv("MPLBACKEND", "Agg")
    write_study(tmp_path / "study")
    blocks = [*examples("scripting.md"), *examples("exports.md")]
    assert {language for language, _ in blocks} == {"sh", "python", "toml"}
    for language, text in blocks:
        if language == "toml":
            Path("knee.toml").write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, {})
        elif not text.startswith("dask"):  # those run in test_cluster.py
            for program, *arguments in map(shlex.split, text.splitlines()):
                ran = run(*arguments)
                assert (program, ran.status) == ("physio-motif", 0), (arguments, ran.err)

    per_subject = pd.read_csv("per_subject.csv")
    assert (per_subject.subject + "/" + per_subject.exercise).tolist() == NAMES
    assert per_subject.repetitions.tolist() == [8] * 4
    assert per_subject.range_deg.tolist() == pytest.approx([(80 + 35) / 2] * 4, abs=5)
    with Image.open("ranges.png") as plot:
        assert len(plot.convert("RGB").getcolors(2**16)) > 3

    written = {re.sub(r"/\w+", "/NAME", name) for name in outputs(tmp_path / "results")}
    line = json.loads(Path("results/results.jsonl").read_text("ascii").splitlines()[0])
    for name in (*written, *line, *line["sets"][0]):
        assert f"`{name}`" in manual("scripting.md")


def test_every_setting_format_and_column_is_described():
    for name, flag in FLAGS.items():
        assert f"`{flag.split('/')[-1]}` | `{name}`" in manual("scripting.md")
    for name in (*FORMATS, *(MEANINGS.keys() - JOINTS), JOINTS[1]):
        assert f"`{name}`" in manual("exports.md")
