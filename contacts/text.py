"""Tidying and folding text. Folding is done here, not in the database, so that it never depends on a locale."""

import re
import unicodedata
from functools import lru_cache

MAX_TEXT_LENGTH = 255
MAX_WORD_LENGTH = 100

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u200b\ufeff\ud800-\udfff]")
_WORD = re.compile(r"[^\W_]+")
_APOSTROPHES = re.compile("['’]")
_UNSPACED_SCRIPT = re.compile("[\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af]")
# Letters whose stroke or ligature Unicode does not treat as an accent.
_PLAIN_LETTERS = str.maketrans(
    {"ø": "o", "ł": "l", "đ": "d", "ð": "d", "ħ": "h", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"}
)
_LEGAL_FORMS = frozenset(
    """ab ag bv co corp corporation gmbh inc incorporated limited llc llp lp ltd nv oy plc pte pty sa sarl sas
    srl""".split()
)


def tidy(text: str) -> str:
    """One line with single spaces and nothing that Postgres cannot store."""
    if text.isascii() and text.isprintable():
        return " ".join(text.split())
    return unicodedata.normalize("NFC", " ".join(_CONTROLS.sub(" ", text).split()))


def fold(text: str) -> str:
    """Lower case without accents."""
    if text.isascii():
        return text.lower()
    parts = unicodedata.normalize("NFKD", text).casefold()
    bare = "".join(character for character in parts if not unicodedata.combining(character))
    return unicodedata.normalize("NFC", bare).translate(_PLAIN_LETTERS)


def words(text: str) -> list[str]:
    return [word[:MAX_WORD_LENGTH] for word in _WORD.findall(fold(text))]


def word_key(text: str) -> str:
    """Equal for texts that differ only in case, accents, spacing and punctuation."""
    return " ".join(words(text))[:MAX_TEXT_LENGTH]


def is_unspaced(text: str) -> bool:
    return not text.isascii() and bool(_UNSPACED_SCRIPT.search(text))


def name_key(name: str) -> str:
    """Equal for "Park, Ada" and "Ada Park". Empty for an address that stands in for a name."""
    return "" if "@" in name else " ".join(sorted(words(name)))[:MAX_TEXT_LENGTH]


def search_words(*texts: str) -> str:
    """The words by whose beginnings the texts can be found."""
    text = " ".join(texts)
    found = set(words(f"{text} {_APOSTROPHES.sub('', text)}" if _APOSTROPHES.search(text) else text))
    # Chinese, Japanese and Korean names have no spaces, so a given name starts inside the word.
    for word in [word for word in found if is_unspaced(word)]:
        found.update(word[start:] for start in range(1, len(word)))
    return " ".join(sorted(found))


@lru_cache(maxsize=10_000)
def organization_key(name: str) -> str:
    """Equal for "Acme, Inc." and "ACME"."""
    parts = words(re.sub(r"\b(\w)\.(?=\w\b)", r"\1", name))
    while len(parts) > 1 and parts[-1] in _LEGAL_FORMS:
        parts.pop()
    return (" ".join(parts) or fold(tidy(name)))[:MAX_TEXT_LENGTH]
