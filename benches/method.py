"""What the benchmarks share: the measure of error, and the cost of a process."""

import math
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Channels = dict[str, NDArray[np.float64]]
Figures = dict[str, float]

PROJECT = Path(__file__).resolve().parent.parent
TOLERANCE = 1e-3

# A child starts with its parent's peak memory, so a bare interpreter launches the command.
LAUNCHER = """
import os, resource, sys
limit = int(sys.argv[1])
resource.setrlimit(resource.RLIMIT_CPU, (limit, limit))
_, status, used = os.wait4(os.posix_spawn(sys.argv[2], sys.argv[2:], os.environ), 0)
print("\\n", os.waitstatus_to_exitcode(status), used.ru_utime + used.ru_stime, used.ru_maxrss)
"""


@dataclass
class Process:
    status: int
    cpu_seconds: float
    megabytes: float
    output: str
    errors: str


def launch(command: list[str], most_seconds: float = 3600) -> Process:
    """Runs a command, and kills it when it has used so much CPU time."""
    launcher = [sys.executable, "-I", "-S", "-c", LAUNCHER, str(math.ceil(most_seconds))]
    done = subprocess.run(launcher + command, capture_output=True, text=True, check=True)
    output, status, seconds, peak = done.stdout.rsplit(" ", 3)
    megabytes = int(peak) / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return Process(int(status), float(seconds), megabytes, output, done.stderr)


def rms_error(found: Channels, table: Channels) -> float:
    """The worst channel's RMS error over its range; NaN if any sample is."""
    return float(np.max([np.sqrt(np.mean((v - table[k]) ** 2)) / np.ptp(table[k]) for k, v in found.items()]))
