"""A real Chromium for tests of pages."""

import shutil

import pytest

_DEADLINE_MS = 60_000


@pytest.fixture(scope="module")
def browser():
    executable = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if executable is None:
        pytest.skip("needs Chromium")
    playwright = pytest.importorskip("playwright.sync_api")
    playwright.expect.set_options(timeout=_DEADLINE_MS)
    with playwright.sync_playwright() as driver:
        launched = driver.chromium.launch(executable_path=executable)
        yield launched
        launched.close()


@pytest.fixture
def page(browser):
    """A new tab. `page.requested` lists the addresses it fetched; an error in a script fails."""
    context = browser.new_context()
    context.set_default_timeout(_DEADLINE_MS)
    tab, errors = context.new_page(), []
    tab.requested = []
    tab.on("request", lambda request: tab.requested.append(request.url))
    # Playwright 1.48 sets an attribute on its handler, which a built-in method refuses.
    tab.on("pageerror", lambda error: errors.append(error))
    yield tab
    context.close()
    assert not errors
