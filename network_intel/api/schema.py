"""The OpenAPI document, and its reference page."""

from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import ResolvedComponent

from network_intel.middleware import CONTENT_SECURITY_POLICY

_ERRORS = {
    "400": "A parameter or field cannot be used, and the keys name them; or the body cannot be read.",
    "401": "The token is missing, unknown or revoked.",
    "403": "You may see this, but not change it.",
    "404": "There is no such thing among your collections.",
    "406": "The Accept header rules out JSON.",
    "411": "The body has no Content-Length.",
    "413": "The body is too large.",
    "415": "The body's Content-Type is not one of those listed.",
    "429": "Too many requests.",
}
_TEXT = {"type": "string"}
_SHAPES = {
    "Error": {"type": "object", "properties": {"detail": _TEXT}, "required": ["detail"]},
    "FieldErrors": {"type": "object", "additionalProperties": {"type": "array", "items": _TEXT}},
}
_RETRY_AFTER = {"description": "Seconds to wait.", "required": True, "schema": {"type": "integer", "minimum": 1}}


class Schema(AutoSchema):
    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        if operation := super().get_operation(*args, **kwargs):
            can_occur = {
                "401": bool(self.view.authentication_classes),
                "403": self.method != "GET",
                "404": "{" in self.path or not self.view.authentication_classes,
                "415": "requestBody" in operation,
            }
            for status in _ERRORS:
                if can_occur.get(status, True):
                    operation["responses"].setdefault(status, self._error(status))
        return operation

    def _error(self, status: str) -> dict[str, Any]:
        shape = self._named("Error")
        if status == "400":
            shape = {"anyOf": [self._named("FieldErrors"), shape]}
        headers = {"headers": {"Retry-After": _RETRY_AFTER}} if status == "429" else {}
        return {"description": _ERRORS[status], "content": {"application/json": {"schema": shape}}, **headers}

    def _named(self, name: str) -> dict[str, Any]:
        component = ResolvedComponent(name, ResolvedComponent.SCHEMA, _SHAPES[name], name)
        self.registry.register_on_missing(component)
        return component.ref

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> Any:
        shape = super()._map_basic_serializer(serializer, direction)
        # An unknown field in a request is refused.
        return shape | {"additionalProperties": False} if direction == "request" else shape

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
