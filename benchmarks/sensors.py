"""How often numbered sensors are known again by their signal: python -m benchmarks.sensors"""

from collections import Counter
from collections.abc import Iterable
from itertools import permutations

from benchmarks import visits
from benchmarks.altered_visits import divided, turned
from benchmarks.data import data_folder
from data_loaders import load
from physio_motif import Recording, analyze
from physio_motif.labelling.sensors import same_sensors
from physio_motif.motion import Motion
from physio_motif.motion.trajectories import Trajectories, mean_trajectories
from physio_motif.results import by_exercise, spans_in


def rows(recording: Recording) -> Trajectories:
    exercises = by_exercise(analyze(recording).sets).values()
    return mean_trajectories(Motion.of(recording), [spans_in(*own) for own in exercises])


def report(title: str, pairs: Iterable[tuple[Trajectories, Trajectories]]) -> None:
    """The names are the right answer, and the matching does not look at them."""
    counts: Counter[str] = Counter()
    for today, then in pairs:
        found = same_sensors(today, then)
        counts["visits"] += 1
        counts["all known"] += len(found) == len(today.sensors)
        counts["any wrong"] += any(ours != theirs for ours, theirs in found.items())
    print(title, dict(counts))


def main() -> None:
    folders = sorted((data_folder() / "pted").glob("s*/e*"))
    long = {one: rows(load(one)) for one in folders}
    report("pted, the same exercise", ((long[x], rows(load(x, template=True))) for x in folders))
    others = (pair for pair in permutations(folders, 2) if pair[0].parent == pair[1].parent)
    report("pted, another exercise", ((long[one], long[other]) for one, other in others))
    first, second = divided(visits.patients(data_folder()))
    earlier = [rows(one.recording) for one in first]
    report("patients", zip((rows(one.recording) for one in second), earlier, strict=True))
    later = (rows(turned(one, seed).recording) for seed, one in enumerate(second))
    report("patients, sensors turned by 30°", zip(later, earlier, strict=True))


if __name__ == "__main__":
    main()
