from django.dispatch import receiver

from contacts.models import Member
from contacts.signals import addresses_changed, member_addresses_added
from integrations.events import attach_events, drop_events


@receiver(addresses_changed)
def follow_addresses(workspace_id: int, addresses: list[str], **_: object) -> None:
    attach_events(workspace_id, addresses)


@receiver(member_addresses_added)
def drop_mail_with_self(member_id: int, addresses: list[str], **_: object) -> None:
    drop_events(Member.objects.get(pk=member_id), "contact_email = ANY(%s)", [addresses])
