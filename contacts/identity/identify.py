from typing import Any

from django.db import transaction

from contacts.identity.intake import take_in
from contacts.models import Contact, MergeSource, UserCollection
from contacts.profiles import Profile


@transaction.atomic
def identify(seat: UserCollection, email: str, phone: str) -> dict[str, Any]:
    """Find or create the person with this address or phone, and describe their whole group."""
    profile = Profile(emails=[email] if email else [], phones=[phone] if phone else [])
    [match] = take_in(seat, [profile], MergeSource.IDENTIFY)
    primary = Contact.objects.only("emails", "phones").get(pk=match.contact_id)
    return {
        "primaryContactId": primary.pk,
        # Existing clients of this protocol read the misspelt key.
        "primaryContatctId": primary.pk,
        "emails": primary.emails,
        "phoneNumbers": primary.phones,
        "secondaryContactIds": list(primary.secondaries.order_by("id").values_list("id", flat=True)),
    }
