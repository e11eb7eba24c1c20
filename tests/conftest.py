import subprocess
from contextlib import ExitStack

import pytest
import redis
import requests
from django.conf import settings as django_settings
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings

from jobs.backfills import Pace
from network_intel.local import services
from network_intel.local.errors import ServiceError
from network_intel.local.home import Home
from network_intel.local.opensearch import LocalOpenSearch
from network_intel.local.postgres import EmbeddedPostgres
from network_intel.local.supervisor import Supervisor
from search import opensearch
from search.mirror import client
from search.mirror.rebuild import full_rebuild
from tests.support import missing
from tests.support.product import Product
from tests.support.smtp import smtp_server
from tests.support.team import TODAY, Member

hypothesis_settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
hypothesis_settings.load_profile("seeded")


@pytest.fixture(scope="session")
def django_db_modify_db_settings():
    """pytest-django runs this before it creates the test database."""
    with Supervisor() as supervisor:
        try:
            supervisor.add(EmbeddedPostgres(django_settings.HOME, dies_with_us=True))
            supervisor.add(services.valkey(django_settings.HOME))
        except ServiceError as error:
            missing(f"Postgres or Valkey could not be started: {error}")
        # To commands called from tests, these are now services that somebody else runs.
        django_settings.EMBEDDED_POSTGRES = False
        yield


@pytest.fixture
def redis_client(django_db_setup):
    client = redis.Redis.from_url(django_settings.REDIS_URL)
    client.flushall()
    return client


@pytest.fixture(autouse=True)
def _scoring_day(settings):
    settings.NETWORK_INTEL_AS_OF = TODAY


@pytest.fixture
def smtp(settings):
    with smtp_server() as mailbox:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", mailbox.port
        settings.DEFAULT_FROM_EMAIL = "intel@fund.example"
        yield mailbox


@pytest.fixture
def sam(db):
    """The admin of the collection `fund`."""
    return Member("sam@fund.example", name="Sam Lee")


@pytest.fixture
def kim(sam):
    """Sam's teammate."""
    return Member("kim@fund.example", name="Kim Roy")


@pytest.fixture
def neighbour(sam):
    """In another collection of Sam's workspace."""
    return Member("nia@fund.example", "studio", workspace_slug="fund", name="Nia Bell")


@pytest.fixture
def outsider(db):
    """In another workspace."""
    return Member("oli@rival.example", "rival", name="Oli Berg")


@pytest.fixture
def ada(sam):
    """The id of a contact in `fund`."""
    return sam.add_contact("ada@acme.example", name="Ada Park")


@pytest.fixture(scope="session")
def opensearch_server():
    with ExitStack() as stack:
        try:
            # The optimising compiler costs more than it saves in so short a life.
            server = stack.enter_context(LocalOpenSearch(java_options=["-XX:TieredStopAtLevel=1"]))
        except ServiceError as error:
            missing(f"OpenSearch could not be started: {error}")
        yield server


@pytest.fixture
def cluster(opensearch_server):
    """The server, with no index in it."""
    if not opensearch_server.process:
        opensearch_server.start()
    requests.delete(f"{opensearch_server.url}/*", timeout=60).raise_for_status()
    return opensearch_server


@pytest.fixture
def mirror(db, settings, cluster, monkeypatch):
    """A live index. From here on, Member.search fails unless OpenSearch answered."""
    settings.OPENSEARCH_URL = cluster.url
    monkeypatch.setattr(client, "_paused_until", {})
    # A busy test machine must not turn into a fallback.
    monkeypatch.setattr(opensearch, "READ_SECONDS", 60)
    monkeypatch.setattr(Member, "backend", "opensearch")
    full_rebuild().run(Pace())
    return cluster


@pytest.fixture
def new_product(tmp_path):
    """It has never been run."""
    with Product(tmp_path) as installed:
        yield installed


@pytest.fixture(scope="session")
def migrated_home(tmp_path_factory, worker_id):
    """Made once for all test processes, since migrating takes several seconds."""
    shared = tmp_path_factory.getbasetemp()
    template = Product(shared if worker_id == "master" else shared.parent)
    with Home(template.folder).lock("template"):
        if not template.home.exists():
            template.run("migrate")
    return template.home


def _product_from(home, folder):
    product = Product(folder)
    product.env["NETWORK_INTEL_WORKER_PROCESSES"] = "2"
    # With its owners, since under root Postgres runs as somebody else.
    subprocess.run(["cp", "-a", home, product.home], check=True)
    return product


@pytest.fixture
def product(tmp_path, migrated_home):
    with _product_from(migrated_home, tmp_path) as installed:
        yield installed


@pytest.fixture(scope="session")
def live(tmp_path_factory, migrated_home):
    """One running product with real workers. Tests keep apart by each making a workspace."""
    with _product_from(migrated_home, tmp_path_factory.mktemp("live")) as installed:
        # An operator's own files must not stand in for our packages.
        (installed.folder / "lists.py").write_text("raise RuntimeError('Not the package.')")
        installed.up()
        yield installed


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a server run in one process, so that it is started once. Slow ones go first."""
    items.sort(key=lambda item: {"product", "new_product"}.isdisjoint(item.fixturenames))
    for item in items:
        if "opensearch_server" in item.fixturenames or "opensearch" in item.name:
            item.add_marker(pytest.mark.xdist_group("opensearch"))
        elif "live" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("live"))
