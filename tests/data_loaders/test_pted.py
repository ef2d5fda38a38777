"""The Physical Therapy Exercises layout."""

import shutil
import subprocess
import sys

import numpy as np
import pytest

from data_loaders import LoadError, find_recordings, load
from data_loaders.pted import Annotation, load_annotations, load_template_times
from tests.data_loaders.written import (
    acc,
    assert_true,
    gravity,
    gyr,
    lines,
    write,
)

NAMES = ["time index", *(f"{q}_{a}" for q in ("acc", "gyr", "mag") for a in "xyz")]


@pytest.fixture(scope="module")
def tree(tmp_path_factory):
    root = tmp_path_factory.mktemp("study") / "pted"
    for name in ("s1/e1", "s1/e2", "s2/e1"):
        for unit in (1, 2):
            for file, n in (("test.txt", 200), ("template_session.txt", 100)):
                t = np.arange(n) / 25
                columns = np.arange(n) + 1, acc(t, unit - 1), np.radians(gyr(t)), gravity(t) / 10
                write(
                    root / name / f"u{unit}" / file,
                    lines(NAMES, *columns, delimiter=";"),
                    end="\r\n",
                )
        write(
            root / name / "template_times.txt", ["execution type;start;end", "1;1;25", "3;38.5;75"]
        )
        annotations = f"annotations_{name.replace('/', '_')}_annotations.csv"
        write(root / "annotations" / annotations, ["start,end,type", "0,50,0", "50,100,1"])
    return root


def test_an_exercise(tree):
    recording = load(tree / "s1" / "e2")
    assert_true(recording, samples=200, rate_hz=25, gyro=True)
    assert list(recording.sensors) == ["u1", "u2"]
    assert (recording.name, recording.subject, recording.exercise) == ("s1/e2", "s1", "e2")


def test_a_unit(tree):
    unit = tree / "s1" / "e2" / "u2"
    assert list(load(unit).sensors) == list(load(unit / "test.txt").sensors) == ["u2"]
    assert load(unit / "template_session.txt").n_samples == 100


def test_templates_are_read_where_alone_and_else_mentioned(tree, tmp_path):
    assert any("--template" in warning for warning in load(tree / "s1" / "e2").warnings)
    assert not load(tree / "s1" / "e2", template=True).warnings
    shutil.copytree(tree / "s1", tmp_path / "s1", ignore=shutil.ignore_patterns("test.txt"))
    found = find_recordings(tmp_path)
    assert [item.name for item in found] == ["s1/e1 template", "s1/e2 template"]
    assert (load(found[0]).n_samples, load(found[0]).warnings) == (100, ())


def test_the_template(tree):
    assert load(tree / "s1" / "e2", template=True).n_samples == 100


def test_a_subject_and_the_tree(tree):
    assert [item.name for item in find_recordings(tree / "s1")] == ["s1/e1", "s1/e2"]
    assert [item.name for item in find_recordings(tree)] == ["s1/e1", "s1/e2", "s2/e1"]
    with pytest.raises(LoadError, match="3 recordings"):
        load(tree)


def test_marks_from_a_folder_a_file_and_a_zip(tree, tmp_path):
    archive = shutil.make_archive(tmp_path / "pted", "zip", tree)
    item = find_recordings(archive)[2]
    assert (item.name, load(item).n_samples) == ("s2/e1", 200)
    for source in (tree / "s2" / "e1", tree / "s2" / "e1" / "u1" / "test.txt", item):
        assert load_annotations(source) == [Annotation(0, 2, "correct"), Annotation(2, 4, "fast")]
        assert load_template_times(source) == [(0, 1, "correct"), (1.5, 3, "low_amplitude")]


def test_missing_and_wrong_marks(tree, tmp_path):
    shutil.copytree(tree / "s1", tmp_path / "s1")
    with pytest.raises(LoadError, match="no annotations"):
        load_annotations(tmp_path / "s1" / "e1")
    with pytest.raises(LoadError, match="types from 0 to 2"):
        load_annotations(write(tmp_path / "a.csv", ["start,end,type", "0,50,7"]))


def test_loading_needs_no_heavy_import(tree):
    script = (
        "import sys, data_loaders; data_loaders.load(sys.argv[1]);"
        "sys.exit(bool({'pandas', 'scipy', 'numba'} & set(sys.modules)))"
    )
    subprocess.run([sys.executable, "-c", script, tree / "s1" / "e1"], check=True)


def test_real_values_are_untouched(data):
    folder = data / "pted" / "s3" / "e6"
    recording = load(folder)
    table = np.loadtxt(folder / "u2" / "test.txt", delimiter=";", skiprows=1)
    assert np.array_equal(recording.sensors["u2"].acc, table[:, 1:4])
    assert np.allclose(recording.sensors["u2"].gyr, np.degrees(table[:, 4:7]))
    assert (len(recording.sensors), recording.rate_hz, len(load_annotations(folder))) == (5, 25, 30)
    assert len(find_recordings(data / "pted")) == 24
