import pytest

from tests.app.cli.running import run
from tests.data_loaders.written import ACC, acc, dot, lines, plain, write


def test_shows_sensors_rate_length_gaps_and_notes(tmp_path):
    rows = dot("Shin")
    result = run("inspect", write(tmp_path / "knee.csv", rows[:106] + rows[206:]))
    assert result.status == 0
    for words in (
        "Shin: acceleration with gravity, gyroscope",
        "50 Hz",
        "10.0 s (500 samples)",
        "2.00 s to 4.00 s",
        "2024-03-14 11:30:00",
        "microseconds",
    ):
        assert words in result.out


def test_goes_on_after_a_file_that_fails(tmp_path):
    write(tmp_path / "a.csv", lines(ACC, acc()))
    write(tmp_path / "b.csv", plain())
    result = run("inspect", tmp_path)
    assert result.status == 1
    assert "a.csv has no time column" in result.err
    assert result.out.startswith("b\n")
    assert run("inspect", tmp_path, "--rate", "50").status == 0


def test_join_makes_one_recording_of_each_folder_or_of_the_files_given(tmp_path):
    files = [
        write(tmp_path / day / f"{side}.csv", plain(limb=limb))
        for day in ("monday", "tuesday")
        for limb, side in enumerate(("left", "right"))
    ]
    write(tmp_path / "monday" / "notes.txt", ["Went well."])

    def recordings_and_sensors(*arguments):
        result = run("inspect", *arguments)
        assert result.status == 0
        return result.out.count("Length"), result.out.count("acceleration with gravity")

    assert recordings_and_sensors(tmp_path) == (4, 4)
    assert recordings_and_sensors(tmp_path, "--join") == (2, 4)
    assert recordings_and_sensors(files[0], files[3], "--join") == (1, 2)
    write(tmp_path / "monday" / "trunk.csv", [])
    assert "Left out a file. trunk.csv is empty" in run("inspect", tmp_path, "--join").out


def test_text_from_a_file_cannot_drive_the_terminal(tmp_path):
    result = run("inspect", write(tmp_path / "a.csv", ["Patient:,[bold]A\x1b]0;x\x07", *plain()]))
    assert "[bold]A" in result.out
    assert "\x1b" not in result.out


def test_a_tilde_is_the_home_folder_or_else_part_of_a_name(tmp_path, monkeypatch):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path))
    write(tmp_path / "a.csv", plain())
    assert run("inspect", "~/a.csv").status == 0
    for command in ("inspect", "analyze"):
        assert run(command, "~$a.xlsx").status == 1


def test_a_path_that_is_not_there(tmp_path):
    result = run("inspect", tmp_path / "absent.csv")
    assert (result.status, "does not exist" in result.err) == (1, True)


@pytest.mark.parametrize(
    "option", [("--rate", "0"), ("--rate", "nan"), ("--unit", "lb"), ("--columns", "x")]
)
def test_values_that_no_file_could_make_right_are_wrong_usage(tmp_path, option):
    assert run("inspect", write(tmp_path / "a.csv", plain()), *option).status == 2
