"""The public surface: whatever `public.txt` lists is kept for good, and anything may be added.

`python -m tests.test_public` adds what is new to that file. It never removes a line.
"""

import dataclasses
import inspect
import io
import json
import tempfile
import zipfile
from importlib import import_module
from pathlib import Path

import openpyxl
import pytest
import typer.main

from app.cli import cli
from data_loaders import load
from physio_motif import analyze
from physio_motif.export import FORMATS, export_bytes
from physio_motif.review import Session
from tests.app.cli.running import run
from tests.data_loaders.batch.studies import outputs, write_study

PINNED = Path(__file__).with_name("public.txt")
MODULES = (
    "physio_motif",
    "physio_motif.curves",
    "physio_motif.evaluation",
    "physio_motif.export",
    "physio_motif.idle",
    "physio_motif.locomotif",
    "physio_motif.plots",
    "physio_motif.review",
    "physio_motif.simulation",
    "data_loaders",
    "data_loaders.batch",
)
RETURNED = (
    "physio_motif.results.Suggestion",
    "physio_motif.export.bundle.Imported",
    "physio_motif.export.writing.Download",
)
"""Types that programs receive and need not import: their members are public, their homes not."""
CONSTRUCTED = {"Exercise", "Recording", "Sensor", "SetPlan", "Settings", "Workspace"}
"""The classes that programs call. They only read the others."""
INTERNAL = {
    *("Execution.span", "ReviewedExecution.span", "Simulation.walks"),
    *("Session.marks", "Session.prescriptions", "Session.suggested_names"),
    *("Workspace.damaged_sessions", "Workspace.dump", "Workspace.restore"),
    *(f"ExerciseSummary.{name}" for name in ("course", "measure_chosen", "place", "recut")),
    *(f"ExerciseSummary.{name}" for name in ("by_order", "entry", "turns", "unsure")),
    *("ExerciseSummary.count_elsewhere", "ExerciseSummary.count_that_day"),
    *(f"Course.{name}" for name in ("entries", "entry", "measured", "others")),
    *("Course.provisional", "Course.standing", "Patient.id", "Session.unplaced_names"),
    *("Session.patient_id", "SessionSummary.n_unsure", "SessionSummary.patient_id"),
    *(f"Workspace.{name}" for name in ("backup_folder", "kept_copies", "last_restore", "texts")),
    *(f"Workspace.{name}" for name in ("courses_of_concern", "patient_at", "programme")),
    *("Workspace.places_lacking", "Workspace.places_on_offer"),
    *(f"Workspace.{name}" for name in ("arrival", "arrival_as")),
    *("Workspace.receive_programme", "Workspace.receive_session"),
}
"""Members that the product's own packages share."""


def signature_facts(name, function):
    required = []
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, parameter in enumerate(parameters, 1):
        if parameter.kind is parameter.VAR_KEYWORD:
            yield f"{name} takes further keywords"
            continue
        where = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"argument {place}"
        default = parameter.default
        if default is parameter.empty:
            required.append(parameter.name)
            yield f"{name} {where} {parameter.name}"
        else:
            shown = repr(default) if len(repr(default)) < 40 else "(a default)"
            yield f"{name} {where} {parameter.name}={shown}"
    yield f"{name} requires only ({', '.join(required)})"


def class_facts(cls):
    name = cls.__name__
    if name in CONSTRUCTED:
        yield from signature_facts(f"{name}()", cls)
    if issubclass(cls, tuple):
        yield f"{name} unpacks to ({', '.join(cls._fields)})"
        return
    if issubclass(cls, Exception):
        for base in cls.__mro__[1:]:
            if base.__name__ in ("PhysioMotifError", "LoadError", "WorkspaceError"):
                yield f"{name} is caught as {base.__name__}"
    ours = [base for base in cls.__mro__ if base.__module__ != "builtins"]
    members = {member for base in ours for member in vars(base)}
    if dataclasses.is_dataclass(cls):
        members |= {field.name for field in dataclasses.fields(cls)}
    # Attributes that only `__init__` sets, as `self.name = ...`.
    for base in ours:
        if code := getattr(vars(base).get("__init__"), "__code__", None):
            members |= {n for n in code.co_names if f"self.{n} = " in inspect.getsource(base)}
    for member in members:
        full = f"{name}.{member}"
        if full in INTERNAL or (member.startswith("_") and member != "__iter__"):
            continue
        if inspect.isroutine(value := getattr(cls, member, None)) and callable(value):
            yield from signature_facts(f"{full}()", value)
        else:
            yield f"{full} can be read"


