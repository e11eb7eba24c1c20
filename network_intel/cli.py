"""The `network-intel` command."""

import atexit
import gc
import io
import os
import signal
import sys
from contextlib import nullcontext
from types import FrameType

from django.core.exceptions import ImproperlyConfigured

from network_intel.apps import GC_THRESHOLD
from network_intel.local.errors import ServiceError

# Django's own commands that need the database. Ours start it themselves, once their arguments are checked.
_DJANGO_DATABASE_COMMANDS = {
    "changepassword",
    "clearsessions",
    "dbshell",
    "dumpdata",
    "makemigrations",
    "migrate",
    "shell",
    "showmigrations",
    "sqlmigrate",
}


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "network_intel.settings")
    # Collecting while Django loads, and again while Python exits, is a noticeable part of a short command.
    gc.set_threshold(GC_THRESHOLD)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    for stop_signal in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        # Under nohup, a hang-up stays ignored.
        if stop_signal != signal.SIGHUP or signal.getsignal(stop_signal) != signal.SIG_IGN:
            signal.signal(stop_signal, _interrupt)
    try:
        _run(["network-intel", *sys.argv[1:]])
    except KeyboardInterrupt:
        sys.exit("Interrupted.")
    except BrokenPipeError:
        # The reader has all it wants, as with `| head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except (ImproperlyConfigured, ServiceError) as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        sys.exit(f"Error: {error.filename}: {error.strerror}." if error.filename else f"Error: {error}")


def _run(arguments: list[str]) -> None:
    from django.conf import settings
    from django.core.management import execute_from_command_line

    from network_intel.local.database import database_running

    # Django would hide a bad setting behind "Unknown command".
    settings.INSTALLED_APPS  # noqa: B018
    needs_database = _DJANGO_DATABASE_COMMANDS.intersection(arguments[1:2])
    with database_running() if needs_database else nullcontext():
        execute_from_command_line(arguments)


def _interrupt(number: int, frame: FrameType | None) -> None:
    """Unwind once, so that services are stopped; a second signal must not cut that short."""
    if sys.argv[1:2] != ["shell"]:
        for stop_signal in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(stop_signal, lambda *_: None)
    raise KeyboardInterrupt
