import factory

from connections.models import BridgeType, ContactConnection, EdgeKind
from contacts.models import Organization


class OrganizationFactory(factory.django.DjangoModelFactory):
    class Meta:
        model = Organization

    name = "Acme"
    name_key = factory.Sequence(lambda number: f"acme {number}")


class OverlapFactory(factory.django.DjangoModelFactory):
    class Meta:
        model = ContactConnection

    kind = EdgeKind.WORK_OVERLAP
    bridge_entity_type = BridgeType.ORGANIZATION
    strength_score = 0
    metadata = factory.Dict({})
