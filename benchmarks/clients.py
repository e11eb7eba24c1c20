"""Many clients at once."""

from benchmarks.measure import report, report_spread
from tests.support.load import run_load
from tests.support.product import Product

SECONDS = 60


def beside_an_import(product: Product) -> None:
    product.up()
    load = run_load([product.join(name, "fund") for name in ("Sam Lee", "Kim Roy", "Nia Bell", "Oli Berg")], SECONDS)
    report(f"20 clients for {SECONDS} s", f"{load.requests:,} requests, {len(load.errors)} errors")
    report(
        "  imports beside them", f"{load.imported_records:,} records, {load.seconds_without_import:.1f} s without one"
    )
    for action, seconds in sorted(load.latencies.items()):
        report_spread(f"  {action}", seconds)
