from typing import Any

from django.core.management.base import CommandParser

from contacts.credentials import create_token
from contacts.profiles import clean_text
from network_intel.management.base import ProductCommand, get_user


class Command(ProductCommand):
    help = "Print a new API token for a user. It is not shown again."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("email", metavar="EMAIL")
        parser.add_argument("--name", default="", help="what the token is for")

    def handle(self, *, email: str, name: str, **options: Any) -> None:
        self.stdout.write(create_token(get_user(email), clean_text(name, "name"))[1])
