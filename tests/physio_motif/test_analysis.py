"""What the automatic analysis must cope with, on simulated recordings."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.cases import spans_of
from benchmarks.scenarios import CASES, ODD, TWIST
from physio_motif import PhysioMotifError, Recording, Sensor, Settings, analyze
from physio_motif.evaluation import score
from physio_motif.simulation import SetPlan, simulate


@pytest.fixture(scope="module")
def session():
    return simulate()


def all_spans(analysis):
    return sorted(span for spans in spans_of(analysis) for span in spans)


@pytest.mark.parametrize("case", CASES)
def test_every_execution_is_found_in_its_set(case):
    plan, options = CASES[case]
    simulated = simulate(plan, **options)
    truth = {}
    for part, spans in zip(plan, simulated.sets, strict=True):
        truth.setdefault(part, []).extend(spans)
    assert score(list(truth.values()), spans_of(analyze(simulated.recording))).strict_f1 == 1


def test_bounds_are_close_to_the_movement(session):
    truth = sorted((one.start_s, one.end_s) for one in session.executions)
    np.testing.assert_allclose(all_spans(analyze(session.recording)), truth, atol=0.35)


def test_halves_of_executions_at_the_ends_are_left_out():
    simulated = simulate(edge_s=-2.5)
    whole = [
        [
            (start, end)
            for start, end in spans
            if start >= 0 and end <= simulated.recording.duration_s
        ]
        for spans in simulated.sets
    ]
    assert sum(map(len, whole)) == 28
    assert score(whole, spans_of(analyze(simulated.recording))).strict_f1 == 1


@pytest.mark.parametrize("odd", ODD.values(), ids=ODD)
def test_an_execution_unlike_all_others_is_returned_and_marked(odd):
    simulated = simulate([SetPlan(9), odd], mixed=True)
    analysis = analyze(simulated.recording)
    assert score(simulated.sets, spans_of(analysis)).strict_f1 == 1
    assert [group.unusual for group in analysis.sets] == [False, True]


def test_no_execution_spans_a_gap(session):
    start, _ = session.sets[0][4]
    gap = (start + 2, start + 3)
    analysis = analyze(replace(session.recording, gaps=[gap]))
    assert len(all_spans(analysis)) == 29
    assert all(last <= gap[0] or first >= gap[1] for first, last in all_spans(analysis))
    assert "gap" in analysis.notes[0]


@pytest.mark.parametrize("rest_s", [12, 0])
def test_an_exercise_that_comes_back_much_later_lands_in_the_same_set(rest_s):
    plan = [SetPlan(10), SetPlan(400, range_deg=50, exercise=TWIST), SetPlan(10)]
    simulated = simulate(plan, rest_s=rest_s, rate_hz=25, sensors=("shin",))
    first, between, last = simulated.sets
    assert last[0][0] - first[-1][1] > 40 * 60
    found = spans_of(analyze(simulated.recording))
    assert score([[*first, *last], between], found).strict_f1 == 1


@pytest.mark.parametrize("kind", ["constant", "noise", "walk", "walk along a line", "fidgeting"])
def test_a_recording_without_exercise_says_so(kind):
    noise = np.random.default_rng(0).normal(size=(6000, 3))
    acc = {"constant": 0 * noise, "noise": noise, "walk": noise.cumsum(axis=0) / 10}.get(
        kind, noise.cumsum(axis=0) * (0.2, 0, 0)
    )
    recording = Recording.from_arrays({"a": np.add(acc, (0, 0, 9.81))}, rate_hz=50)
    if kind == "fidgeting":
        recording = simulate([], edge_s=60, fidget_deg=5).recording
    analysis = analyze(recording)
    assert analysis.sets == () and analysis.to_frame().empty
    assert analysis.notes[0].startswith("No exercise was found")


def test_rests_are_between_the_sets_and_never_a_hold(session):
    long = [rest for rest in analyze(session.recording).rests if rest[1] - rest[0] > 5]
    expected = [rest for rest in session.rests if rest[1] - rest[0] > 5]
    np.testing.assert_allclose(long, expected, atol=1)


def test_what_was_chosen_is_recorded_and_repeats_the_result(session):
    still = Sensor(np.tile([0, 0, 9.81], (session.recording.n_samples, 1)))
    recording = replace(session.recording, sensors=session.recording.sensors | {"chair": still})
    analysis = analyze(recording)
    chosen, lengths = analysis.chosen, np.diff(all_spans(analysis))
    assert analysis.settings == Settings() and None not in chosen.to_dict().values()
    assert "shin" in chosen.sensors and "chair" not in chosen.sensors and chosen.max_sets == 3
    assert chosen.shortest_s <= lengths.min() and lengths.max() <= chosen.longest_s
    assert score(spans_of(analysis), spans_of(analyze(recording, chosen))).strict_f1 == 1


def test_each_choice_can_be_overridden(session):
    def sizes(**overrides):
        analysis = analyze(session.recording, Settings(**overrides))
        assert all(getattr(analysis.chosen, name) == value for name, value in overrides.items())
        return [len(group.executions) for group in analysis.sets], analysis

    assert sizes(max_sets=2)[0] == [20, 10]
    assert sizes(shortest_s=4)[0] == [10, 10]
    assert sizes(longest_s=3)[0] == [10]
    assert sizes(strictness=1)[0] == []
    assert sizes(working_rate_hz=8)[0] == [10, 10, 10]
    assert {group.sensor for group in sizes(sensors=("thigh",))[1].sets} == {"thigh"}


def test_mistakes_name_the_way_out(session):
    with pytest.raises(PhysioMotifError, match=r"no sensor called 'knee'\. Choose from: shin"):
        analyze(session.recording, Settings(sensors="knee"))
    with pytest.raises(PhysioMotifError, match=r"data_loaders\.load"):
        analyze("knee.csv")
    with pytest.raises(PhysioMotifError, match="must be a Settings"):
        analyze(session.recording, {"max_sets": 2})


def test_progress_rises_to_one_and_can_interrupt(session):
    shares = []
    analyze(session.recording, progress=lambda share, step: shares.append(share))
    assert shares == sorted(shares) and shares[-1] == 1 and len(shares) > 4
    with pytest.raises(ZeroDivisionError):
        analyze(session.recording, progress=lambda share, step: 1 / (share < 0.3))


def test_results_depend_neither_on_threads_nor_on_descriptions(session, threads):
    threads(1)
    expected = analyze(session.recording)
    threads(4)
    renamed = replace(session.recording, name="other", subject="s9", exercise="e2")
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(analyze, [renamed] * 3)) == [expected] * 3


@given(
    st.integers(0, 999),
    st.integers(1, 1500),
    st.sampled_from([1, 10, 33.3, 200]),
    st.sampled_from([0, 1e-9, 3, 1e4]),
    st.lists(st.tuples(st.floats(0, 60), st.floats(0.01, 200)), max_size=2),
    st.sampled_from([Settings(), Settings(working_rate_hz=1), Settings(warping=False, max_sets=1)]),
)
def test_any_recording_gives_executions_that_are_inside_it_and_apart(
    seed, samples, rate_hz, size, gaps, settings
):
    rng = np.random.default_rng(seed)
    waves = np.sin(np.arange(samples)[:, None] * rng.uniform(0.02, 0.5) + rng.normal(size=6))
    values = size * (waves + rng.normal(0, rng.uniform(0, 0.6), waves.shape))
    gaps = [(start, start + length) for start, length in gaps]
    recording = Recording.from_arrays(
        {"a": values[:, :3]}, gyr={"a": values[:, 3:]}, rate_hz=rate_hz, gaps=gaps
    )
    spans = all_spans(analyze(recording, settings))
    assert all(0 <= start < end <= recording.duration_s + 1e-9 for start, end in spans)
    assert all(first[1] <= second[0] for first, second in pairwise(spans))
    assert all(end <= a + 1e-3 or start >= b - 1e-3 for start, end in spans for a, b in gaps)
