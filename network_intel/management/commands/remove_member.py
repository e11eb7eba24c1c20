from typing import Any

from django.core.management.base import CommandParser

from contacts.teams import remove_member
from network_intel.management.base import ProductCommand, get_collection, get_seat


class Command(ProductCommand):
    help = "Take a member out of a collection. Their ties stop counting there."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("email", metavar="EMAIL")
        self.add_collection_argument(parser)

    def handle(self, *, email: str, collection: str, **options: Any) -> None:
        seat = get_seat(email, get_collection(collection))
        remove_member(seat)
        self.settle(seat.workspace_id)
        self.note(f"{seat.user.email} has left {seat.collection.slug}.")
