import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

LOG_EVERY_SECONDS = 5


@contextmanager
def progress() -> Iterator[Callable[[str], object]]:
    """Yield a function that shows what is going on: a spinner on a terminal, an occasional line elsewhere."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status("Working") as status:
            yield lambda message: status.update(Text(message))
        return

    shown_at = time.monotonic()

    def show(message: str) -> None:
        nonlocal shown_at
        if time.monotonic() - shown_at >= LOG_EVERY_SECONDS:
            shown_at = time.monotonic()
            print(message, file=sys.stderr)

    yield show
