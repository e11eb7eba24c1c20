import statistics
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager


def report(label: str, value: str) -> None:
    print(f"{label:<72}{value}", flush=True)


@contextmanager
def timed(label: str) -> Iterator[None]:
    start = time.perf_counter()
    yield
    report(label, f"{time.perf_counter() - start:.1f} s")


def report_spread(label: str, seconds: Sequence[float]) -> None:
    report(
        label,
        f"median {statistics.median(seconds) * 1000:.0f} ms, worst {max(seconds) * 1000:.0f} ms of {len(seconds)}",
    )
