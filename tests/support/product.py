"""The installed command, run as real processes on a home of its own."""

import json
import os
import re
import subprocess
import sys
import time
import uuid
from contextlib import ExitStack, suppress
from functools import cached_property
from pathlib import Path

import psutil
import psycopg
import redis
import requests

from network_intel.local.home import Home
from network_intel.local.postgres import DATABASE, USER, EmbeddedPostgres


def eventually(condition, seconds=60, longest_pause=0.6):
    """The limit only keeps a broken test from hanging. Speed is measured in the benchmarks."""
    deadline, pause = time.monotonic() + seconds, 0.05
    while True:
        with suppress(requests.ConnectionError):
            if result := condition():
                return result
        assert time.monotonic() < deadline, "Gave up waiting."
        time.sleep(pause)
        # Asking takes the processor from whatever is being waited for.
        pause = min(pause * 1.5, longest_pause)


def all_gone(processes):
    def is_gone(process):
        try:
            return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(is_gone, processes))


class Product:
    def __init__(self, folder, command=None, **process_options):
        self.folder, self.home = Path(folder), Path(folder) / "home"
        self.command = command or [Path(sys.executable).parent / "network-intel"]
        ours = (
            "NETWORK_INTEL_",
            "DJANGO_",
            "DATABASE_URL",
            "REDIS_URL",
            "OPENSEARCH_",
            "FINDEM_",
            "GOOGLE_",
            "MICROSOFT_",
        )
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
        self.env["NETWORK_INTEL_HOME"] = str(self.home)
        # A nightly repair would hide what a test is looking for.
        self.env["NETWORK_INTEL_RECONCILE_HOUR"] = "off"
        self.options = {"cwd": folder, "text": True, **process_options}
        self.server, self._cleanup = None, ExitStack()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self, *arguments, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "env": self.env, **self.options, **options}
        return subprocess.Popen([*self.command, *map(str, arguments)], **options)

    def run(self, *arguments):
        process = self.start(*arguments)
        output, errors = process.communicate(timeout=180)
        assert process.returncode == 0, errors
        return output.strip()

    def fail(self, *arguments, **env):
        process = self.start(*arguments, env=self.env | env)
        _, errors = process.communicate(timeout=180)
        assert process.returncode != 0
        assert "Traceback" not in errors
        return errors

    def keep_postgres_running(self):
        """Until `stop`. Starting it takes half of a command's time, and test_up.py tests that."""
        home = Home(self.home)
        postgres = EmbeddedPostgres(home, dies_with_us=True)
        self._cleanup.callback(postgres.stop_if_unused)
        self._cleanup.enter_context(home.lock("postgres-users", shared=True))
        postgres.start()

    def export(self, collection):
        return json.loads(self.run("export_contacts", "--collection", collection, "--format", "json"))

    def up(self, *arguments):
        with (self.folder / "up.log").open("w") as log:
            self.server = self.start("up", "--port", 0, *arguments, stdout=log, stderr=log)
        eventually(lambda: "Ctrl-C stops everything" in self.log or self.server.poll() is not None, 180)
        assert self.server.poll() is None, self.log
        self.url = re.search(r"running at (\S+)", self.log)[1]

    def up_again(self, *arguments):
        """Keeps the last log, which what is left of that run may still be writing to."""
        (self.folder / "up.log").rename(self.folder / f"up.{len(list(self.folder.glob('up.*log')))}.log")
        self.up(*arguments)

    def database(self):
        home = Home(self.home)
        login = {"host": str(home.postgres_sockets), "user": USER, "password": home.secret("postgres")}
        return psycopg.connect(dbname=DATABASE, autocommit=True, **login)

    def redis(self):
        return redis.Redis(unix_socket_path=str(Home(self.home).valkey_socket))

    def sql(self, statement):
        with self.database() as database:
            cursor = database.execute(statement)
            return cursor.fetchall() if cursor.description else None

    @property
    def log(self):
        return (self.folder / "up.log").read_text()

    def processes(self):
        return psutil.Process(self.server.pid).children(recursive=True)

    def child(self, word):
        for process in psutil.Process(self.server.pid).children():
            with suppress(psutil.Error):
                if any(Path(part.split(" ")[0]).name == word for part in process.cmdline()):
                    return process
        return None

    def postgres_is_running(self):
        return (self.home / "postgres" / "postmaster.pid").exists()

    def stop(self):
        with self._cleanup:
            if self.server and self.server.poll() is None:
                self.server.terminate()
                assert self.server.wait(120) == 0

    def join(self, name="Sam Lee", collection=None):
        return RemoteMember(self, name, collection or f"team-{uuid.uuid4().hex[:8]}")


class RemoteMember:
    def __init__(self, product, name, collection):
        self.product, self.collection = product, collection
        self.email = f"{name.split()[0].lower()}@{collection}.example"
        self.link = product.run("add_member", self.email, "--collection", collection, "--name", name)

    @cached_property
    def headers(self):
        return {"Authorization": f"Bearer {self.product.run('create_token', self.email)}"}

    def request(self, method, path, **options):
        url = f"{self.product.url}/api/v2/collections/{self.collection}{path}"
        return requests.request(method, url, headers=self.headers, timeout=60, **options)

    @property
    def user_id(self):
        return next(
            one["id"] for one in self.request("GET", "/members").json()["results"] if one["email"] == self.email
        )

    def upload(self, content):
        response = self.request("POST", "/imports", files={"file": ("upload", content)})
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def ratings(self):
        return {row["name"]: row["reachability"] for row in self.request("GET", "/contacts").json().get("results", [])}