def python_facts():
    for module in map(import_module, MODULES):
        for name in module.__all__:
            value = getattr(module, name)
            yield f"import {module.__name__}.{name}"
            if inspect.isclass(value):
                yield from class_facts(value)
            elif callable(value):
                yield from signature_facts(f"{name}()", value)
    for path in RETURNED:
        home, name = path.rsplit(".", 1)
        yield from class_facts(getattr(import_module(home), name))


def command_facts():
    root = typer.main.get_command(cli)
    for name, command in {"": root, **root.commands}.items():
        start = f"physio-motif {name}".strip()
        arguments = [one for one in command.params if one.param_type_name == "argument"]
        for place, one in enumerate(arguments, 1):
            yield f"{start} argument {place}{' repeats' * (one.nargs == -1)}"
        for one in command.params:
            if one in arguments:
                continue
            kind = "" if one.is_flag else " VALUE" + " repeats" * one.multiple
            yield from (f"{start} {flag}{kind}" for flag in (*one.opts, *one.secondary_opts))
        yield f"{start} requires only {sum(one.required for one in command.params)}"


def key_paths(value, path=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            if key != "missing":  # its keys vary with the recording
                yield from key_paths(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from key_paths(inner, f"{path}[]")


def column_facts(name, columns):
    """With their places, so a new column goes at the end."""
    return (f"{name} column {place} {column}" for place, column in enumerate(columns, 1))


def file_facts(name, content):
    yield f"{name} is written"
    if name.endswith((".json", ".jsonl")):
        values = json.loads(content.splitlines()[0] if name.endswith("l") else content)
        yield from (f"{name} key {path}" for path in key_paths(values))
    elif name.endswith((".csv", ".tsv")) and not name.endswith("_motion.tsv"):
        header = content.decode("utf-8-sig").splitlines()[0]
        yield from column_facts(name, header.split("," if name.endswith(".csv") else "\t"))
    elif name.endswith(".xlsx"):
        for sheet in openpyxl.load_workbook(io.BytesIO(content)):
            yield from column_facts(f"{name} {sheet.title}", next(sheet.values))


def output_facts(folder):
    study, out = write_study(folder / "study", ["s1/e1"]), folder / "out"
    printed = run("analyze", study, "--out", out, "--json").out
    assert printed == (out / "results.jsonl").read_text("ascii")
    for name, content in outputs(out).items():
        yield from file_facts(f"analyze --out {name}", content)
    scored = run("evaluate", out, study / "annotations", "--json").out
    yield from file_facts("evaluate --json .jsonl", scored)

    recording = dataclasses.replace(load(study / "s1" / "e1"), name="visit")
    analysis = analyze(recording)
    yield from column_facts("Analysis.to_frame()", analysis.to_frame().columns)
    for name, format in FORMATS.items():
        data = export_bytes(Session.of(recording, analysis), name).data
        if format.suffix != ".zip":
            yield from file_facts(f"export {name} {format.suffix}", data)
            continue
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for member in archive.namelist():
                if not member.endswith("session.json"):  # test_public_files.py opens a kept one
                    short = member.rpartition("_tracksys-")[2]
                    yield from file_facts(f"export {name} {short}", archive.read(member))


def surface(folder):
    return {*python_facts(), *command_facts(), *output_facts(folder)}


def pinned():
    return set(PINNED.read_text(encoding="utf-8").splitlines())


def test_nothing_public_is_removed_or_changed(tmp_path):
    assert sorted(pinned() - surface(tmp_path)) == []


@pytest.mark.parametrize(
    ("later", "kept"),
    [
        (lambda a, b=1, new=0, *, c=2, newer=0: 0, True),
        (lambda a, b=1, *, c=2, new: 0, False),
        (lambda a, new=0, b=1, *, c=2: 0, False),
        (lambda a, b=5, *, c=2: 0, False),
        (lambda a, b=1, *, renamed=2: 0, False),
    ],
)
def test_only_additions_pass(later, kept):
    before = set(signature_facts("f", lambda a, b=1, *, c=2: 0))
    assert (before <= set(signature_facts("f", later))) == kept


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        lines = sorted(pinned() | surface(Path(scratch)))
    PINNED.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")
