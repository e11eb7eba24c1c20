"""The product, installed outside the checkout. Its dependencies are borrowed from this environment."""

import re
import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest
import requests

from tests.support import ROOT
from tests.support.files import linkedin
from tests.support.product import Product


def run(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_it_runs_the_job_with_its_pages_styled(tmp_path, source):
    repository = tmp_path / "repository"
    shutil.copytree(ROOT, repository, ignore=shutil.ignore_patterns(".git", ".venv", ".*cache", "__pycache__"))
    if source == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, repository)
        [package] = tmp_path.glob("*.whl")
    else:
        for step in ("init", "add .", "-c user.name=test -c user.email=test@test.example commit -m test"):
            run("git", *step.split(), cwd=repository)
        package = f"git+file://{repository}"
    venv.create(tmp_path / "venv")
    [site] = tmp_path.glob("venv/lib/*/site-packages")
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    python = tmp_path / "venv/bin/python"
    run(
        python, "-m", "pip", "install", "--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed", package
    )
    shutil.rmtree(repository)
    assert str(site) in run(python, "-c", "import network_intel; print(network_intel.__file__)", cwd=tmp_path)

    with Product(tmp_path, [tmp_path / "venv/bin/network-intel"]) as product:
        product.up()
        sam = product.join()
        (tmp_path / "c.csv").write_text(linkedin(("Ada", "Park", "ada", "", "Acme", "CTO")))
        product.run("import_file", "c.csv", "--collection", sam.collection, "--member", sam.email)
        assert sam.ratings() == {"Ada Park": "low"}
        pages = "".join(requests.get(url, timeout=60).text for url in (sam.link, f"{product.url}/api/docs"))
        assets = set(re.findall(r'"(/static/[^"]+)"', pages))
        assert "Ada Park" in pages
        assert "/static/portal/portal.css" in assets
        assert {requests.get(product.url + asset, timeout=60).status_code for asset in assets} == {200}
