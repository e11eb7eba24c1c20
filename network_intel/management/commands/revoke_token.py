from typing import Any

from django.core.management.base import CommandError, CommandParser

from contacts.credentials import revoke_token
from network_intel.management.base import ProductCommand, get_user


class Command(ProductCommand):
    help = "Revoke one of a user's API tokens, or all of them."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("email", metavar="EMAIL")
        which = parser.add_mutually_exclusive_group(required=True)
        which.add_argument("--prefix", help="the token's first 10 characters")
        which.add_argument("--all", action="store_true")

    def handle(self, *, email: str, prefix: str | None, **options: Any) -> None:
        user = get_user(email)
        tokens = list(user.tokens.all())
        chosen = [token for token in tokens if options["all"] or (prefix or "").startswith(token.prefix)]
        if not chosen:
            known = ", ".join(token.prefix for token in tokens) or "none"
            raise CommandError(f"{user.email} has no such token. Their tokens start with: {known}.")
        for token in chosen:
            revoke_token(user, token.pk)
            self.note(f"Revoked {token.prefix}…")
