"""Writes pages with the `regbus` command, and opens them in Chromium with no network."""

import functools
import os
import shutil
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import pytest
from playwright.sync_api import Browser, Page, sync_playwright

HERE = Path(__file__).parent
FLAGS = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND"]


@pytest.fixture(scope="session")
def regbus() -> Callable[..., str]:
    """Runs the command in this folder, where `press` is a spec, and gives its output."""

    def run(*arguments: str | Path) -> str:
        command = [os.environ["REGBUS"], *arguments]
        return subprocess.run(command, cwd=HERE, check=True, stdout=subprocess.PIPE, text=True).stdout

    return run


@pytest.fixture(scope="session")
def written(regbus: Callable[..., str], tmp_path_factory: pytest.TempPathFactory) -> Callable[..., Path]:
    """The file with a device's page."""

    @functools.cache
    def write(device: str | Path) -> Path:
        path = tmp_path_factory.mktemp("page") / "map.html"
        regbus("page", device, "--out", path)
        return path

    return write


@pytest.fixture(scope="session")
def browser() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=FLAGS, chromium_sandbox=os.geteuid() != 0
        )


@pytest.fixture
def show(browser: Browser, written: Callable[..., Path]) -> Iterator[Callable[..., Page]]:
    """Opens a device's page. Any request, dialog, error or console message fails the test."""
    pages: list[Page] = []
    events: list[object] = []

    def open_page(device: str | Path, width: int = 1400, **options: Any) -> Page:
        address = written(device).as_uri()
        page = browser.new_page(offline=True, viewport={"width": width, "height": 900}, **options)
        pages.append(page)
        page.set_default_timeout(120_000)
        page.on("request", lambda request: request.url == address or events.append(request))
        page.on("dialog", lambda dialog: (events.append(dialog), dialog.dismiss()))
        page.on("console", lambda message: events.append(message))
        page.on("pageerror", lambda error: events.append(error))
        page.goto(address)
        return page

    yield open_page
    for page in pages:
        page.close()
    assert events == []
