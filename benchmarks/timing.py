"""Timing functions and commands."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from statistics import median

import psutil


@dataclass(frozen=True)
class Comparison:
    work: str
    against: str
    seconds: float
    peer_seconds: float


@dataclass(frozen=True)
class Run:
    seconds: float
    gigabytes: float
    output: str


def in_turns(works, rounds, clock=time.process_time):
    """Each one's median time. They take turns, so that a busy moment slows all alike."""

    def timed(work):
        start = clock()
        work()
        return clock() - start

    times = [[timed(work) for work in works] for _ in range(rounds)]
    return [median(each) for each in zip(*times, strict=True)]


@contextmanager
def started(*arguments, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, **variables):
    """A command of oilcast. It is ended if it still runs."""
    command = [sys.executable, "-m", "oilcast", *map(str, arguments)]
    # As for users, Python keeps its bytecode.
    variables = os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | variables
    how = {"stdout": stdout, "stderr": stderr, "text": True, "env": variables}
    with psutil.Popen(command, **how) as process:
        try:
            yield process
        finally:
            with suppress(psutil.Error):
                process.kill()


def gigabytes(process):
    """What it and its workers hold together."""
    with suppress(psutil.Error):
        family = [process, *process.children(recursive=True)]
        return sum(each.memory_info().rss for each in family) / 1e9
    return 0


def oilcast(*arguments, **options):
    """Wall time, and the peak of memory."""
    with tempfile.TemporaryFile("w+") as output:
        start, peak = time.perf_counter(), 0
        with started(*arguments, stdout=output, stderr=output, **options) as process:
            while process.poll() is None:
                peak = max(peak, gigabytes(process))
                time.sleep(max(0.03, min(0.3, (time.perf_counter() - start) / 100)))
        seconds = time.perf_counter() - start
        output.seek(0)
        run = Run(seconds, peak, output.read())
    if process.returncode:
        raise SystemExit(run.output)
    return run
