import json
import os
import subprocess
from dataclasses import replace
from importlib.resources import files

import numpy as np
import pandas as pd
import pytest
from deno import find_deno_bin

from physio_motif.export import export
from tests.physio_motif.export.clinic import CYRILLIC, GREEK, LATIN, loose_session

# Recommended facts that we do not have, such as the maker of the sensors and the study's authors.
UNKNOWN = {"SIDECAR_KEY_RECOMMENDED", "JSON_KEY_RECOMMENDED", "TOO_FEW_AUTHORS", "NO_AUTHORS"}


def read_tsv(path, **options):
    return pd.read_csv(path, sep="\t", na_values="n/a", **options)


def validator_issues(folder):
    """Run the BIDS validator without the leave to use the network that its own command gives."""
    script = files("bids_validator_deno") / "bids-validator.js"
    leave = ["--allow-read", "--allow-env", "--allow-sys=osRelease", "--no-prompt"]
    ran = subprocess.run(
        [find_deno_bin(), "run", *leave, str(script), folder, "--json", "--max-rows", "-1"],
        env=os.environ | {"DENO_NO_UPDATE_CHECK": "1", "DENO_DIR": str(folder.parent / "deno")},
        capture_output=True,
        timeout=300,
    )
    report = json.loads(ran.stdout)
    assert report["summary"]["dataTypes"] == ["motion"]
    return [issue for issue in report["issues"]["issues"] if issue["code"] not in UNKNOWN]


def test_the_bids_validator_finds_no_fault(clinic, tmp_path):
    sessions = [
        *(clinic.session(one.id) for one in clinic.sessions()),
        loose_session('"Quoted" a_b-c', "", gyroscope=False, gravity=False, sensors=("a\tb",)),
        loose_session("quoted ABC", "Knee-raise"),
        replace(loose_session("../x", "膝"), sets=()),
    ]
    assert validator_issues(export(sessions, tmp_path / "bids", "bids")) == []


def test_signal_channels_and_events_read_back(clinic, tmp_path):
    folder = export(clinic, tmp_path / "bids", "bids")
    people = read_tsv(folder / "participants.tsv").set_index("subject").participant_id
    assert set(people.index) == {LATIN, GREEK, CYRILLIC} and people.is_unique
    subject = people[LATIN]
    stem = folder / subject / "ses-001/motion" / f"{subject}_ses-001_task-Kneeraise_tracksys-imu"
    session = clinic.session(1)

    channels = read_tsv(f"{stem}_channels.tsv")
    motion = read_tsv(f"{stem}_motion.tsv", header=None)
    assert motion.shape == (session.recording.n_samples, len(channels))
    chosen = channels.query("tracked_point == 'thigh' and type == 'GYRO' and units == 'deg/s'")
    expected = session.recording.sensors["thigh"].gyr.copy()
    expected[10:20] = np.nan  # the gap
    np.testing.assert_allclose(motion[chosen.index], expected, rtol=1e-8)
    with open(f"{stem}_motion.json", encoding="utf-8") as sidecar:  # noqa: PTH123
        assert json.load(sidecar)["SamplingFrequency"] == 25

    events = read_tsv(f"{stem}_events.tsv")
    ends = [one.execution.end_s for one in session.executions]
    assert (events.onset + events.duration).tolist() == pytest.approx(ends, abs=0.001)
    assert events.trial_type[0] == "Correct" and events.trial_type[3:].isna().all()
    assert read_tsv(folder / subject / f"{subject}_sessions.tsv").date[1] == "2031-03-08"
