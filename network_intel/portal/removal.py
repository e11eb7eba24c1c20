from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from contacts.models import UserCollection
from contacts.removal import (
    LATEST_REMOVALS,
    check_erasure,
    erase_contact,
    remove_contact,
    removed_from,
    restore_contact,
)
from network_intel.portal.base import go_to, in_collection, page


@require_safe
@in_collection
def deleted(request: HttpRequest, seat: UserCollection) -> HttpResponse:
    return page(request, seat, "contacts/deleted.html", removals=removed_from(seat.collection_id)[:LATEST_REMOVALS])


@require_POST
@in_collection
def delete(request: HttpRequest, seat: UserCollection, contact_id: int) -> HttpResponse:
    remove_contact(seat, contact_id)
    messages.success(request, "Deleted. You can restore them from Deleted, above the list.")
    return go_to("contacts", seat)


@require_POST
@in_collection
def restore(request: HttpRequest, seat: UserCollection, contact_id: int) -> HttpResponse:
    return go_to("contact", seat, restore_contact(seat, contact_id))


@require_http_methods(["GET", "HEAD", "POST"])
@in_collection
def erase(request: HttpRequest, seat: UserCollection, contact_id: int) -> HttpResponse:
    if request.method != "POST":
        return page(request, seat, "contacts/erase.html", contact=check_erasure(seat, contact_id))
    erase_contact(seat, contact_id)
    messages.success(request, "Erased for good.")
    return go_to("contacts", seat)
