"""Backing up and restoring."""

from benchmarks.measure import timed
from tests.support.product import Product


def backup_and_restore(product: Product) -> None:
    with timed("backup"):
        product.run("backup", "all")
    (product.folder / "other").mkdir()
    with timed("restore, without the index"):
        Product(product.folder / "other").run("restore", product.folder / "all")
