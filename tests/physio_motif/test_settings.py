import json

import pytest

from physio_motif import PhysioMotifError, Settings


@pytest.mark.parametrize("settings", [Settings(), Settings.paper("u2", strictness=0.7)])
def test_settings_survive_json(settings):
    assert Settings.from_dict(json.loads(json.dumps(settings.to_dict()))) == settings


def test_one_sensor_may_be_named_without_a_list():
    assert Settings(sensors="shin").sensors == ("shin",)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"strictness": 2}, "from 0 to 1"),
        ({"shortest_s": float("nan")}, "shortest_s"),
        ({"shortest_s": 5, "longest_s": 2}, "above longest_s"),
        ({"max_sets": 1.5}, "whole number"),
        ({"sensors": []}, "sensor names"),
        ({"warping": "yes"}, "true or false"),
        ({"preset": "best"}, "preset"),
        ({"rho": 0.8}, "no setting called 'rho'"),
    ],
)
def test_bad_settings_are_refused(values, words):
    with pytest.raises(PhysioMotifError, match=words):
        Settings.from_dict(values)
