"""The forms in which addresses, domains and LinkedIn profiles are compared."""

import re
import unicodedata
from urllib.parse import unquote

from contacts.errors import InvalidInput, quoted

MAX_ADDRESS_LENGTH = 254
MAX_HANDLE_LENGTH = 200

_DOMAIN = r"(?:[\w-]+\.)+[\w-]+"
# Looser than the standard before the @: real systems hand out addresses such as k..allen@.
_ADDRESS = re.compile(rf'[^\s@<>(),;:"\[\]\\\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffd]+@{_DOMAIN}')
_LINKEDIN_PROFILE = re.compile(
    r"(?:https?:)?(?://)?(?:[\w-]+\.)*linkedin\.com/(?:mwlite/|comm/)?(?:in/([^/?#]+)|(pub/[^?#]+))", re.IGNORECASE
)


def normalize_email(text: str) -> str | None:
    """The address as it is matched, or None if the text is not one."""
    address = text.strip().lower()
    if not address.isascii():
        address = unicodedata.normalize("NFC", address)
    return address if len(address) <= MAX_ADDRESS_LENGTH and _ADDRESS.fullmatch(address) else None


def require_email(text: str, field: str = "email") -> str:
    if address := normalize_email(text):
        return address
    raise InvalidInput(field, f"{quoted(text)} is not an email address.")


def normalize_domain(text: str) -> str | None:
    """The bare domain of "acme.example", "@acme.example" or a web address."""
    domain = re.sub(r"^(?:https?://)?(?:www\.|@)?", "", text.strip().lower()).partition("/")[0]
    return domain if len(domain) <= MAX_ADDRESS_LENGTH and re.fullmatch(_DOMAIN, domain) else None


def linkedin_handle(url: str) -> str | None:
    """What identifies a person's profile in any spelling of its address, or None if it is not one."""
    match = _LINKEDIN_PROFILE.match(url.strip())
    if not match:
        return None
    handle = unicodedata.normalize("NFC", unquote(match[1] or match[2]).strip("/ ").lower())
    usable = 0 < len(handle) <= MAX_HANDLE_LENGTH and handle.isprintable() and " " not in handle
    return handle if usable else None


def linkedin_link(url: str) -> str:
    """A profile address as it was typed, made safe to link to."""
    return url if url.lower().startswith(("https://", "http://")) else f"https://{url.lstrip('/')}"
