from django.db.models import QuerySet
from django.http import Http404

from contacts.models import UserCollection
from integrations.models import FileImport

RECENT_IMPORTS = 200


def imports_of(seat: UserCollection) -> QuerySet[FileImport]:
    """A report can name addresses from a mailbox, so only its member sees it; admins do not."""
    return FileImport.objects.filter(member_id=seat.member_id, collection_id=seat.collection_id)


def access_import(seat: UserCollection, import_id: int) -> FileImport:
    report = imports_of(seat).filter(pk=import_id).first()
    if report is None:
        raise Http404("No such import.")
    return report
