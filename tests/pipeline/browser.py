"""Opening a page in headless Chromium."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

INSPECT = """async () => {
  const faults = [];
  for (const folded of document.querySelectorAll("details")) folded.open = true;
  if (document.documentElement.scrollWidth > innerWidth) faults.push(`overflow at ${innerWidth}`);
  if (!document.images.length) faults.push("no figures");
  for (const image of document.images) await image.decode().catch(() => faults.push(image.alt));
  for (const link of document.querySelectorAll("a")) {
    if (!document.querySelector(link.getAttribute("href"))) faults.push(`dead link ${link.href}`);
  }
  for (const figure of document.querySelectorAll(".timeline")) {
    const picture = () => figure.querySelector("canvas").toDataURL();
    while (!figure.querySelector("output").textContent) await new Promise(requestAnimationFrame);
    const before = picture();
    figure.querySelector("[data-move=in]").click();
    if (picture() === before) faults.push("a time series does not zoom");
  }
  scrollTo(0, 1e9);
  const contents = [...document.querySelectorAll("nav, #menu")].filter((one) => one.offsetWidth);
  const inView = (one) => Math.abs(one.getBoundingClientRect().top) < innerHeight;
  if (contents.length !== 1 || !inView(contents[0])) faults.push("the contents are out of view");
  return faults;
}"""


@contextmanager
def opened(path, width):
    """The page, offline, and a list that gathers its console errors, dialogs and requests."""
    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs Chromium on the PATH")
    faults = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program)
        page = browser.new_page(viewport={"width": width, "height": 800}, offline=True)
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("dialog", lambda dialog: (faults.append("a script ran"), dialog.dismiss()))
        page.on("request", lambda sent: sent.url == path.as_uri() or faults.append(sent.url))
        page.goto(path.as_uri())
        yield page, faults


def page_faults(path):
    """Console errors, requests, broken figures and overflow at two widths; and the page's text."""
    with opened(path, 1280) as (page, faults):
        faults.extend(page.evaluate(INSPECT))
        page.set_viewport_size({"width": 360, "height": 800})
        page.reload()
        faults.extend(page.evaluate(INSPECT))
        return faults, page.inner_text("main")
