import math
import re
import statistics
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil


def report(label: str, value: str) -> None:
    print(f"{label:<72}{value}", flush=True)


@contextmanager
def timed(label: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    report(label, f"{time.perf_counter() - start:.1f} s")


def p99(values: Sequence[float]) -> float:
    return sorted(values)[math.ceil(0.99 * len(values)) - 1]


def report_spread(label: str, seconds: Sequence[float], *more: str) -> None:
    parts = [f"median {statistics.median(seconds) * 1000:.1f} ms"]
    parts += [f"p99 {p99(seconds) * 1000:.0f} ms"] if len(seconds) >= 100 else []
    report(label, ", ".join([*parts, f"worst {max(seconds) * 1000:.0f} ms of {len(seconds)}", *more]))


def seconds_for(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def report_machine_speed() -> None:
    """A shared machine's speed can change by the minute."""
    seconds = statistics.median(seconds_for(lambda: sum(n * n for n in range(5_000_000))) for _ in range(3))
    report("\nThe machine's speed: summing five million squares in Python", f"{seconds:.2f} s")


@contextmanager
def processor_use() -> Iterator[None]:
    """Of the whole machine. The host of a virtual one can withhold its cores, which lengthens every timing."""
    before = psutil.cpu_times()
    yield
    spent = {name: now - then for name, now, then in zip(before._fields, psutil.cpu_times(), before, strict=True)}
    busy, withheld = spent["user"] + spent["system"], spent.get("steal", 0)
    report("  processor time meanwhile", f"{busy:.0f} s used, {withheld:.0f} s withheld by the host")


@dataclass
class Peak:
    megabytes: int = 0


@contextmanager
def peak_memory() -> Iterator[Peak]:
    """Of the largest Python process that this one has started, at any depth: the kernel's mark of its resident size."""
    peak, done = Peak(), threading.Event()

    def look() -> None:
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error, OSError, TypeError):
                if Path(process.exe()).name.startswith("python"):
                    status = Path(f"/proc/{process.pid}/status").read_text()
                    peak.megabytes = max(peak.megabytes, int(re.search(r"VmHWM:\s*(\d+)", status)[1]) >> 10)

    def watch() -> None:
        while not done.wait(0.5):
            look()

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield peak
    finally:
        done.set()
        watcher.join()
