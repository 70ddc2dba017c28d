"""The most memory that this process has held."""

import re
from pathlib import Path


def peak_megabytes():
    """Linux only. `getrusage` would not do: a child process inherits its parent's peak."""
    return int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024 / 1e6
