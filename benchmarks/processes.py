"""The time and peak memory of a whole process."""

import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
from contextlib import suppress
from typing import NamedTuple

import psutil

SAMPLE_S = 0.02  # The memory in use is read at this interval.
COMMAND = shutil.which("physio-motif", path=sysconfig.get_path("scripts"))


class Usage(NamedTuple):
    seconds: float
    main_mb: float
    all_mb: float
    """With the workers. Pages that the processes share count once for each."""
    output: str


def run(*arguments: object, **environment: str) -> Usage:
    main = total = 0
    with tempfile.TemporaryFile() as log:
        start = time.perf_counter()
        process = psutil.Popen(
            list(map(str, arguments)), stdout=log, stderr=log, env=os.environ | environment
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                sizes = [one.memory_info().rss for one in (process, *process.children())]
                main, total = max(main, sizes[0]), max(total, sum(sizes))
            with suppress(subprocess.TimeoutExpired):
                process.communicate(timeout=SAMPLE_S)
        seconds = time.perf_counter() - start
        log.seek(0)
        output = log.read().decode(errors="replace")
    if process.returncode:
        sys.exit(output)
    return Usage(seconds, main / 1e6, total / 1e6, output)
