"""Simulated sessions that the analysis must get wholly right: the arguments of `simulate`.

The fit takes them with other seeds than the tests do.
"""

from physio_motif.simulation import THREE_SETS, Exercise, SetPlan

BRISK = {"range_deg": 40, "up_s": 0.35, "hold_s": 0, "down_s": 0.35}
TWIST = Exercise(motion="twist", rest_raise_deg=70)
CASES = {
    "three types": (THREE_SETS, {}),
    "types in any order": (THREE_SETS, {"mixed": True}),
    "one accelerometer": (THREE_SETS, {"sensors": ("shin",), "gyroscope": False}),
    "gravity removed": (THREE_SETS, {"gravity": False}),
    "gravity removed, no gyroscope": (THREE_SETS[:1], {"gravity": False, "gyroscope": False}),
    "10 Hz": (THREE_SETS, {"rate_hz": 10}),
    "1,000 Hz": (THREE_SETS, {"rate_hz": 1000, "sensors": ("shin",)}),
    "0.7 s, never at rest": ([SetPlan(20, **BRISK, pause_s=0)], {"edge_s": 0}),
    "0.7 s with pauses": ([SetPlan(12, **BRISK, pause_s=1.5)], {}),
    "30 s, slow": ([SetPlan(4, up_s=14, hold_s=1, down_s=14)], {}),
    "30 s, long holds": ([SetPlan(5, up_s=2, hold_s=26, down_s=2, pause_s=3)], {}),
    "no rest between sets": (THREE_SETS, {"rest_s": 0, "edge_s": 0}),
    "rest in another posture": (THREE_SETS, {"rest_posture_deg": 40}),
    "fidgeting": (THREE_SETS, {"fidget_deg": 6, "rest_s": 25}),
    "several rest poses": (
        [
            SetPlan(8),
            SetPlan(8, range_deg=50, exercise=TWIST),
            SetPlan(6, range_deg=60, hold_s=0, exercise=Exercise(rest_raise_deg=90)),
        ],
        {},
    ),
    "about the vertical": ([SetPlan(10, exercise=Exercise("sweep", rest_raise_deg=90))], {}),
    "two exercises in turn": (
        [SetPlan(1), SetPlan(1, range_deg=60, exercise=Exercise(motion="twist"))] * 6,
        {"rest_s": 1},
    ),
    "three executions": ([SetPlan(3)], {}),
    "three executions far apart": ([SetPlan(3, pause_s=15)], {}),
    "a small range": ([SetPlan(10, range_deg=12)], {}),
    "a drifting set stays one": ([SetPlan(20, range_drift=-0.3, tempo_drift=0.2)], {}),
}
ODD = {
    "low": SetPlan(1, range_deg=35),
    "quick": SetPlan(1, up_s=0.5, hold_s=0, down_s=0.5),
    "long hold": SetPlan(1, hold_s=12),
    "another movement": SetPlan(1, range_deg=70, exercise=Exercise(motion="twist")),
}
"""Single executions that are unlike all the others around them."""
FURTHER = [
    (THREE_SETS, {"edge_s": -2.5}),
    *(([SetPlan(9), odd], {"mixed": True}) for odd in ODD.values()),
    *(
        ([SetPlan(10), SetPlan(12, range_deg=50, exercise=TWIST), SetPlan(10)], {"rest_s": rest_s})
        for rest_s in (0, 12)
    ),
]
"""These have tests of their own."""
