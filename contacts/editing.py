"""Adding, changing and removing one contact by hand."""

from collections.abc import Set

from django.db import transaction

from contacts.access import access_contact, require_editable
from contacts.cards import refresh_cards
from contacts.errors import InvalidInput, quoted
from contacts.history import History, replace_history
from contacts.identifiers import linkedin_handle, require_email
from contacts.intake import Match, address_owners, take_in
from contacts.listing import unlist_contacts
from contacts.locks import hold_workspace
from contacts.models import Contact, ContactEmail, ContactPhone, MemberAddress, UserCollection
from contacts.profiles import Profile, phone_key
from contacts.signals import addresses_changed


@transaction.atomic
def add_contact(seat: UserCollection, profile: Profile, history: History | None = None) -> Match:
    """Someone already on record gains what is new, and the history sections that are given."""
    if profile.is_anonymous():
        raise InvalidInput("name", "Give at least a name, an email address, a phone number or a LinkedIn profile.")
    [match] = take_in(seat, [profile])
    if history:
        require_editable(seat, match.contact_id)
        replace_history(seat.workspace_id, match.contact_id, history)
        refresh_cards(seat.workspace_id, [match.contact_id])
    return match


@transaction.atomic
def change_contact(
    seat: UserCollection, contact_id: int, profile: Profile, fields: Set[str], history: History | None = None
) -> None:
    """Replace the named fields with the profile's, and the history sections that are given."""
    hold_workspace(seat.workspace_id)
    contact = access_contact(seat, contact_id)
    require_editable(seat, contact.pk)
    if "name" in fields:
        contact.name = profile.name
    if "linkedin_url" in fields:
        _set_linkedin(contact, profile.linkedin_url)
    if "emails" in fields:
        _set_emails(contact, profile.emails)
    if "phones" in fields:
        _set_phones(contact, profile.phones)
    if not (contact.name or contact.linkedin_url or contact.emails.exists() or contact.phones.exists()):
        raise InvalidInput("name", "A contact needs a name, an email address, a phone number or a LinkedIn profile.")
    contact.save(update_fields=["name", "linkedin_url", "linkedin_handle"])
    replace_history(seat.workspace_id, contact.pk, history or {})
    refresh_cards(seat.workspace_id, [contact.pk])


@transaction.atomic
def remove_contact(seat: UserCollection, contact_id: int) -> None:
    """Take the contact out of the collection. Adding them again brings their ties back."""
    hold_workspace(seat.workspace_id)
    unlist_contacts(seat.collection, [access_contact(seat, contact_id).pk])


def _set_linkedin(contact: Contact, url: str) -> None:
    handle = linkedin_handle(url) or ""
    others = Contact.objects.filter(workspace_id=contact.workspace_id).exclude(pk=contact.pk)
    if handle and others.filter(linkedin_handle=handle).exists():
        raise InvalidInput("linkedin_url", "Another contact has this LinkedIn profile.")
    contact.linkedin_url, contact.linkedin_handle = url, handle


def _set_emails(contact: Contact, emails: list[str]) -> None:
    wanted = {require_email(email): email for email in emails}
    for address, owner in address_owners(contact.workspace_id, wanted).items():
        if owner != contact.pk:
            raise InvalidInput("emails", f"Another contact has the address {quoted(address)}.")
    before = set(contact.emails.values_list("key", flat=True))
    if sending := MemberAddress.objects.filter(member__contact=contact, address__in=before - set(wanted)).first():
        raise InvalidInput("emails", f"This member sends from {quoted(sending.address)}, so it has to stay.")
    contact.emails.all().delete()
    ContactEmail.objects.bulk_create(
        ContactEmail(workspace_id=contact.workspace_id, contact=contact, key=key, value=value)
        for key, value in wanted.items()
    )
    addresses_changed.send(ContactEmail, workspace_id=contact.workspace_id, addresses=list(before ^ set(wanted)))


def _set_phones(contact: Contact, phones: list[str]) -> None:
    contact.phones.all().delete()
    ContactPhone.objects.bulk_create(
        ContactPhone(workspace_id=contact.workspace_id, contact=contact, key=key, value=value)
        for key, value in {phone_key(phone): phone for phone in phones}.items()
    )
