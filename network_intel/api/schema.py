"""The OpenAPI document, and its reference page."""

from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema

from network_intel.middleware import CONTENT_SECURITY_POLICY

_ERRORS = {
    "400": "A parameter or field cannot be used. The keys name them.",
    "401": "The token is missing, unknown or revoked.",
    "403": "You may see this, but not change it.",
    "404": "There is no such thing among your collections.",
    "413": "The body is too large.",
    "429": "Too many requests. Retry-After says how long to wait.",
}


class Schema(AutoSchema):
    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        for status, description in _ERRORS.items() if operation else ():
            content = {"application/json": {"schema": {"type": "object"}}}
            operation["responses"].setdefault(status, {"description": description, "content": content})  # type: ignore[index]
        return operation

    def _is_list_view(self, serializer: Any = None) -> bool:
        # Lists come inside an object, never as a bare array.
        return False


class BearerScheme(OpenApiAuthenticationExtension):
    target_class = "network_intel.api.auth.BearerAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


@login_not_required
@require_safe
def reference_page(request: HttpRequest) -> HttpResponse:
    response = render(request, "api_docs.html")
    # Swagger UI sets style attributes.
    response["Content-Security-Policy"] = f"{CONTENT_SECURITY_POLICY}; style-src 'self' 'unsafe-inline'"
    return response
