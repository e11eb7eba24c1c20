"""A file's bytes as text: unpacked, decoded and within limits. All readers go through here."""

import codecs
import gzip
import io
import zlib
from collections.abc import Iterator
from typing import IO, Any, TextIO

from integrations.files import limits
from integrations.files.errors import UnreadableFile

HEAD_BYTES = 64 * 1024

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


class Content:
    """Can be read from the start any number of times, one reading at a time."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        file.seek(0)
        self._is_gzipped = file.read(2) == b"\x1f\x8b"
        self.head = self.open_bytes(limits.MAILBOX_BYTES).read(HEAD_BYTES)
        self.marked_encoding = _marked_encoding(self.head)

    def open_bytes(self, limit: int) -> IO[bytes]:
        if self._file.seek(0, io.SEEK_END) > limit:
            raise _too_large(limit)
        self._file.seek(0)
        stream = gzip.GzipFile(fileobj=self._file, mode="rb") if self._is_gzipped else self._file
        return io.BufferedReader(_Guarded(stream, limit), limits.MIB)

    def open_text(self, limit: int, encoding: str | None = None) -> TextIO:
        """Every kind of line end reads as \\n. A byte that does not decode reads as U+FFFD."""
        return io.TextIOWrapper(self.open_bytes(limit), encoding or self.marked_encoding or "utf-8", errors="replace")

    def lines(self, encoding: str | None = None) -> Iterator[str]:
        text = self.open_text(limits.TABLE_OR_CALENDAR_BYTES, encoding)
        for number, line in enumerate(iter(lambda: text.readline(limits.LINE_CHARACTERS + 1), ""), 1):
            if len(line) > limits.LINE_CHARACTERS:
                raise UnreadableFile(f"Line {number} is longer than {limits.in_words(limits.LINE_CHARACTERS)}.")
            yield line

    def head_text(self) -> str:
        text = self.head.decode(self.marked_encoding or "utf-8", errors="replace")
        return text.replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # UTF-16 without a mark: every format starts with ASCII, whose every other byte is then zero.
    start = head[:64]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) * 0.4 and not min(even, odd):
        return "utf-16-be" if even else "utf-16-le"
    return None


def _too_large(limit: int) -> UnreadableFile:
    return UnreadableFile(f"The file holds more than {limits.in_words(limit)}, the limit for its kind. Split it.")


class _Guarded(io.RawIOBase):
    """Stops at the limit, explains a damaged archive, and leaves the underlying file open."""

    def __init__(self, stream: IO[bytes] | gzip.GzipFile, limit: int) -> None:
        self._stream, self._limit, self._read = stream, limit, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        view = memoryview(buffer)
        try:
            data = self._stream.read(len(view))
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise UnreadableFile("The gzip file is damaged or cut short. Download or pack it again.") from error
        self._read += len(data)
        if self._read > self._limit:
            raise _too_large(self._limit)
        view[: len(data)] = data
        return len(data)
