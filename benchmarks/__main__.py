"""Times the installed command on throwaway data: `make bench`, or `make bench ARGS=usual` for one part."""

import os
import platform
import sys
import tempfile
from pathlib import Path

from benchmarks import clients, graph, identity, lists, main_job
from benchmarks.measure import report_machine_speed
from benchmarks.scale import targets
from tests.support.product import Product

PARTS = {
    "usual": targets.usual,
    "large": targets.large,
    "clients": clients.beside_an_import,
    "enron": main_job.enron,
    "demo": main_job.demo,
    "files": main_job.large_files,
    "identity": identity.large_table,
    "chain": identity.long_chain,
    "employer": graph.one_employer,
    "paths": graph.paths,
    "lists": lists.lists,
}

if unknown := set(sys.argv[1:]) - set(PARTS):
    sys.exit(f"There is no part {unknown.pop()!r}. The parts are: {', '.join(PARTS)}.")
print(f"{os.cpu_count()} cores, {platform.system()} {platform.machine()}, Python {platform.python_version()}")
for name in sys.argv[1:] or PARTS:
    report_machine_speed()
    with tempfile.TemporaryDirectory() as folder, Product(Path(folder)) as product:
        PARTS[name](product)
