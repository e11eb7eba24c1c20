from urllib.parse import urlencode

from django.conf import settings

from contacts.credentials import create_sign_in_secret
from contacts.models import UserCollection

DEFAULT_PORT = 8000
SIGN_IN_LINK_PATH = "sign-in/link"


def base_url() -> str:
    running = settings.HOME.running_server() or {}
    return str(settings.PUBLIC_URL or running.get("url") or f"http://127.0.0.1:{DEFAULT_PORT}")


def sign_in_link(seat: UserCollection) -> str:
    # The secret is in the query, since paths are logged.
    query = urlencode({"collection": seat.collection.slug, "token": create_sign_in_secret(seat.user)})
    return f"{base_url()}/{SIGN_IN_LINK_PATH}?{query}"
