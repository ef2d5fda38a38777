"""Fuzz the readers with atheris, from simulated seeds. It is no part of the tests.

    pip install atheris
    python -m tests.fuzz.readers tables /tmp/corpus -max_total_time=600

The other targets are `clocks` and `bundles`.
Anything but a recording or a PhysioMotifError, within the time and the memory, is a fault.
"""

import gzip
import io
import json
import re
import struct
import sys
import tempfile
import warnings
import zipfile
from contextlib import suppress
from copy import deepcopy
from functools import cache
from pathlib import Path

import atheris
import numpy as np

ROOT = Path(__file__).parents[2]
# Numba cannot compile what atheris has instrumented.
COMPILED = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts)
    for path in ROOT.glob("physio_motif/**/*.py")
    if re.search(rb"@(kernel|inline)", path.read_bytes())
]

with atheris.instrument_imports(include=["data_loaders", "physio_motif"], exclude=COMPILED):
    from data_loaders import find_recordings, load
    from physio_motif import PhysioMotifError
    from physio_motif.export import export_bytes, import_bundle
    from physio_motif.review import Workspace
    from physio_motif.simulation import SetPlan, simulate
    from tests.data_loaders import test_devices, test_dialects
    from tests.data_loaders.files import test_side_files
    from tests.data_loaders.written import ACC, EPOCH_S, TIMES, acc, lines, stamps

LIMITS = ["-rss_limit_mb=2000", "-malloc_limit_mb=1500", "-timeout=60"]
OPTIONS = [{}, {"rate_hz": 50}, {"unit": "g", "start": 0.1}, {"columns": "2,3,4", "end": "23:00"}]
ODD_VALUES = [None, True, -1, 0, 0.5, 7, 2**63, 1e300, np.nan, "", "a", "\ud800", [], [[]], [0], {}]
NEXT_FILE = b"\n@@"
NAMES = [
    "knee_acc.csv",
    "knee_gyro.csv",
    "meta/time.csv",
    "Metadata.csv",
    "sub-01_task-a_motion.tsv",
    "sub-01_task-a_channels.tsv",
    "sub-01_task-a_motion.json",
]


def read(files, options):
    with tempfile.TemporaryDirectory() as folder, suppress(PhysioMotifError):
        for name, content in files.items():
            Path(folder, name).parent.mkdir(exist_ok=True)
            Path(folder, name).write_bytes(content)
        for item in find_recordings(folder, **options):
            with suppress(PhysioMotifError):
                load(item)


def tables(data):
    """The input is the files of one folder. Its length chooses the options."""
    files = {name: text for name, text in zip(NAMES, data.split(NEXT_FILE), strict=False) if text}
    read(files, OPTIONS[len(data) % len(OPTIONS)])


def clocks(data):
    """The input is the time columns of one or two files, whose other columns are sound."""
    files = {}
    for limb, column in enumerate(data.split(NEXT_FILE)[:2]):
        name, *cells = column.split(b"\n")
        values = lines(ACC, acc(np.arange(len(cells)) / 50, limb), delimiter=";") if cells else [""]
        rows = (b"%b;%b\n" % (a, b.encode()) for a, b in zip([name, *cells], values, strict=True))
        files[("shin.csv", "thigh.csv")[limb]] = b"".join(rows)
    read(files, OPTIONS[len(data) % len(OPTIONS)])


@cache
def sound_bundle():
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace(Path(folder, "workspace"))
        session = workspace.add(simulate([SetPlan(4)], rate_hz=10).recording, patient="P01")
        workspace.name_exercise(session.id, 1, "Squat")
        archive = zipfile.ZipFile(io.BytesIO(export_bytes(workspace, "bundle").data))
    return {name: archive.read(name) for name in archive.namelist()}


def places_in(holder):
    """Each value of a JSON document, as the list or dictionary that holds it and its key."""
    for key in holder if isinstance(holder, dict) else range(len(holder))[:3]:
        yield holder, key
        if isinstance(holder[key], dict | list):
            yield from places_in(holder[key])


