import io

from integrations.files.formats import read_file
from integrations.files.reading import ContactRow
from integrations.records import Skipped


def read(content):
    """The reading, with its items in a list."""
    reading = read_file(io.BytesIO(content.encode() if isinstance(content, str) else content))
    reading.items = list(reading.items)
    return reading


def profiles(content):
    return [item.profile for item in read(content).items if isinstance(item, ContactRow)]


def skips(content):
    return [(item.line, item.reason) for item in read(content).items if isinstance(item, Skipped)]
