import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from physio_motif.errors import InvalidValueError
from physio_motif.labelling.labels import CORRECT, LOW_RANGE, TOO_FAST
from physio_motif.labelling.prescription import Prescription
from physio_motif.labelling.suggestions import suggest
from physio_motif.motion import Motion
from tests.physio_motif.grouping.visiting import EXTENSION, INCOMPLETE, block, measured, visit

TWO = visit(EXTENSION, INCOMPLETE)


def suggestions(simulated, prescription):
    sets = suggest(
        Motion.of(simulated.recording), measured(simulated), prescriptions={1: prescription}
    )
    return [group.suggestion for group in sets]


@pytest.mark.parametrize(
    ("targets", "expected"),
    [
        ({"least_range_deg": 40}, [CORRECT, CORRECT]),
        ({"least_range_deg": 60}, [CORRECT, LOW_RANGE]),
        ({"least_range_deg": 90}, [LOW_RANGE, LOW_RANGE]),
        ({"hold_s": 3}, [TOO_FAST, TOO_FAST]),
        ({"tempo_s": 6}, [TOO_FAST, TOO_FAST]),
    ],
)
def test_the_prescription_outranks_the_visit_and_is_named_in_the_reason(targets, expected):
    found = suggestions(TWO, Prescription(**targets))
    assert [one.label for one in found] == expected
    assert all(one.reason.endswith("in the prescription") for one in found)


@pytest.mark.parametrize("targets", [{"tempo_s": 2}, {"repetitions": 10, "sets": 3}])
def test_a_fault_that_the_prescription_is_silent_on_is_still_named(targets):
    assert [one.label for one in suggestions(TWO, Prescription(**targets))] == [CORRECT, LOW_RANGE]


def test_a_miss_within_the_error_of_the_measurement_is_not_called():
    least_deg = round(measured(TWO)[0].leading_range_deg) + 2
    assert suggestions(TWO, Prescription(least_range_deg=least_deg))[0] is None


@settings(max_examples=10)
@given(st.integers(20, 90), st.floats(0, 5), st.floats(0.6, 3))
def test_a_set_meets_the_prescription_that_is_made_from_it(range_deg, hold_s, up_s):
    simulated = visit(block(range_deg=range_deg, hold_s=hold_s, up_s=up_s), variation=0)
    prescription = Prescription.like(*measured(simulated))
    assert Prescription.from_dict(prescription.to_dict()) == prescription
    assert suggestions(simulated, prescription)[0].label == CORRECT


@pytest.mark.parametrize(
    "targets",
    [{"repetitions": 2.5}, {"sets": True}, {"hold_s": 0}, {"tempo_s": math.nan}, {"hold_s": "5"}],
)
def test_a_senseless_target_is_refused_by_name(targets):
    with pytest.raises(InvalidValueError, match=next(iter(targets))):
        Prescription(**targets)
