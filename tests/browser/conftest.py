import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support import missing

expect.set_options(timeout=30_000)


# Per module: while Playwright's event loop runs, Django refuses database calls in other tests.
@pytest.fixture(scope="module")
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not path:
        missing("Chromium is not on PATH.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])


@pytest.fixture
def page(chromium):
    """Fails its test on any error in the browser's console."""
    errors = []
    with chromium.new_context() as context:
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(str(error)))
        yield page
    assert errors == []
