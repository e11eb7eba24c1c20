from typing import Any

from rest_framework.exceptions import ValidationError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from contacts.errors import InvalidInput


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, InvalidInput):
        error = ValidationError({error.field.encode(errors="replace").decode(): [error.message]})
    return exception_handler(error, context)
