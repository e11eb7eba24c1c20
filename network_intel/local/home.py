"""NETWORK_INTEL_HOME: where embedded data and generated secrets live. Settings read this, so it cannot use Django."""

import hashlib
import json
import os
import secrets
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fcntl import LOCK_EX, LOCK_NB, LOCK_SH, flock
from pathlib import Path
from typing import Any

from network_intel.local.errors import ServiceError

# The kernel allows a socket's path about 100 bytes, and the sockets' own names take some of them.
MAX_SOCKET_FOLDER_BYTES = 75


@dataclass(frozen=True)
class Home:
    path: Path

    @property
    def postgres_data(self) -> Path:
        return self.path / "postgres"

    @property
    def scratch(self) -> Path:
        """A short path outside the home, for what cannot be inside it. It exists only while Postgres runs."""
        digest = hashlib.sha256(os.fsencode(self.path)).hexdigest()[:12]
        return Path("/tmp") / f"network-intel-{os.geteuid()}-{digest}"

    @property
    def sockets(self) -> Path:
        inside = self.path / "run"
        # A comma would read as a list of hosts, and the others would end the path in a URL.
        usable = len(os.fsencode(inside)) <= MAX_SOCKET_FOLDER_BYTES and str(inside).isascii()
        return inside if usable and set(", ?#%").isdisjoint(str(inside)) else self.scratch / "run"

    @property
    def postgres_sockets(self) -> Path:
        return self.sockets / "pg"

    @property
    def valkey_socket(self) -> Path:
        return self.sockets / "valkey.sock"

    def create(self) -> None:
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)

    def folder(self, name: str) -> Path:
        self.create()
        folder = self.path / name
        folder.mkdir(mode=0o700, exist_ok=True)
        # Files made under sudo would lock the owner out of their own data.
        if folder.stat().st_uid != os.geteuid():
            raise ServiceError(f"{self.path} belongs to another user. Run as them, or set NETWORK_INTEL_HOME.")
        return folder

    def create_scratch(self) -> Path:
        self.scratch.mkdir(mode=0o700, exist_ok=True)
        found = self.scratch.lstat()
        if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.geteuid():
            raise ServiceError(f"{self.scratch} belongs to somebody else. Remove it, and try again.")
        return self.scratch

    def create_sockets(self) -> None:
        if self.sockets.parent == self.scratch:
            self.create_scratch()
        self.sockets.mkdir(mode=0o700, exist_ok=True)

    def secret(self, name: str) -> str:
        """Made on first use. Of two processes that start together, both end up with the same one."""
        path = self.folder("secrets") / name
        if not path.exists():
            with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
                draft.write(secrets.token_urlsafe(48))
                draft.flush()
                os.fsync(draft.fileno())
                with suppress(FileExistsError):
                    os.link(draft.name, path)
        return path.read_text().strip()

    @contextmanager
    def lock(self, name: str, *, shared: bool = False, wait: bool = True) -> Iterator[bool]:
        """Yield whether it was taken. The kernel lets go of it however the process ends."""
        with (self.folder("locks") / name).open("a") as file:
            try:
                flock(file, (LOCK_SH if shared else LOCK_EX) | (0 if wait else LOCK_NB))
            except BlockingIOError:
                taken = False
            else:
                taken = True
            yield taken

    @contextmanager
    def announce_server(self, facts: dict[str, Any]) -> Iterator[None]:
        """Tell commands that `up` is running, and how."""
        with self.lock("up", wait=False) as is_only_one:
            if not is_only_one:
                address = (self.running_server() or {}).get("url", "another address")
                raise ServiceError(f"Network Intel is already running from {self.path}, at {address}.")
            (self.path / "server.json").write_text(json.dumps(facts))
            (self.path / "serving").write_text(facts["url"])
            try:
                with self.lock("announced"):
                    yield
            finally:
                (self.path / "serving").unlink(missing_ok=True)

    def running_server(self) -> dict[str, Any] | None:
        if not (self.path / "locks" / "announced").exists():
            return None
        with self.lock("announced", shared=True, wait=False) as is_free:
            return None if is_free else dict(json.loads((self.path / "server.json").read_text()))

    def killed_server_url(self) -> str:
        """Empty unless the last `up` ended without stopping its services."""
        try:
            return "" if self.running_server() else (self.path / "serving").read_text()
        except OSError:
            return ""
