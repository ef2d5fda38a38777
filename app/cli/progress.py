"""Progress with the time left, on standard error."""

import shutil
import sys
import time

from app.cli.output import say

QUIET_S = 1.0  # Work that is done within this time shows no progress.
LEAST_SHARE = 0.25  # Before that, the time left is estimated only once this share is done.
LOG_EVERY_S = 5.0  # A file's lines cannot be rewritten, so it gets a new one this often.
BAR_CHARACTERS = 20


class ProgressLine:
    """A `Progress` callback. Call `clear` before printing anything else."""

    def __init__(self, *, at_once: bool) -> None:
        self._live = sys.stderr.isatty()
        self._start = time.monotonic()
        self._next = self._start + (0 if at_once else QUIET_S if self._live else LOG_EVERY_S)
        self._width = 0
        self._told_of_compiling = False

    def __call__(self, share: float, step: str) -> None:
        from physio_motif._runtime.preparing import COMPILING

        now = time.monotonic()
        if step == COMPILING and not self._told_of_compiling:
            self._told_of_compiling = True
            self.clear()
            say(step)
        if step == COMPILING or share <= 0:
            self._start = now  # Starting up says nothing about the time that is left.
        if step == COMPILING or now < self._next:
            return
        elapsed_s = now - self._start
        can_tell = 0 < share < 1 and (elapsed_s >= QUIET_S or share >= LEAST_SHARE)
        if can_tell:
            step += f", about {_duration(elapsed_s * (1 - share) / share)} left"
        if self._live:
            self._draw(f"[{'#' * round(BAR_CHARACTERS * share):<{BAR_CHARACTERS}}] {step}")
        elif can_tell:
            say(step)
            self._next = now + LOG_EVERY_S

    def clear(self) -> None:
        if self._width:
            self._draw("")

    def _draw(self, text: str) -> None:
        text = text[: shutil.get_terminal_size().columns - 1]
        print(f"\r{text:<{self._width}}\r{text}", end="", file=sys.stderr, flush=True)
        self._width = len(text)


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, round(seconds))} s"
    return f"{seconds / 60:.0f} min" if seconds < 90 * 60 else f"{seconds / 3600:.1f} h"
