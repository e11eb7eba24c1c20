"""The web server's socket, and the names by which it is reached."""

import errno
import ipaddress
import os
import socket

from django.conf import settings
from django.core.management.base import CommandError

from network_intel.local.processes import wait_until
from network_intel.local.services import STOP_SECONDS


def bind(host: str, port: int) -> socket.socket:
    """Held here and lent to the web server, so a taken port is found first and a restart drops no connection."""
    try:
        if settings.HOME.killed_server_url().endswith(f":{port}"):
            # The web server of an `up` that was killed finishes its requests first.
            wait_until(lambda: not _is_taken(host, port), STOP_SECONDS)
        return _listen(host, port)
    except OverflowError:
        raise CommandError(f"--port must be from 0 to 65535, not {port}.") from None
    except OSError as error:
        if error.errno != errno.EADDRINUSE:
            raise CommandError(f"Cannot listen on {host}, port {port}: {error.strerror}.") from error
        server = settings.HOME.running_server()
        if server and server["url"].endswith(f":{port}"):
            raise CommandError(
                f"Port {port} is already in use: Network Intel is running at {server['url']}."
            ) from error
        raise CommandError(f"Port {port} on {host} is already in use. Choose another with --port.") from error


def _listen(host: str, port: int) -> socket.socket:
    return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)


def _is_taken(host: str, port: int) -> bool:
    try:
        _listen(host, port).close()
    except OSError as error:
        return error.errno == errno.EADDRINUSE
    return False


def local_authority(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    address = ipaddress.ip_address(host)
    if address.version == 6:
        return f"[{'::1' if address.is_unspecified else host}]:{port}"
    return f"{'127.0.0.1' if address.is_unspecified else host}:{port}"


def allow_hosts(*hosts: str) -> None:
    os.environ["NETWORK_INTEL_ALLOWED_HOSTS"] = ",".join([*settings.ALLOWED_HOSTS, *hosts])
