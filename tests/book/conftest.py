from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright


@pytest.fixture(scope="session")
def browsing(program):
    @contextmanager
    def browsing(site="file:"):
        """Yield a browser's page. Any error, and any request beyond this site, fails the test."""
        faults = []
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=program("chromium"))
            context = browser.new_context(offline=site == "file:")
            context.on(
                "request", lambda r: r.url.startswith((site, "data:")) or faults.append(r.url)
            )
            page = context.new_page()
            page.on("pageerror", lambda error: faults.append(error.message))
            page.on("dialog", lambda dialog: faults.append(dialog.message))
            page.on("console", lambda note: note.type == "error" and faults.append(note.text))
            yield page
            browser.close()
        assert faults == []

    return browsing
