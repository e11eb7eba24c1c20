"""The caller's own collections, teams, tokens and exclusions."""

from typing import Any

from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from contacts.access import seats_of
from contacts.credentials import revoke_token
from contacts.models import ApiToken, Role
from integrations.exclusions import exclude, stop_excluding
from network_intel.api.base import CollectionEndpoint, Endpoint, StrictSerializer
from network_intel.api.shapes import UserSerializer, results_of
from search.rows import user_row


class CollectionSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="collection.pk")
    slug = serializers.CharField(source="collection.slug")
    name = serializers.CharField(source="collection.name")
    role = serializers.ChoiceField(Role.values)


class MemberSerializer(UserSerializer):
    role = serializers.ChoiceField(Role.values)


class TokenSerializer(serializers.ModelSerializer[ApiToken]):
    class Meta:
        model = ApiToken
        fields = ("id", "name", "prefix", "created_at")


class ExclusionSerializer(StrictSerializer):
    id = serializers.IntegerField(read_only=True)
    value = serializers.CharField(max_length=300, help_text="An address, or a domain with its subdomains.")


class Collections(Endpoint):
    @extend_schema(operation_id="collections_list", responses=results_of(CollectionSerializer))
    def get(self, request: Request) -> Response:
        """The collections that you belong to."""
        return Response({"results": CollectionSerializer(seats_of(self.user).order_by("id"), many=True).data})


class Members(CollectionEndpoint):
    @extend_schema(operation_id="members_list", responses=results_of(MemberSerializer))
    def get(self, request: Request, collection: str) -> Response:
        """The collection's current members."""
        seats = self.seat.collection.seats.select_related("user").order_by("id")
        return Response({"results": [{**user_row(seat.user), "role": seat.role} for seat in seats]})


class Tokens(Endpoint):
    @extend_schema(operation_id="tokens_list", responses=results_of(TokenSerializer))
    def get(self, request: Request) -> Response:
        """Your API tokens. A token cannot make another, so revoking one that has leaked is enough."""
        return Response({"results": TokenSerializer(self.user.tokens.all(), many=True).data})


class TokenDetail(Endpoint):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, id: int) -> Response:
        """Revoke one of your tokens."""
        if not revoke_token(self.user, id):
            raise Http404("No such token.")
        return Response(status=204)


class Exclusions(CollectionEndpoint):
    @extend_schema(operation_id="exclusions_list", responses=results_of(ExclusionSerializer))
    def get(self, request: Request, collection: str) -> Response:
        """The addresses and domains whose mail and meetings you keep out of this workspace."""
        return Response({"results": ExclusionSerializer(self.seat.member.exclusions.all(), many=True).data})

    @extend_schema(request=ExclusionSerializer, responses={201: ExclusionSerializer})
    def post(self, request: Request, collection: str) -> Response:
        """Delete your events with an address or domain, and keep new ones out."""
        exclusion = exclude(self.seat.member, self.validated(ExclusionSerializer)["value"])
        return Response(ExclusionSerializer(exclusion).data, 201)


class ExclusionDetail(CollectionEndpoint):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, collection: str, id: int) -> Response:
        """Stop excluding. Deleted events come back when their files are imported again."""
        if not stop_excluding(self.seat.member, id):
            raise Http404("No such exclusion.")
        return Response(status=204)
