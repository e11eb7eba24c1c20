"""Telling the encoding of a table that does not mark it."""

import re

from integrations.files import limits
from integrations.files.content import Content

_SAMPLE_BYTES = 200_000
_CYRILLIC_WORD = re.compile("[А-ЯЁІЇЄ]?[а-яёіїє]*")
_OTHER_SCRIPTS = ["cp1251", "koi8_r", "cp1253", "cp1255", "cp1256", "cp932", "euc_jp", "gb18030", "big5", "cp949"]


def table_encoding(content: Content) -> tuple[str, bool]:
    """The encoding, and whether it is a guess."""
    if content.marked_encoding:
        return content.marked_encoding, False
    # The first accent may be on the last line, so the file is read until there are enough of them.
    sample = bytearray()
    stream = content.open_bytes(limits.TABLE_OR_CALENDAR_BYTES)
    while len(sample) < _SAMPLE_BYTES and (line := stream.readline(limits.LINE_CHARACTERS)):
        if not line.isascii():
            sample += line
    # One damaged byte must not turn every accent of a UTF-8 file into two wrong letters.
    decoded = re.findall(r"[^\x00-\x7f]", sample.decode(errors="replace"))
    return ("utf-8", False) if decoded.count("\ufffd") * 2 <= len(decoded) else (_guess(bytes(sample)), True)


def _guess(sample: bytes) -> str:
    # In Latin scripts accented letters stand among plain ones; in the others, whole words are outside ASCII.
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if sum(len(run) for run in runs if len(run) > 2) * 3 < sum(map(len, runs)):
        return "cp1252"
    # A few names are too little for statistics, but only the right code page capitalises them all properly.
    if all(_CYRILLIC_WORD.fullmatch(run.decode("cp1251", errors="replace")) for run in runs):
        return "cp1251"

    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_OTHER_SCRIPTS).best()
    return best.encoding if best else "cp1252"
