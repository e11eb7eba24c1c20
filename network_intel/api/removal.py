from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from contacts.removal import LATEST_REMOVALS, erase_contact, removed_from, restore_contact
from network_intel.api.base import CollectionEndpoint
from network_intel.api.contacts import contact_with_history
from network_intel.api.shapes import ContactSerializer, results_of


class DeletedContactSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="contact_id")
    name = serializers.CharField(source="contact.display_name")
    emails = serializers.ListField(source="contact.emails", child=serializers.CharField())
    deleted_at = serializers.DateTimeField(source="removed_at")


class DeletedContacts(CollectionEndpoint):
    @extend_schema(responses=results_of(DeletedContactSerializer))
    def get(self, request: Request, collection: str) -> Response:
        """The contacts that this collection deleted last, newest first."""
        removed = removed_from(self.seat.collection_id)[:LATEST_REMOVALS]
        return Response({"results": DeletedContactSerializer(removed, many=True).data})


class Restore(CollectionEndpoint):
    @extend_schema(request=None, responses=ContactSerializer)
    def post(self, request: Request, collection: str, id: int) -> Response:
        """Bring a deleted contact back, with their ties."""
        return Response(contact_with_history(self.seat.collection_id, restore_contact(self.seat, id)))


class Erase(CollectionEndpoint):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, collection: str, id: int) -> Response:
        """For admins: delete the person for good, with every member's events with them. This cannot be undone."""
        erase_contact(self.seat, id)
        return Response(status=204)
