"""The wall time and peak memory of one child process."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class ProcessResult:
    seconds: float
    peak_bytes: int
    status: int
    """The exit status, or the negated number of the signal that terminated the process."""
    stdout: str
    stderr: str

    def summarize_error(self) -> str:
        """Returns the last line of `stderr`, truncated to fit a table cell."""
        lines = self.stderr.strip().splitlines()
        return lines[-1][:120] if lines else f"status {self.status}"


def measure_process(command: Sequence[str | Path], timeout: float) -> ProcessResult:
    with tempfile.TemporaryFile("w+") as stdout, tempfile.TemporaryFile("w+") as stderr:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr)
        watchdog = threading.Timer(timeout, child.kill)
        watchdog.daemon = True
        watchdog.start()
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        watchdog.cancel()
        stdout.seek(0)
        stderr.seek(0)
        peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return ProcessResult(seconds, peak_bytes, child.returncode, stdout.read(), stderr.read())
