from typing import Any

from rest_framework.exceptions import ValidationError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from contacts.errors import InvalidInput


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, InvalidInput):
        error = ValidationError({error.field: [error.message]})
    response = exception_handler(error, context)
    if response is not None and isinstance(response.data, dict):
        shown = _messages if isinstance(error, ValidationError) else _encodable
        response.data = {_encodable(name): shown(detail) for name, detail in response.data.items()}
    return response


def _messages(detail: Any) -> list[str]:
    """DRF gives a list's errors as an object by position, but a field's are always a list of texts here."""
    if isinstance(detail, dict):
        return [f"Entry {index + 1}: {text}" for index, inner in detail.items() for text in _messages(inner)]
    return list(map(_encodable, detail if isinstance(detail, list) else [detail]))


def _encodable(text: str) -> str:
    """A refusal may quote the request, and JSON can hold half of a surrogate pair."""
    return text.encode(errors="replace").decode()
