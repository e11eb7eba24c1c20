"""Errors as pages, or as JSON for the API."""

import sys
from http import HTTPStatus

from django.core.exceptions import DisallowedHost
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string


def error_response(request: HttpRequest, status: int, message: str) -> HttpResponse:
    if request.path.startswith(("/api/", "/identify")):
        return JsonResponse({"detail": message}, status=status)
    # Rendered without the request, so that it needs no session and no database.
    context = {"status": status, "title": HTTPStatus(status).phrase, "message": message}
    return HttpResponse(render_to_string("error.html", context), status=status)


def too_many_attempts(request: HttpRequest, seconds: int) -> HttpResponse:
    wait = f"{seconds} seconds" if seconds < 120 else f"{-(-seconds // 60)} minutes"
    response = error_response(request, 429, f"Too many attempts. Try again in {wait}.")
    response["Retry-After"] = seconds
    return response


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, DisallowedHost):
        return error_response(request, 400, "This server does not answer to that host name. Set NETWORK_INTEL_URL.")
    return error_response(request, 400, "The request is malformed, or has too many fields or files.")


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_response(request, 403, str(exception) or "You may not do this.")


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    return error_response(request, 403, "The form has expired. Go back, reload the page and try again.")


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return error_response(request, 404, "This was deleted or never existed, or is in a collection that is not yours.")


def server_error(request: HttpRequest) -> HttpResponse:
    if _has_lost_database(sys.exception()):
        response = error_response(request, 503, "The database cannot be reached. Try again in a moment.")
        response["Retry-After"] = 5
        return response
    return error_response(request, 500, "Something went wrong on the server. Its log has the cause.")


def _has_lost_database(error: BaseException | None) -> bool:
    # No code if the server never answered; class 08 is a broken connection, and 57P a server that is going down.
    code = getattr(error and error.__cause__, "sqlstate", None) or "08"
    return isinstance(error, OperationalError | InterfaceError) and code.startswith(("08", "57P"))
