from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from contacts.models import UserCollection
from integrations.files.errors import UnreadableFile
from integrations.files.limits import in_words
from integrations.files.queries import RECENT_IMPORTS, access_import, imports_of
from integrations.files.staging import receive_file
from integrations.sources import remove_source
from network_intel.portal.base import go_to, in_collection, page


@require_http_methods(["GET", "HEAD", "POST"])
@in_collection
def imports(request: HttpRequest, seat: UserCollection) -> HttpResponse:
    if request.method == "POST":
        _receive_uploads(request, seat)
        return go_to("imports", seat)
    return page(
        request,
        seat,
        "imports/imports.html",
        reports=imports_of(seat)[:RECENT_IMPORTS],
        max_bytes=settings.MAX_UPLOAD_BYTES,
        max_size=in_words(settings.MAX_UPLOAD_BYTES),
    )


@require_safe
@in_collection
def import_report(request: HttpRequest, seat: UserCollection, import_id: int) -> HttpResponse:
    return page(request, seat, "imports/report.html", report=access_import(seat, import_id))


@require_POST
@in_collection
def remove_import(request: HttpRequest, seat: UserCollection, import_id: int) -> HttpResponse:
    report = access_import(seat, import_id)
    remove_source(report.source)
    messages.success(request, f"The mail, meetings and ties from {report.filename} are gone. Its contacts stay.")
    return go_to("imports", seat)


def _receive_uploads(request: HttpRequest, seat: UserCollection) -> None:
    uploads = request.FILES.getlist("file")
    if not uploads:
        messages.error(request, "Choose a file to import.")
    for upload in uploads:
        with upload:
            try:
                receive_file(seat, upload.file, upload.name or "upload")  # type: ignore[arg-type]
            except UnreadableFile as error:
                messages.error(request, f"{upload.name} was not imported. {error.message}")
