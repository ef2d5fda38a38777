import sys
from types import SimpleNamespace

import pytest

from app.cli import progress
from app.cli.progress import ProgressLine
from physio_motif._runtime.preparing import COMPILING


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(progress, "time", SimpleNamespace(monotonic=lambda: clock.now))
    return clock


def test_a_log_gets_the_compile_message_once_and_a_line_now_and_then(clock, capsys):
    line = ProgressLine(at_once=True)
    steps = [(0, 0, COMPILING), (1, 0, COMPILING), (10, 0, "0"), (12, 0.1, "1"), (13, 0.2, "2")]
    for clock.now, share, step in [*steps, (610, 0.5, "5")]:
        line(share, step)
    out, err = capsys.readouterr()
    assert (out, err.splitlines()) == (
        "",
        [COMPILING, "1, about 18 s left", "5, about 10 min left"],
    )


def test_the_first_moment_gives_no_time_left(clock, capsys):
    ProgressLine(at_once=True)(0.01, "0 of 2 analysed")
    assert capsys.readouterr().err == ""


def test_a_terminal_gets_one_line_that_is_wiped_and_quick_work_none(clock, capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    line = ProgressLine(at_once=False)
    line(0.1, "Reading")
    line.clear()
    assert capsys.readouterr().err == ""
    clock.now = 4.0
    line(0.5, "Searching")
    shown = capsys.readouterr().err.split("\r")[-1]
    assert shown == "[##########          ] Searching, about 4 s left"
    line.clear()
    assert capsys.readouterr().err == f"\r{' ' * len(shown)}\r"
