"""The script that fits the weights, against obvious twins and on a few simulations."""

import json
from dataclasses import fields

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks import recipes, sources
from benchmarks.fitting import stamp
from benchmarks.fitting.examples import example_of
from benchmarks.fitting.path_sums import path_sum
from benchmarks.fitting.readings import FIRST_GUESS, KINDS, NAMES, Prepared, fit_readings
from benchmarks.fitting.tables import LEFT_OUT, shipped_stamp
from physio_motif.detection.repetitions.other_movement import KindTerms
from physio_motif.detection.repetitions.weights import fitted_weights


@pytest.fixture(scope="module")
def prepared():
    visits = [recipes.random_sit_ups(seed) for seed in range(4)]
    return [Prepared(example_of(sources.simulated_case("visit", visit))) for visit in visits]


def all_paths(edges, node, last):
    if node == last:
        yield []
    for number, (source, target) in enumerate(edges):
        if source == node:
            yield from ([number, *rest] for rest in all_paths(edges, target, last))


@given(st.integers(0, 999))
def test_the_sum_over_paths_is_that_of_listing_them(seed):
    random, nodes = np.random.default_rng(seed), 9
    edges = [
        (a, b)
        for a in range(nodes)
        for b in range(a + 1, nodes)
        if b == a + 1 or random.random() < 0.4
    ]
    scores, factors = random.normal(0, 2, len(edges)), random.uniform(0.1, 3, (2, 3))
    stretch = (np.arange(nodes) >= random.integers(1, nodes)).astype(np.int64)
    shares = np.zeros(len(edges))
    whole = 0.0
    for path in all_paths(edges, 0, nodes - 1):
        odd = [stretch[edges[edge][1]] for edge in path if edges[edge][1] % 2]
        weight = np.exp(scores[path].sum()) * factors[0, min(2, odd.count(0))]
        weight *= factors[1, min(2, odd.count(1))]
        shares[path] += weight
        whole += weight
    found = path_sum(*np.array(edges).T.copy(), scores, stretch, factors, np.array([3, 3]))
    assert found[0] == pytest.approx(np.log(whole))
    np.testing.assert_allclose(found[1], shares / whole, atol=1e-9)


def test_the_fit_lowers_the_objective_until_a_further_fit_moves_nothing(prepared):
    start = np.array([FIRST_GUESS[kind].get(name, 0.0) for kind, name in NAMES])
    weights, objective = fit_readings(prepared)
    assert objective < sum(one.objective(start)[-1] for one in prepared) / 2
    again = fit_readings(prepared, weights)[0]
    for kind, name in NAMES:
        assert again[kind][name] == pytest.approx(weights[kind][name], abs=0.011)


REFIT = "The weights were made from something else. Run: python -m benchmarks.fitting"


def test_the_weights_were_fitted_for_this_code():
    now, then = stamp.of_method(fitted_weights()), shipped_stamp()
    assert now["settings_digest"] == then["settings_digest"], REFIT
    assert now["probe"] == pytest.approx(then["probe"], abs=0.03), REFIT


def test_the_weights_were_fitted_on_these_recordings(data):
    assert stamp.of_recordings(sources.real(data)).items() <= shipped_stamp().items(), REFIT


def test_every_table_of_weights_names_exactly_the_terms():
    terms = {
        kind: {field.name for field in fields(own)}
        for kind, own in (KINDS | {"kind": KindTerms}).items()
    }
    for table in (fitted_weights(), *json.loads(LEFT_OUT.read_text(encoding="utf-8")).values()):
        assert {kind: set(weights) for kind, weights in table.items()} == terms
