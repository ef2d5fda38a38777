"""Fit the weights on all sources and simulations, and once more with each source left out."""

import argparse
from collections.abc import Sequence

from benchmarks import recipes, sources
from benchmarks.data import data_folder
from benchmarks.fitting import stamp
from benchmarks.fitting.examples import Example, example_of
from benchmarks.fitting.kinds import fit_kinds
from benchmarks.fitting.readings import NAMES, Prepared, fit_readings
from benchmarks.fitting.tables import write_left_out, write_shipped
from physio_motif.detection.repetitions.weights import Weights, fitted_weights


def further_rests() -> list[Example]:
    rests = (
        sources.simulated_case("no exercise", recipes.random_rest(s)) for s in stamp.FURTHER_RESTS
    )
    return [example for example in map(example_of, rests) if example]


def fit(prepared: Sequence[Prepared], rests: Sequence[Example]) -> Weights:
    weights = fit_readings(prepared)[0]
    return {**weights, "kind": fit_kinds([*(one.example for one in prepared), *rests], weights)}


def print_ablation(prepared: Sequence[Prepared]) -> None:
    weights, objective = fit_readings(prepared, fitted_weights())
    print(f"| Term | Weight | Objective without it, over {objective:.0f} |\n|---|---|---|")
    for kind, name in NAMES:
        worse = fit_readings(prepared, weights, (kind, name))[1] - objective
        print(f"| {kind}: {name} | {weights[kind][name]} | {worse:+.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ablate", action="store_true", help="only print what each term is worth")
    ablate = parser.parse_args().ablate
    real = sources.real(data_folder())
    cases = [*real, *sources.simulations(1, stamp.SIMULATIONS)]
    prepared = [Prepared(example) for example in map(example_of, cases) if example]
    if ablate:
        print_ablation(prepared)
        return
    rests = further_rests()
    weights = fit(prepared, rests)
    write_shipped(weights, stamp.of_recordings(real) | stamp.of_method(weights))
    left_out = {}
    for source in sorted({case.source for case in cases} - {"simulated"}):
        print(f"Fitting without {source}", flush=True)
        left_out[source] = fit(
            [one for one in prepared if one.example.case.source != source], rests
        )
    write_left_out(left_out)


if __name__ == "__main__":
    main()
