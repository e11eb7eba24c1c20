"""The one way in which a source finds or creates contacts. A batch costs a fixed number of statements."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from django.db import transaction
from django.db.models import Q

from contacts.access import protected_contact_ids
from contacts.cards import refresh_cards
from contacts.history import record_current_jobs
from contacts.identifiers import linkedin_handle, normalize_email, require_email
from contacts.listing import list_contacts
from contacts.locks import hold_workspace
from contacts.models import Contact, ContactEmail, ContactPhone, UserCollection
from contacts.profiles import Profile, phone_key
from contacts.signals import addresses_changed
from contacts.text import organization_key, word_key
from jobs.sql import copy_objects, reserve_ids, update_objects

_DETAILS = ["name", "linkedin_url", "linkedin_handle"]
_VALUE_FIELDS = ["workspace_id", "contact_id", "value", "key"]

Key = tuple[str, str]


@dataclass(frozen=True)
class Match:
    contact_id: int
    is_new_to_collection: bool


def address_owners(workspace_id: int, addresses: Iterable[str]) -> dict[str, int]:
    """The contact behind each normalised address that has one."""
    emails = ContactEmail.objects.filter(workspace_id=workspace_id, key__in=set(addresses))
    return dict(emails.values_list("key", "contact_id"))


@transaction.atomic
def take_in(seat: UserCollection, profiles: Sequence[Profile], *, is_news: bool = True) -> list[Match]:
    """Match each profile to a contact, creating it if need be, and put them in the seat's collection."""
    hold_workspace(seat.workspace_id)
    intake = _Intake(seat, profiles)
    contacts = [intake.match(profile) for profile in profiles]
    changed = intake.save()
    jobs = [(contact.pk, profile) for contact, profile in zip(contacts, profiles, strict=True)]
    jobs = [job for job in jobs if job[0] not in intake.protected]
    changed |= record_current_jobs(seat.workspace_id, jobs, is_news=is_news)
    refresh_cards(seat.workspace_id, changed)

    listed = list_contacts(seat.collection, (contact.pk for contact in contacts), {c.pk for c in intake.created})
    matches = []
    for contact in contacts:
        matches.append(Match(contact.pk, contact.pk in listed))
        listed.discard(contact.pk)
    return matches


class _Intake:
    def __init__(self, seat: UserCollection, profiles: Sequence[Profile]) -> None:
        self.seat = seat
        self.protected = protected_contact_ids(seat)
        self.created: list[Contact] = []
        self.updated: dict[int, Contact] = {}
        self.emails: list[ContactEmail] = []
        self.phones: list[ContactPhone] = []
        self.owners: dict[Key, Contact] = {}
        self.known_phones: set[tuple[int, str]] = set()
        self._load({key for profile in profiles for key in self._keys(profile)})
        self.spare_ids = iter(
            reserve_ids(Contact, sum(not any(key in self.owners for key in self._keys(p)) for p in profiles))
        )

    def _keys(self, profile: Profile) -> list[Key]:
        keys = [("linkedin", handle)] if (handle := linkedin_handle(profile.linkedin_url)) else []
        keys += [("email", require_email(email)) for email in profile.emails]
        return keys or [("fingerprint", self._fingerprint(profile))]

    def _fingerprint(self, profile: Profile) -> str:
        phones = sorted(map(phone_key, profile.phones))
        # Two members' bare "John Smith" may well be two people.
        context = phones or [str(self.seat.member_id), organization_key(profile.organization)]
        name = word_key(profile.name) or profile.name
        return hashlib.blake2b("\n".join([name, *context]).encode(), digest_size=16).hexdigest()

    def _load(self, keys: set[Key]) -> None:
        wanted = defaultdict(list)
        for kind, value in keys:
            wanted[kind].append(value)
        by_address = address_owners(self.seat.workspace_id, wanted["email"])
        found = Contact.objects.filter(
            Q(pk__in=set(by_address.values()))
            | (Q(linkedin_handle__in=wanted["linkedin"]) & ~Q(linkedin_handle=""))
            | (Q(fingerprint__in=wanted["fingerprint"]) & ~Q(fingerprint="")),
            workspace_id=self.seat.workspace_id,
        )
        contacts = {contact.pk: contact for contact in found.only("fingerprint", *_DETAILS)}
        self.owners = {("email", address): contacts[pk] for address, pk in by_address.items()}
        for contact in contacts.values():
            self.owners["linkedin", contact.linkedin_handle] = contact
            self.owners["fingerprint", contact.fingerprint] = contact
        self.known_phones = set(ContactPhone.objects.filter(contact__in=contacts).values_list("contact_id", "key"))

    def match(self, profile: Profile) -> Contact:
        keys = self._keys(profile)
        contact = next((self.owners[key] for key in keys if key in self.owners), None)
        if contact is None:
            contact = Contact(id=next(self.spare_ids), workspace_id=self.seat.workspace_id)
            self.created.append(contact)
            if keys[0][0] == "fingerprint":
                contact.fingerprint = keys[0][1]
                self.owners[keys[0]] = contact
        if contact.pk not in self.protected:
            self._fill_in(contact, profile)
        return contact

    def _fill_in(self, contact: Contact, profile: Profile) -> None:
        """Add what is new. What is on record stays, unless the name on record is only an address."""
        if profile.name and (not contact.name or (normalize_email(contact.name) and "@" not in profile.name)):
            contact.name = profile.name
            self.updated[contact.pk] = contact
        handle = linkedin_handle(profile.linkedin_url)
        if handle and not contact.linkedin_handle and ("linkedin", handle) not in self.owners:
            contact.linkedin_url, contact.linkedin_handle = profile.linkedin_url, handle
            self.owners["linkedin", handle] = self.updated[contact.pk] = contact
        holder = {"workspace_id": self.seat.workspace_id, "contact_id": contact.pk}
        for email in profile.emails:
            if ("email", address := require_email(email)) not in self.owners:
                self.owners["email", address] = contact
                self.emails.append(ContactEmail(value=email, key=address, **holder))
        for phone in profile.phones:
            if (contact.pk, key := phone_key(phone)) not in self.known_phones:
                self.known_phones.add((contact.pk, key))
                self.phones.append(ContactPhone(value=phone, key=key, **holder))

    def save(self) -> set[int]:
        """Write the batch, and return the contacts that it changed."""
        created_ids = {contact.pk for contact in self.created}
        copy_objects(self.created, ["id", "workspace_id", "fingerprint", *_DETAILS])
        update_objects([contact for pk, contact in self.updated.items() if pk not in created_ids], _DETAILS)
        copy_objects(self.emails, _VALUE_FIELDS)
        copy_objects(self.phones, _VALUE_FIELDS)
        if self.emails:
            addresses = [email.key for email in self.emails]
            addresses_changed.send(ContactEmail, workspace_id=self.seat.workspace_id, addresses=addresses)
        gained = {email.contact_id for email in self.emails} | {phone.contact_id for phone in self.phones}
        return created_ids | set(self.updated) | gained
