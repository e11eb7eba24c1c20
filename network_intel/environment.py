"""Reading settings from the environment and a `.env` file, with errors that name the setting."""

import os
from datetime import date
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ
from django.core.exceptions import ImproperlyConfigured
from platformdirs import user_data_path

from network_intel.local import postgres
from network_intel.local.home import Home

if Path(".env").is_file():
    environ.Env.read_env(".env", encoding="utf-8-sig")


def text(name: str, default: str = "") -> str:
    return os.environ.get(name, "").strip() or default


def number(name: str, default: int) -> int:
    value = text(name, str(default))
    if not value.isdecimal() or not int(value):
        raise ImproperlyConfigured(f"{name} must be a whole number above zero, not {value!r}.")
    return int(value)


def day(name: str, default: str = "") -> date | None:
    value = text(name, default)
    try:
        return date.fromisoformat(value) if value else None
    except ValueError:
        raise ImproperlyConfigured(f"{name} must be a date such as 2002-01-15, not {value!r}.") from None


def url(name: str, schemes: tuple[str, ...]) -> str:
    value = text(name)
    try:
        urlsplit(value).port  # noqa: B018 - reading it is the check
    except ValueError:
        # Neither message repeats the value, which may hold a password.
        raise ImproperlyConfigured(f"{name} has a malformed host or port. Percent-encode its password.") from None
    if value and urlsplit(value).scheme not in schemes:
        raise ImproperlyConfigured(f"{name} must start with {' or '.join(f'{scheme}://' for scheme in schemes)}.")
    return value


def home() -> Home:
    return Home(Path(text("NETWORK_INTEL_HOME") or user_data_path("network-intel")).expanduser().resolve())


def database(database_url: str, home: Home) -> dict[str, Any]:
    if database_url:
        found = dict(environ.Env.db_url_config(database_url))
    else:
        found = {
            "ENGINE": "django.db.backends.postgresql",
            "HOST": str(home.postgres_sockets),
            "PORT": 5432,
            "NAME": postgres.DATABASE,
            "USER": postgres.USER,
            "PASSWORD": home.secret("postgres"),
        }
    options = {"connect_timeout": 10, **found.get("OPTIONS", {})}
    return {**found, "OPTIONS": options, "CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}
