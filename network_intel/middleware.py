import codecs
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from django.conf import settings
from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.contrib.auth.views import redirect_to_login
from django.core.signals import request_started
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseNotAllowed
from django.utils.deprecation import MiddlewareMixin
from django.utils.http import parse_header_parameters
from django_htmx.http import HttpResponseClientRedirect

from integrations.files.limits import SMALL_UPLOAD_BYTES, in_words
from network_intel.portal.errors import error_response

CONTENT_SECURITY_POLICY = (
    "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'none'"
)
UPLOAD_ROUTES = {"imports", "api_imports"}
SMALL_UPLOAD_ROUTES = {"list_companies", "api_companies", "import_columns"}
DISCARD_SECONDS = 10
_BAD_CHARSET = "network_intel.bad_charset"

View = Callable[[HttpRequest], HttpResponse]


def private_responses(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", CONTENT_SECURITY_POLICY)
        response.headers.setdefault("Cache-Control", "no-store")
        return response

    return middleware


def explain_wrong_method(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if isinstance(response, HttpResponseNotAllowed):
            allowed = response["Allow"]
            response = error_response(
                request, 405, f"This address only takes {allowed}. Go back to the page it is for."
            )
            response["Allow"] = allowed
        return response

    return middleware


def optional_trailing_slash(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        request.path_info = request.path_info.rstrip("/") or "/"
        return get_response(request)

    return middleware


class SignInRequired(LoginRequiredMiddleware):
    def handle_no_permission(self, request: HttpRequest, view_func: Any) -> Any:
        is_htmx = request.headers.get("HX-Request")
        if request.method in ("GET", "HEAD") and not is_htmx:
            return super().handle_no_permission(request, view_func)
        # Afterwards, back to the page that asked: a fragment's or a form's own address is no page.
        asking = request.headers.get("HX-Current-URL") or request.headers.get("Referer", "")
        own = request.build_absolute_uri("/")
        redirect = redirect_to_login(asking[len(own) - 1 :] if asking.startswith(own) else "/")
        # htmx would follow a redirect, and put the sign-in page inside the current one.
        return HttpResponseClientRedirect(redirect.url) if is_htmx else redirect


class BodyLimit(MiddlewareMixin):
    """Refuses by the declared length and charset, before anything is read."""

    def process_request(self, request: HttpRequest) -> HttpResponseBase | None:
        if _BAD_CHARSET in request.META:
            return error_response(request, 400, "The charset in Content-Type cannot be used. Send UTF-8.")
        return None

    def process_view(self, request: HttpRequest, *_: object) -> HttpResponseBase | None:
        route = request.resolver_match and request.resolver_match.url_name
        limit = settings.MAX_UPLOAD_BYTES if route in UPLOAD_ROUTES else settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        if route in SMALL_UPLOAD_ROUTES and request.content_type == "multipart/form-data":
            limit = SMALL_UPLOAD_BYTES
        declared = request.META.get("CONTENT_LENGTH") or ""
        if declared.isdecimal() and int(declared) > limit:
            return error_response(request, 413, f"The request is larger than the limit of {in_words(limit)}.")
        # Django would read such a body as empty.
        if not declared and "chunked" in request.headers.get("Transfer-Encoding", "").lower():
            return error_response(request, 411, "Send the body with a Content-Length header.")
        return None

    def process_response(self, request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
        if response.status_code >= 400 and request.META.get("CONTENT_LENGTH") and "gunicorn.socket" in request.META:
            # These run once the reply has been sent, so a client that is listening need not send the rest.
            response._resource_closers.append(partial(_discard_body, request))  # type: ignore[attr-defined]
        return response


@receiver(request_started)
def _set_aside_bad_charset(environ: dict[str, Any], **_: object) -> None:
    """Django decodes the query with any codec that a request names, even zlib, before any middleware has run."""
    if not _has_usable_charset(environ.get("CONTENT_TYPE", "")):
        environ[_BAD_CHARSET] = environ.pop("CONTENT_TYPE")


def _has_usable_charset(content_type: str) -> bool:
    # A codec that reads escapes could make half of a surrogate pair.
    plain = r"a=+2AA-\ud800"
    try:
        name = parse_header_parameters(content_type)[1].get("charset", "utf-8")
        try:
            is_wide = codecs.lookup(name).name.startswith(("utf-16", "utf-32"))
        except LookupError:
            return True  # Django reads it as UTF-8.
        return is_wide or plain.encode().decode(name, "replace") == plain
    except (LookupError, ValueError):
        return False


def _discard_body(request: HttpRequest) -> None:
    """Many clients read no reply until they have sent it all. Closing on them would show as a broken pipe."""
    connection, deadline = request.META["gunicorn.socket"], time.monotonic() + DISCARD_SECONDS
    with suppress(OSError):
        before = connection.gettimeout()
        try:
            while (left := deadline - time.monotonic()) > 0:
                connection.settimeout(left)
                if not request.read(1 << 14):
                    break
        finally:
            connection.settimeout(before)