def bundles(data):
    """The input is changes to a sound bundle, since random bytes are hardly ever valid JSON.

    Each four bytes choose a value in its documents, and what becomes of it. Any bytes after
    NEXT_FILE replace the beginning of a member.
    """
    changes, _, raw = data.partition(NEXT_FILE)
    members = dict(sound_bundle())
    documents = {name: json.loads(members[name]) for name in members if name.endswith(".json")}
    places = [place for document in documents.values() for place in places_in(document)]
    for at, how, which in struct.iter_unpack("<HBB", changes[: min(len(changes) // 4, 4) * 4]):
        holder, key = places[at % len(places)]
        with suppress(LookupError, TypeError):
            if how % 4 == 0:
                del holder[key]
            elif how % 4 == 1:
                holder[key] = holder[key] * (which % 5 - 1)
            else:
                holder[key] = deepcopy(ODD_VALUES[which % len(ODD_VALUES)])
    members |= {name: json.dumps(document) for name, document in documents.items()}
    if raw:
        name = [*members][raw[0] % len(members)]
        members[name] = raw[1:] + sound_bundle()[name][len(raw) - 1 :]
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace(Path(folder, "workspace"))
        with suppress(PhysioMotifError):
            import_bundle(workspace, packed.getvalue())
            export_bytes(workspace, "csv")


def bundle_seeds():
    yield from (np.random.default_rng(seed).bytes(4) for seed in range(300))
    for number, content in enumerate(sound_bundle().values()):
        yield NEXT_FILE + bytes([number]) + content[:150]


def text(rows, most=25):
    return "".join(f"{row}\n" for row in rows[:most]).encode()


def table_seeds():
    yield from map(text, (test_devices.WITH_GYROSCOPE | test_devices.WITHOUT).values())
    for form in test_dialects.SAMPLES.values():
        samples = [form.format(*values) for values in test_dialects.VALUES]
        yield text(samples)
        yield text([f"{at} -> {s}" for at, s in zip(test_dialects.CLOCK, samples, strict=True)])
    yield b"".join(text(section, 15) for section in test_dialects.nexus().values())
    yield text([f"{EPOCH_S}, " * 3, "32, 32, 32", *lines([], (acc() * 6.5).astype(int))])
    plain = text(lines(["time (s)", *ACC], TIMES, acc()))
    yield gzip.compress(plain)
    records = [{"time": t, "acc": values} for t, values in zip(TIMES, acc().tolist(), strict=True)]
    yield json.dumps(records[:20]).encode()
    events = text([",".join(map(str, event)) for event in test_side_files.EVENTS])
    yield NEXT_FILE.join([plain, b"", events.replace(b"3.99", b"0.2")])
    yield NEXT_FILE.join([b""] * 4 + [text(rows) for rows in test_side_files.bids().values()][:3])


def clock_seeds():
    t = TIMES[:40]
    columns = {
        "time": [t, t[::-1], t % 0.5, EPOCH_S + t, 45_000 + t / 86_400, stamps(t)],
        "time (ms)": [(t * 1000).astype(int), (t * 1000).astype(int) // 100 * 100],
        "SampleTimeFine": [(2**32 - 300_000 + (t * 1e6).astype(int)) % 2**32],
        "counter": [np.arange(40), (np.arange(40) + 240) % 256],
        "date": [
            stamps(t, form)
            for form in ("%H:%M:%S.%f", "%d/%m/%y %I:%M:%S.%f %p", "%d %b %Y %H:%M:%S.%f+01:00")
        ],
    }
    for name, clocks in columns.items():
        for clock in clocks:
            column = "\n".join(lines([name], clock)).encode()
            yield from (column, column + NEXT_FILE + column)


TARGETS = {
    "tables": (tables, table_seeds),
    "clocks": (clocks, clock_seeds),
    "bundles": (bundles, bundle_seeds),
}

if __name__ == "__main__":
    target, seeds = TARGETS[sys.argv[1]]
    corpus = Path(sys.argv[2])
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds()):
        (corpus / f"seed{number}").write_bytes(seed)
    warnings.simplefilter("error")
    atheris.Setup([sys.argv[0], str(corpus), *LIMITS, *sys.argv[3:]], target)
    atheris.Fuzz()
