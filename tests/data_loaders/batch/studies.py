"""A small simulated study on disk, in the layout of the Physical Therapy Exercises data set."""

import numpy as np

from physio_motif.simulation import SetPlan, simulate

NAMES = ["s1/e1", "s1/e2", "s2/e1", "s2/e2"]
PLAN = (SetPlan(4), SetPlan(4, range_deg=35))
COLUMNS = ["time index", *(f"{kind}_{axis}" for kind in ("acc", "gyr", "mag") for axis in "xyz")]


def write_recording(folder, name, seed, plan=PLAN):
    simulation = simulate(plan, rate_hz=25, sensors=("u2",), edge_s=12, seed=seed)
    sensor = simulation.recording.sensors["u2"]
    index = np.arange(1, len(sensor.acc) + 1)
    table = np.column_stack([index, sensor.acc, np.radians(sensor.gyr), np.ones_like(sensor.acc)])
    file = folder / name / "u2" / "test.txt"
    file.parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(file, table, ["%d", *["%.6f"] * 9], ";", header=";".join(COLUMNS), comments="")

    lines = ["start,end,type"] + [
        f"{round(one.start_s * 25)},{round(one.end_s * 25)},{2 * one.set_index}"
        for one in simulation.executions
    ]
    annotations = folder / "annotations" / f"annotations_{name.replace('/', '_')}_annotations.csv"
    annotations.parent.mkdir(exist_ok=True)
    annotations.write_text("\n".join(lines), encoding="utf-8")
    return file


def write_study(folder, names=NAMES):
    for seed, name in enumerate(names):
        write_recording(folder, name, seed)
    return folder


def damage(folder, name):
    (folder / name / "u2" / "test.txt").write_bytes(bytes(range(256)) * 20)


def outputs(folder):
    """What a run wrote for its user, by name."""
    files = {file.relative_to(folder).as_posix(): file for file in folder.rglob("*")}
    return {n: f.read_bytes() for n, f in files.items() if f.is_file() and not n.startswith(".")}
