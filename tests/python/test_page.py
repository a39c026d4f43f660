"""The status page, in Chromium."""

import os
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pytest
from conftest import TOKEN, Served
from selenium import webdriver
from selenium.common.exceptions import NoSuchElementException, StaleElementReferenceException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.wait import WebDriverWait

HOSTILE = '<img src=x onerror="document.title=1"></script>/?#%2F'
QUIET = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync"


@pytest.fixture
def browser(tmp_path: Path) -> Iterator[webdriver.Chrome]:
    options, driver = webdriver.ChromeOptions(), shutil.which("chromedriver")
    options.binary_location = shutil.which("chromium") or ""
    assert driver and options.binary_location, "This test needs chromium and chromedriver on the PATH."
    # Chromium looks up no name, and does not start as root with its sandbox.
    flags = [*QUIET.split(), f"--user-data-dir={tmp_path}", "--window-size=1200,800", "--no-proxy-server"]
    for flag in [*flags, "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", *["--no-sandbox"] * (os.geteuid() == 0)]:
        options.add_argument(flag)
    with webdriver.Chrome(service=Service(driver), options=options) as started:
        yield started


def test_the_page_asks_for_the_token_shows_hostile_text_as_text_and_cancels(browser: webdriver.Chrome) -> None:
    def find(selector: str) -> Any:
        return browser.find_element("css selector", selector)

    def until(condition: Callable[[], object]) -> None:
        WebDriverWait(browser, 60, 0.05, [NoSuchElementException, StaleElementReferenceException]).until(lambda _: condition())

    def rounds() -> int:
        return int(find("#jobs tr:has(progress) .number").text)

    with Served() as server:
        name, label = quote(HOSTILE, safe=""), "<script>document.title=2</script>"
        server.call("PUT", f"/v1/graphs/{name}?filename={name}", f"source\ttarget\t<b>extra</b>\na\t{label}\t1\n")
        server.call("PUT", "/v1/jobs/done%E2%80%AE", {"graph": HOSTILE, "kind": "pagerank"})
        server.call("PUT", "/v1/jobs/failed", {"graph": HOSTILE, "kind": "sample", "length": 1, "starts": ["<b>nobody</b>"]})
        server.call("PUT", f"/v1/jobs/{name}", {"graph": HOSTILE, "kind": "pagerank", "iterations": 2000, "roundDelay": 100})

        browser.get(server.url)
        find("#token").send_keys("not-the-token-of-this-server\n")
        until(lambda: "not this server's token" in find("#problem").text)
        assert HOSTILE not in find("body").text
        find("#token").send_keys(f"{TOKEN}\n")
        until(lambda: all(text in find("#jobs").text for text in (HOSTILE, "done\\u202e", "completed", "no vertex '<b>nobody</b>'")))
        assert HOSTILE in find("#graphs").text and "<b>extra</b>" in find("#graphs").text and "active" in find("#silos").text
        assert not find("#problem").is_displayed()

        seen: set[int] = set()
        until(lambda: seen.add(rounds()) or len(seen) > 1)
        find("#jobs tr:has(progress) button").click()
        until(lambda: "cancelled" in find("#jobs").text)
        assert server.call("GET", f"/v1/jobs/{name}")["state"] == "cancelled"

        find("#jobs tr:has(.completed) button").click()
        until(lambda: find("#report").is_displayed())
        browser.switch_to.frame(find("#report-page"))
        until(lambda: label in find("body").text and HOSTILE in find("h1").text)
        assert browser.find_elements("css selector", "img, script") == []
        browser.switch_to.default_content()
        find("#close-report").click()
        assert (browser.title, browser.find_elements("css selector", "img, b")) == ("OrleansWalks", [])
        assert TOKEN not in browser.current_url

    until(lambda: "does not answer" in find("#problem").text)
    find("#sign-out").click()
    assert find("#token").is_displayed() and not find("#status").is_displayed()
