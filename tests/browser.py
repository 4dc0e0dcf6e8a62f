"""The one headless browser of a test session."""

import os

import pytest

from benchmarks.support.editing import FLAGS, browser_path


def missing(what):
    if os.environ.get("CI", "").lower() == "true":
        pytest.fail(f"CI must run the browser tests, but {what}.")
    pytest.skip(f"The browser tests did not run: {what}.")


@pytest.fixture(scope="session")
def browser():
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        missing("Playwright is not installed")
    if browser_path() is None:
        missing("there is no Chromium or Chrome on PATH")
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=browser_path(), args=FLAGS)
        yield launched
        launched.close()
