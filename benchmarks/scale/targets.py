"""Everything that has a target, at the usual size and at ten times that."""

from collections.abc import Iterator
from contextlib import contextmanager
from random import Random

from benchmarks.measure import peak_memory, processor_use, report, report_spread, seconds_for, timed
from benchmarks.scale import importing, listing, rebuilding
from benchmarks.scale.client import Client
from benchmarks.scale.population import COLLECTION, HUBS, LARGE, USUAL, Population
from network_intel.local.opensearch import LocalOpenSearch
from tests.support.product import Product, RemoteMember

OTHERS = 400
REQUESTS = 500

# Figures of the usual size, for the large one to be compared with.
_usual: dict[str, float] = {}

_HUBS = f"""SELECT id, count(*) FROM (
                SELECT contact_a_id FROM contact_connections WHERE kind = 'work_overlap'
                UNION ALL SELECT contact_b_id FROM contact_connections WHERE kind = 'work_overlap') ends (id)
            WHERE id IN (SELECT contact_id FROM collection_contacts) GROUP BY id ORDER BY 2 DESC, 1 LIMIT {HUBS}"""


def usual(product: Product) -> None:
    population = Population(USUAL)
    with _filled(product, population) as figures, LocalOpenSearch(heap="1g") as server:
        _read(product, population, server, figures)
        _usual.update(figures)
        _write(product, population)


def large(product: Product) -> None:
    population = Population(LARGE)
    with _filled(product, population) as figures, LocalOpenSearch(heap="2g") as server:
        _read(product, population, server, figures)
    for name in sorted(figures.keys() & _usual.keys()):
        report(f"Against the usual size: {name}", f"{figures[name] / _usual[name]:.1f}×")


@contextmanager
def _filled(product: Product, population: Population) -> Iterator[dict[str, float]]:
    print(f"\n{population.contacts:,} contacts")
    product.env["NETWORK_INTEL_API_RATE"] = "1000000"
    product.run("migrate")
    with timed("Loading the sources"):
        rebuilding.inside(product, "loading", f"load({population.contacts})")
    # A second Product on the same home keeps Postgres running while the first starts and stops `up`.
    with Product(product.folder) as keeper:
        keeper.keep_postgres_running()
        figures = {"rebuild": rebuilding.rebuild(product)}
        rebuilding.backfill_rollups(product)
        yield figures


def _read(product: Product, population: Population, server: LocalOpenSearch, figures: dict[str, float]) -> None:
    hubs = dict(rebuilding.sql(product, _HUBS))
    cursor = ""
    for backend in ("postgres", "opensearch"):
        if backend == "opensearch":
            product.env["OPENSEARCH_URL"] = server.url
            rebuilding.rebuild_index(product, warm_up=population.contacts == USUAL)
        with _serving(product) as sam, listing.bare_server(product.env) as bare:
            api = Client(f"{product.url}/api/v2/collections/{COLLECTION}", sam.headers)
            medians = listing.time_lists(api, bare, population, backend, REQUESTS)
            figures |= {f"list on {backend}, {kind}": seconds for kind, seconds in medians.items()}
            cursor = cursor or listing.deep_cursor(api)
            listing.time_deep_page(api, cursor, backend)
            if backend == "postgres":
                _paths(api, population, hubs)


def _paths(api: Client, population: Population, hubs: dict[int, int]) -> None:
    # The members' own contacts come first.
    others = Random(4).sample(range(100, population.contacts), OTHERS)
    # The first round may have to read from disk.
    for label in (f"Three-hop paths, {HUBS} hubs included", "The same once more"):
        seconds = [api.get(f"/contacts/{pk}/deep_connection_paths").seconds for pk in [*others, *hubs]]
        report_spread(label, seconds)
        report_spread(f"  hubs alone, of {min(hubs.values())} to {max(hubs.values())} edges", seconds[OTHERS:])


def _write(product: Product, population: Population) -> None:
    with peak_memory() as peak:
        seconds = seconds_for(lambda: rebuilding.run(product, "reconcile", "--check"))
    report("reconcile --check, the index included", f"{seconds:.0f} s, {peak.megabytes} MB")
    for backend in ("opensearch", "postgres"):
        with _serving(product) as sam:
            if backend == "postgres":
                importing.new_member(product, population)
                importing.mailbox_import(product, population)
            importing.changes(sam, backend)
            importing.changes_during_import(sam, RemoteMember(product, "M1", COLLECTION), backend)
        product.env.pop("OPENSEARCH_URL", None)
        rebuilding.inside(product, "loading", "finish_work()")


@contextmanager
def _serving(product: Product) -> Iterator[RemoteMember]:
    with processor_use(), peak_memory() as peak:
        product.up()
        yield RemoteMember(product, "Sam Lee", COLLECTION)
        product.stop()
    report("  the largest Python process meanwhile", f"{peak.megabytes} MB")
