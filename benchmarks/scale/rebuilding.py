"""The operator's backfills, from nothing, beside their baselines."""

import json
import subprocess
from typing import Any

from benchmarks.measure import peak_memory, processor_use, report, seconds_for
from tests.support import ROOT
from tests.support.product import Product

_SIZES = {
    "events": "interaction_events",
    "stints": "contact_work_experiences",
    "edges": "contact_connections",
    "ties": "user_contact_collections",
    "rollups": "contact_relationship_rollups",
}
_MEGABYTES = """SELECT relname, pg_total_relation_size(relid) / 1000000 FROM pg_stat_user_tables
                UNION ALL SELECT 'in all', pg_database_size(current_database()) / 1000000 ORDER BY 2 DESC LIMIT 10"""


def run(product: Product, *arguments: str) -> str:
    """Without the tests' time limit."""
    process = product.start(*arguments, stderr=subprocess.PIPE)
    output, errors = process.communicate()
    if process.returncode:
        raise RuntimeError(errors[-2000:])
    return output


def inside(product: Product, module: str, call: str) -> Any:
    """Call one of this package's functions in the product's shell, and read the JSON that it prints."""
    script = f"import sys; sys.path.insert(0, {str(ROOT)!r}); from benchmarks.scale import {module} as m; m.{call}"
    return json.loads(run(product, "shell", "-v0", "-c", script) or "null")


def sql(product: Product, statement: str) -> Any:
    return inside(product, "loading", f"print_rows({statement!r})")


def rebuild(product: Product) -> float:
    with processor_use():
        with peak_memory() as peak:
            seconds = seconds_for(lambda: run(product, "backfill_ratings"))
        report("backfill_ratings: edges, strengths and rollups from nothing", f"{seconds:.1f} s, {peak.megabytes} MB")
    [counts] = sql(product, f"SELECT {', '.join(f'(SELECT count(*) FROM {table})' for table in _SIZES.values())}")
    report("  rows", ", ".join(f"{count:,} {name}" for name, count in zip(_SIZES, counts, strict=True)))
    sizes = sql(product, _MEGABYTES)
    report("  megabytes, with indexes", ", ".join(f"{size:,} {table}" for table, size in sizes))
    return seconds


def backfill_rollups(product: Product) -> None:
    # As autovacuum would leave it, so that it does not start amid a timing.
    sql(product, "VACUUM ANALYZE")
    of_ties, with_inferred = inside(product, "baselines", "bare_rollups()")
    sql(product, "TRUNCATE contact_relationship_rollups")
    seconds = seconds_for(lambda: run(product, "backfill_rollups"))
    ratios = f"{seconds / with_inferred:.1f}× the baseline's {with_inferred:.1f} s"
    report("backfill_rollups into an empty table", f"{seconds:.1f} s, {ratios}")
    report("  against a baseline without inferred counts", f"{seconds / of_ties:.1f}× its {of_ties:.1f} s")
    sql(product, "VACUUM ANALYZE")


def rebuild_index(product: Product, *, warm_up: bool) -> None:
    if warm_up:
        # A new Java process is slow for whichever of the two comes first.
        run(product, "backfill_search")
    baseline = inside(product, "baselines", "bulk_load()")
    with peak_memory() as peak:
        seconds = seconds_for(lambda: run(product, "backfill_search"))
    ratio = f"{seconds / baseline:.1f}× the baseline's {baseline:.1f} s"
    report("backfill_search", f"{seconds:.1f} s, {ratio}, {peak.megabytes} MB")
    report("  the index", f"{inside(product, 'baselines', 'index_bytes()') / 1e6:,.0f} MB")
