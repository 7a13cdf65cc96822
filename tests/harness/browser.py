"""Chromium, by way of Playwright, and the parts of the dashboard's page in it."""

import contextlib
import shutil
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

AXE = Path(__file__).parent.parent / "interop/node_modules/axe-core/axe.min.js"
FLAGS = ["--no-sandbox", "--disable-gpu", "--disable-quic", "--disable-background-networking"]
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS)


def card(page, name):
    link = page.get_by_role("link", name=name, exact=True)
    return page.locator(".card").filter(has=link)


def control(page, label):
    return page.locator(".control").filter(has=page.get_by_text(label, exact=True))


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def select(page, *names):
    for name in names:
        page.get_by_role("checkbox", name=f"Select {name}", exact=True).check()


def press(page, target, key="Enter"):
    """Gets there with the Tab key alone."""
    expect(target).to_be_visible()
    for _ in range(150):
        if target.evaluate("(element) => element === document.activeElement"):
            page.keyboard.press(key)
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"Tab never reaches {target}")


def swipe(page, target, share, right, down):
    """Puts a finger on the target at this share of its width, and moves it by so many pixels."""
    target.scroll_into_view_if_needed()
    box = target.bounding_box()
    x, y = box["x"] + share * box["width"], box["y"] + box["height"] / 2
    touch = page.context.new_cdp_session(page)
    for step in range(11):
        finger = {"x": x + right * step / 10, "y": y + down * step / 10}
        kind = "touchMove" if step else "touchStart"
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [finger]})
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    touch.detach()


def check_access(page, words, width):
    """Once the page has these words, it must pass axe and fit this width."""
    expect(page.get_by_text(words).first).to_be_visible()
    page.evaluate(AXE.read_text("utf-8") + "; 0")
    violations = page.evaluate("axe.run({ preload: false })")["violations"]
    assert [(each["id"], each["nodes"][0]["html"]) for each in violations] == []
    assert page.evaluate("document.documentElement.scrollWidth") == width, words
