import io

import numpy as np
import pandas as pd

from physio_motif.export import export_bytes, signals
from tests.physio_motif.export.clinic import LATIN, OWN_LABEL, read_csv, unzipped


def test_the_signal_comes_back_with_a_label_per_sample(clinic, monkeypatch):
    monkeypatch.setattr(signals, "SAMPLES_AT_A_TIME", 100)
    files = unzipped(export_bytes(clinic, "samples", patient=LATIN).data)
    index = read_csv(files["index.csv"])
    assert [(row["session"], row["rate_hz"]) for row in index] == [("1", "25.0"), ("2", "25.0")]
    table = pd.read_csv(io.BytesIO(files[index[0]["file"]]))
    session = clinic.session(1)

    np.testing.assert_allclose(table.time_s, np.arange(session.recording.n_samples) / 25)
    for name, sensor in session.recording.sensors.items():
        for pattern, values in (("acc_{}_m_s2", sensor.acc), ("gyr_{}_deg_s", sensor.gyr)):
            expected = values.copy()
            expected[10:20] = np.nan  # the gap
            columns = [f"{name}_{pattern.format(axis)}" for axis in "xyz"]
            np.testing.assert_allclose(table[columns], expected, rtol=1e-8)
    for number, one in enumerate(session.executions, 1):
        times_s = table.time_s[table.execution == number]
        assert abs(times_s.min() - one.execution.start_s) <= 0.0201
        assert abs(times_s.max() + 0.04 - one.execution.end_s) <= 0.0201
    labels = table.fillna({"label": ""}).groupby("execution").label.unique().map(list)
    assert labels.tolist() == [["Correct"], [f"'{OWN_LABEL}"], ["Correct"], [""], [""], [""]]
    assert table.label[table.execution.isna()].isna().all()


def test_intervals_have_the_form_of_the_data_sets_annotations(clinic):
    files = unzipped(export_bytes(clinic, "intervals").data)
    by_session = {row["session"]: files[row["file"]] for row in read_csv(files["index.csv"])}
    assert by_session["1"].splitlines()[0] == b"start,end,type"
    first, third = (
        np.loadtxt(io.BytesIO(by_session[key]), int, delimiter=",", skiprows=1) for key in "13"
    )
    spans = [(one.execution.start_s, one.execution.end_s) for one in clinic.session(1).executions]
    np.testing.assert_allclose(first[:, :2] / 25, spans, atol=0.0201)
    assert first[:, 2].tolist() == [0, 3, 0, -1, -1, -1]
    assert third[:, 2].tolist() == [1, 1, 1]  # without the set that is no exercise
    assert read_csv(files["types.csv"])[-1] == {"type": "3", "label": f"'{OWN_LABEL}"}
