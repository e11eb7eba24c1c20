import logging
import traceback
from typing import Any


class DiscreetFormatter(logging.Formatter):
    """Logs where an exception came from and its type, but not its text, which can quote mail or a secret."""

    def __init__(self) -> None:
        super().__init__("%(asctime)s %(levelname)s %(name)s: %(message)s")

    def format(self, record: logging.LogRecord) -> str:
        record.exc_text = None
        # Celery puts the exception's text in its message as well.
        if isinstance(record.args, dict) and "exc" in record.args:
            record.args = {**record.args, "exc": str(record.args["exc"]).partition("(")[0]}
        return super().format(record)

    def formatException(self, ei: Any) -> str:
        chain: list[BaseException] = []
        error = ei[1]
        while isinstance(error, BaseException) and error not in chain:
            chain.append(error)
            error = error.__cause__ or error.__context__
        return "\nwhich led to\n".join(_describe(error) for error in reversed(chain))


def _describe(error: BaseException) -> str:
    code = getattr(error, "sqlstate", None) or getattr(error, "errno", None)
    name = f"{type(error).__module__}.{type(error).__qualname__}"
    return "".join([*traceback.format_tb(error.__traceback__), name, f" [{code}]" if code else ""])
