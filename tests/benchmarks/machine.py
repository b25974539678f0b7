"""What a benchmark ran on, and whether it had the cores to itself."""

import os
import platform
import re
import time
from pathlib import Path

_NOTICEABLE_SHARE = 0.1


def description():
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    processor = model[1] if model else platform.machine()
    return f"{os.cpu_count()} cores ({processor}), Python {platform.python_version()}"


class Load:
    """The processor time that other programs take from now on."""

    def __init__(self):
        self._since, self._others = time.monotonic(), _seconds_of_others()

    def remark(self):
        if self._others is None:
            return ""
        share = (_seconds_of_others() - self._others) / (time.monotonic() - self._since) / os.cpu_count()
        return f" Other programs took {share:.0%} of the cores meanwhile." * (share > _NOTICEABLE_SHARE)


def _seconds_of_others():
    totals = Path("/proc/stat")
    if not totals.exists():
        return None
    busy = sum(map(int, totals.read_text().split()[1:4])) / os.sysconf("SC_CLK_TCK")
    return busy - sum(os.times()[:4])
