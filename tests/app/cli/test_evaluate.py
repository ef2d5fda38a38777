import json

import pytest

from tests.app.cli.running import run
from tests.data_loaders.batch.studies import write_study


def test_scores_their_mean_and_what_was_left_out(tmp_path):
    study, out = write_study(tmp_path / "study"), tmp_path / "out"
    run("analyze", study, "--out", out, "--no-pictures", "--workers", 1)
    command = ("evaluate", out, study / "annotations")
    scores = [json.loads(line)["strict_f1"] for line in run(*command, "--json").out.splitlines()]
    ran = run(*command)
    assert (ran.status, ran.err, len(scores)) == (0, "", 4)
    assert float(ran.out.split()[-1]) == pytest.approx(sum(scores) / 4, abs=0.001)

    first, second, *_ = sorted((study / "annotations").iterdir())
    first.rename(first.with_name("s9_e9.csv"))
    second.write_text("start,end,type\n9,1,0")
    ran = run(*command)
    assert ran.status == 1 and "Mean of 2" in ran.out
    assert all(part in ran.err for part in ("s1/e1", "s9_e9.csv", f"Line 2 of {second}"))
