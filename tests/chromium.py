"""Fixtures that drive the system's Chromium."""

import os
import shutil

import pytest
from django.conf import settings
from django.contrib.staticfiles import finders
from django.test import Client
from playwright.sync_api import expect, sync_playwright

NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
PATIENCE_MS = 30_000


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "chromium" in item.fixturenames:
            item.add_marker("browser")


@pytest.fixture(scope="session")
def chromium():
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
    if not path:
        pytest.skip("needs Chromium: install it (apt install chromium), or set CHROMIUM to a Chrome executable")
    # Making the charts' script takes seconds, which would count against the first page that has a chart.
    finders.find("js/vega.js")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield browser
        browser.close()


def session_cookie(user, url):
    client = Client()
    client.force_login(user)
    return {
        "name": settings.SESSION_COOKIE_NAME,
        "value": client.cookies[settings.SESSION_COOKIE_NAME].value,
        "url": url,
    }


@pytest.fixture
def browse(chromium, live_server, transactional_db):
    """`browse(user, path)` opens a page signed in as that user. A script error or a policy breach fails the test."""
    contexts, errors = [], []

    def on_console(message):
        # Tests provoke refusals and cut the network on purpose, and Chromium logs each such request.
        if message.type == "error" and not message.text.startswith("Failed to load resource"):
            errors.append(message.text)
        # A page cancels a request that a newer one replaces, and htmx logs that as two errors.
        if [error.partition(",")[0] for error in errors[-2:]] == ["htmx:afterRequest", "htmx:sendAbort"]:
            del errors[-2:]

    def open_page(user, path, *, width=1440, height=900):
        context = chromium.new_context(base_url=live_server.url, viewport={"width": width, "height": height})
        context.set_default_timeout(PATIENCE_MS)
        contexts.append(context)
        if user:
            context.add_cookies([session_cookie(user, live_server.url)])
        page = context.new_page()
        page.on("console", on_console)
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(path)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not errors
