from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from contacts.access import access_contact
from contacts.identity.duplicates import PAIRS_SHOWN, dismiss_duplicate, possible_duplicates
from contacts.identity.merging import merge_contacts, undo_merge, visible_side
from contacts.models import ContactMerge, MergeSource
from network_intel.api.base import CollectionEndpoint, StrictSerializer
from network_intel.api.shapes import ContactRowSerializer, UserSerializer, results_of
from network_intel.merge_log import describe_merges, merge_log
from search.rows import contact_row, rollups_in, with_details


class OtherContactSerializer(StrictSerializer):
    contact_id = serializers.IntegerField(min_value=1, max_value=2**63 - 1)


class EvidenceSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField(help_text="email, phone, linkedin, name, organization or source.")
    value = serializers.CharField()


class RecordSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    label = serializers.CharField(allow_null=True, help_text="null once it is no longer this person's.")  # type: ignore[assignment]


class MergeSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    contact_id = serializers.IntegerField(help_text="The primary.")
    records = RecordSerializer(many=True)
    source = serializers.ChoiceField(MergeSource.values)  # type: ignore[assignment]
    evidence = EvidenceSerializer(many=True)
    merged_by = UserSerializer(allow_null=True)
    merged_at = serializers.DateTimeField()
    undone_by = UserSerializer(allow_null=True)
    undone_at = serializers.DateTimeField(allow_null=True)


class PairSerializer(serializers.Serializer[Any]):
    contacts = ContactRowSerializer(many=True)
    reasons = EvidenceSerializer(many=True)


class PairsSerializer(serializers.Serializer[Any]):
    count = serializers.IntegerField()
    results = PairSerializer(many=True)


class MergeEndpoint(CollectionEndpoint):
    def other_contact(self, contact_id: int) -> int:
        access_contact(self.seat, contact_id)
        return int(self.validated(OtherContactSerializer)["contact_id"])

    def reply(self, merge: ContactMerge) -> Response:
        [described] = describe_merges(self.seat, visible_side(self.seat, merge), [merge])
        return Response(MergeSerializer(described).data)


class Merge(MergeEndpoint):
    @extend_schema(request=OtherContactSerializer, responses=MergeSerializer)
    def post(self, request: Request, collection: str, id: int) -> Response:
        """Make two contacts one. The older is the primary, whichever is in the path."""
        return self.reply(merge_contacts(self.seat, id, self.other_contact(id)))


class Undo(MergeEndpoint):
    @extend_schema(request=None, responses=MergeSerializer)
    def post(self, request: Request, collection: str, id: int) -> Response:
        """Split the contact at this merge. The two sides are not merged automatically again."""
        return self.reply(undo_merge(self.seat, id))


class KeepApart(MergeEndpoint):
    @extend_schema(request=OtherContactSerializer, responses={204: None})
    def post(self, request: Request, collection: str, id: int) -> Response:
        """Say that two contacts are different people, which dismisses them as possible duplicates."""
        dismiss_duplicate(self.seat, id, self.other_contact(id))
        return Response(status=204)


class MergeLog(CollectionEndpoint):
    @extend_schema(responses=results_of(MergeSerializer))
    def get(self, request: Request, collection: str, id: int) -> Response:
        """The contact's latest merges, newest first."""
        log = merge_log(self.seat, access_contact(self.seat, id).pk)
        return Response({"results": MergeSerializer(log, many=True).data})


class PossibleDuplicates(CollectionEndpoint):
    @extend_schema(responses=PairsSerializer)
    def get(self, request: Request, collection: str) -> Response:
        """The likeliest pairs. Merge them or keep them apart, and the next ones move up."""
        count, pairs = possible_duplicates(self.seat.collection, PAIRS_SHOWN)
        involved = [contact.pk for pair in pairs for contact in pair.contacts]
        rollups = with_details(rollups_in(self.seat.collection_id)).filter(contact_id__in=involved)
        rows = {rollup.contact_id: contact_row(rollup) for rollup in rollups}
        results = [
            {"contacts": [rows[contact.pk] for contact in pair.contacts], "reasons": pair.reasons}
            for pair in pairs
            if all(contact.pk in rows for contact in pair.contacts)
        ]
        return Response({"count": count, "results": results})
