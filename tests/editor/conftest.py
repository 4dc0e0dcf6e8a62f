"""An editor on a loopback port of its own, and a user at it."""

import pytest

from benchmarks.support.editing import LAPTOP, PATIENCE_SECONDS, User, running_editor
from tests.browser import missing
from tests.editor.firefox import Page, firefox_path, running_firefox


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("editing") / "designs"
    folder.mkdir()
    with running_editor(folder) as running:
        yield running


@pytest.fixture(scope="session")
def window(browser):
    """One for all tests, since a window takes far longer to open than a tab. A blank tab keeps it open."""
    context = browser.new_context(viewport=LAPTOP, reduced_motion="reduce")
    context.set_default_timeout(1000 * PATIENCE_SECONDS)
    context.new_page()
    yield context
    context.close()


@pytest.fixture
def new_tab(window):
    """Opens a tab for a server. Any exception in it, and any request to another address, fails the test."""
    pages, faults = [], []

    def opened(server):
        page, origin = window.new_page(), server.address.partition("?")[0]
        page.on("pageerror", lambda fault: faults.append(fault.stack or str(fault)))
        page.on("console", lambda note: "Content Security Policy" in note.text and faults.append(note.text))
        page.on("request", lambda request: request.url.startswith(origin) or faults.append(request.url))
        page.on("dialog", lambda dialog: dialog.accept())  # the browser's question before a tab is left
        pages.append(page)
        return User(page, server.address, server.folder.path)

    yield opened
    for page in (page for page in pages if not page.is_closed()):
        page.evaluate("() => location.port && localStorage.clear()")  # what a failed test has left unsaved
        page.close()
    assert not faults


@pytest.fixture
def user(new_tab, server):
    return new_tab(server)


@pytest.fixture(scope="module")
def firefox(tmp_path_factory):
    if firefox_path() is None:
        missing("there is no Firefox on PATH")
    with running_firefox(tmp_path_factory.mktemp("firefox")) as running:
        yield running


@pytest.fixture(params=["chromium", "firefox"])
def any_tab(request):
    """As `new_tab`, in each browser. A test that takes it uses only what tests/editor/firefox.py offers."""
    if request.param == "chromium":
        yield request.getfixturevalue("new_tab")
        return
    firefox, pages = request.getfixturevalue("firefox"), []

    def new_tab(server):
        pages.append(Page(firefox))
        return User(pages[-1], server.address, server.folder.path)

    yield new_tab
    for page in pages:
        page.close()
    faults, firefox.faults = firefox.faults, []
    assert not faults


@pytest.fixture
def any_user(any_tab, server):
    return any_tab(server)
