"""A headless Chromium, and pages that record whatever a self-contained file must not do."""

import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

NO_BROWSER = "the report's browser tests need Chromium or Chrome on the PATH (on Debian: apt-get install chromium)"


@pytest.fixture(scope="module")
def browser():
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(NO_BROWSER)
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=found) as launched:
        yield launched


@pytest.fixture(scope="module")
def visit(browser):
    """Open a file offline on a laptop's screen, far from the market's time zone, and wait for its last chart."""

    def open_page(path):
        page = browser.new_page(viewport={"width": 1366, "height": 768}, timezone_id="Asia/Tokyo", offline=True)
        faults, address = [], path.as_uri()
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda r: r.url.startswith((address, "data:", "blob:")) or faults.append(r.url))
        page.goto(address)
        page.wait_for_selector("body[data-state=ready]")
        return page, faults

    return open_page
