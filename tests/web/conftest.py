"""These need `make web` and Chromium, so `make test-web` runs them and `make test` does not."""

import pytest
import tab as tabs
from tests.host.conftest import built, pagelab  # noqa: F401


@pytest.fixture(scope="session")
def chromium(tmp_path_factory):
    with tabs.opened(tmp_path_factory.mktemp("profile")) as opened:
        yield opened


@pytest.fixture
def tab(chromium):
    """After each test: the page threw nothing, and asked for nothing from outside its folder."""
    yield chromium
    chromium.evaluate("1")
    asked = [sent["request"]["url"] for sent in chromium.seen("Network.requestWillBeSent")]
    trouble = [chromium.seen(event) for event in
               ("Runtime.exceptionThrown", "Log.entryAdded", "Page.javascriptDialogOpening")]
    chromium.open("about:blank")
    chromium.resize(1280, 900)
    chromium.prefer("light")
    assert trouble == [[], [], []]
    assert all(url.startswith((chromium.folder, "data:")) for url in asked), asked
