from dataclasses import replace

import numpy as np
import pytest

from benchmarks import paper
from benchmarks.cases import spans_of
from physio_motif import PhysioMotifError, Recording, Settings, analyze
from physio_motif.evaluation import score
from physio_motif.simulation import simulate

REFERENCE_F1 = 0.869


@pytest.fixture(scope="module")
def simulated():
    return simulate(rest_s=15, rate_hz=50)


def test_the_reference_is_reproduced_on_real_recordings(data):
    found = paper.run(data)
    assert np.mean([s.f1 for s in paper.scores(data, found)]) == pytest.approx(
        REFERENCE_F1, abs=0.01
    )
    assert paper.same_as_reference(data, found) >= 23


def test_any_rate_is_brought_to_the_papers_and_the_liveliest_sensor_is_taken(simulated):
    analysis = analyze(simulated.recording, Settings.paper())
    assert analysis.chosen.sensors == ("shin",)
    assert score(simulated.sets, spans_of(analysis)).recall > 0.6
    assert len(analysis.rests) == 2 and "no exercise" in analysis.notes[0]


def test_no_execution_spans_a_gap(simulated):
    analysis = analyze(replace(simulated.recording, gaps=[(20, 21)]), Settings.paper())
    spans = [span for spans in spans_of(analysis) for span in spans]
    assert spans and all(end <= 20 or start >= 21 for start, end in spans)


def test_a_recording_too_long_for_the_protocol_is_refused_with_the_way_out():
    long = Recording.from_arrays({"a": np.ones((400_000, 3))}, rate_hz=25)
    with pytest.raises(PhysioMotifError, match="Leave the preset out"):
        analyze(long, Settings.paper())
