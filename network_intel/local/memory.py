"""How much memory the embedded Postgres takes."""

from contextlib import suppress
from pathlib import Path

import psutil

LEAST_MEGABYTES = 256
_CONTAINER_LIMITS = [Path("/sys/fs/cgroup/memory.max"), Path("/sys/fs/cgroup/memory/memory.limit_in_bytes")]


def cache_settings(data: Path) -> dict[str, str]:
    """Room for the data to double, within a quarter of the machine. A small installation stays small."""
    stored = sum(file.stat().st_size for file in data.glob("base/*/*"))
    megabytes = max(min(2 * stored, _available_bytes() // 4) >> 20, LEAST_MEGABYTES)
    # Every checkpoint has each page that changes next written to the log whole.
    return {"shared_buffers": f"{megabytes}MB", "max_wal_size": f"{max(2 * megabytes, 2048)}MB"}


def _available_bytes() -> int:
    limits = [psutil.virtual_memory().total]
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            limits.append(int(path.read_text()))
    return min(limits)
