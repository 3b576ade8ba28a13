"""Allocation that refuses at once what the machine cannot hold, instead of being killed while filling it."""

import math
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._errors import InputError

_ALWAYS_FITS = 256 * 2**20


def allocate(shape: tuple[int, ...], dtype: DTypeLike) -> NDArray[Any]:
    """An uninitialised array, or an `InputError` that says how much it would take."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    if size <= _ALWAYS_FITS or size <= _available():
        with suppress(MemoryError, ValueError):
            return np.empty(shape, dtype)
    raise InputError(
        f"The result, of shape {shape}, needs {size / 1e9:,.1f} GB, which is more memory than is free. "
        "Ask for fewer rows or frames at a time."
    )


def _available() -> float:
    """Bytes that can be had, as far as the system tells. Windows refuses a large allocation by itself."""
    bounds = [math.inf]
    with suppress(AttributeError, OSError, ValueError):
        bounds.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError):
        if free := re.search(r"MemAvailable:\s*(\d+) kB", Path("/proc/meminfo").read_text()):
            bounds.append(int(free[1]) * 1024)
    with suppress(OSError, ValueError):
        bounds.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min(bounds)
