from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from contacts.errors import InvalidInput
from integrations.files.queries import RECENT_IMPORTS, access_import, imports_of
from integrations.files.staging import preview_file, receive_file
from integrations.models import FileImport
from integrations.sources import remove_source
from network_intel.api.base import CollectionEndpoint, StrictSerializer
from network_intel.api.shapes import results_of


class UploadSerializer(StrictSerializer):
    file = serializers.FileField(help_text="Contact CSV, mbox (also gzipped), .eml or .ics.")
    dry_run = serializers.BooleanField(default=False, help_text="Report what would happen, and keep nothing.")


class ProblemSerializer(serializers.Serializer[Any]):
    line = serializers.IntegerField()
    reason = serializers.CharField()
    detail = serializers.CharField(allow_blank=True)
    skipped = serializers.BooleanField(help_text="false when only one value of the record was left out.")


class ImportSerializer(serializers.ModelSerializer[FileImport]):
    id = serializers.IntegerField(allow_null=True, help_text="null for a dry run.")
    processed = serializers.IntegerField()
    skip_reasons = serializers.DictField(child=serializers.IntegerField())
    problems = ProblemSerializer(many=True)
    warnings = serializers.ListField(child=serializers.CharField())
    error = serializers.CharField(allow_blank=True)

    class Meta:
        model = FileImport
        fields = (
            *("id", "filename", "format", "status", "error", "total", "processed", "added", "matched", "skipped"),
            *("events", "unmatched_events", "skip_reasons", "problems", "warnings", "created_at", "finished_at"),
        )


class Imports(CollectionEndpoint):
    parser_classes = [MultiPartParser]

    @extend_schema(operation_id="imports_list", responses=results_of(ImportSerializer))
    def get(self, request: Request, collection: str) -> Response:
        """Your latest imports into this collection, newest first."""
        return Response({"results": ImportSerializer(imports_of(self.seat)[:RECENT_IMPORTS], many=True).data})

    @extend_schema(request=UploadSerializer, responses={200: ImportSerializer, 202: ImportSerializer})
    def post(self, request: Request, collection: str) -> Response:
        """Upload one of your own files. It is read at once; poll the import until its status is no longer `running`."""
        data = self.validated(UploadSerializer)
        if len(request.FILES.getlist("file")) > 1:
            raise InvalidInput("file", "Upload one file per request.")
        with data["file"] as upload:
            if data["dry_run"]:
                report = preview_file(self.seat, upload.file, upload.name)
                return Response({**ImportSerializer(report).data, "id": None})
            report = receive_file(self.seat, upload.file, upload.name)
        location = request.build_absolute_uri(f"{request.path_info}/{report.pk}")
        return Response(ImportSerializer(report).data, 202, headers={"Location": location})


class ImportDetail(CollectionEndpoint):
    @extend_schema(responses=ImportSerializer)
    def get(self, request: Request, collection: str, id: int) -> Response:
        """An import's progress and report."""
        return Response(ImportSerializer(access_import(self.seat, id)).data)

    @extend_schema(responses={204: None})
    def delete(self, request: Request, collection: str, id: int) -> Response:
        """Forget the mail, meetings and ties that came from this file. Its contacts stay."""
        remove_source(access_import(self.seat, id).source)
        return Response(status=204)
