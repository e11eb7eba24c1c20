"""Starting and stopping child processes so that none is left behind."""

import ctypes
import importlib.util
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from network_intel.local.errors import ServiceError

_PR_SET_PDEATHSIG = 1


def spawn(command: Sequence[object], *, on_orphan: int | None = None, **options: Any) -> "subprocess.Popen[bytes]":
    """Start a process in its own session, out of reach of the terminal's Ctrl-C.

    On Linux it receives the signal `on_orphan` if this process dies, even by SIGKILL.
    """
    if on_orphan and sys.platform == "linux":
        prctl = ctypes.CDLL(None).prctl
        options["preexec_fn"] = lambda: prctl(_PR_SET_PDEATHSIG, int(on_orphan))
    return subprocess.Popen(
        [str(part) for part in command], stdin=subprocess.DEVNULL, start_new_session=True, **options
    )


def package_folder(name: str) -> Path:
    """Where a package of binaries is installed, without running its Python layer."""
    spec = importlib.util.find_spec(name)
    if spec is None or spec.origin is None:
        raise ServiceError(f"The package {name} is not installed. Install it, or set DATABASE_URL and REDIS_URL.")
    return Path(spec.origin).parent


def wait_until(condition: Callable[[], object], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.01)
    return True


def is_listening(socket_path: Path) -> bool:
    with socket.socket(socket.AF_UNIX) as probe:
        return probe.connect_ex(str(socket_path)) == 0


def kill_group(process: "subprocess.Popen[bytes]") -> None:
    """End the process and whatever it started."""
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()
