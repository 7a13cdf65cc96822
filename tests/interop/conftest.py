import contextlib

import pytest
from playwright.sync_api import expect

from harness.browser import PHONE, chromium
from harness.process import PATIENCE_S

expect.set_options(timeout=PATIENCE_S * 1000)


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@contextlib.contextmanager
def watched_page(browser, **options):
    """Fails the test on a script error, a breach of the page's policy, or a request elsewhere.

    That holds for the other tabs of its context too.
    """
    context, faults = browser.new_context(locale="en-GB", **options), []
    context.on("weberror", lambda event: faults.append(event.error.message))
    context.on("console", lambda line: "Policy" in line.text and faults.append(line.text))
    context.on("request", lambda sent: "//127.0.0.1:" in sent.url or faults.append(sent.url))
    with context:
        yield context.new_page()
    assert faults == []


@pytest.fixture
def page(browser):
    with watched_page(browser) as opened:
        yield opened


@pytest.fixture
def phone(browser):
    with watched_page(browser, **PHONE) as opened:
        yield opened
