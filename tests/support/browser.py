"""The system's Chromium, headless, driven by Playwright. No browser is ever downloaded."""

import contextlib
import os

from support import need_program

_FLAGS = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


@contextlib.contextmanager
def browser_page(width=1100, height=800):
    """Yields a Playwright page of this size, and closes the browser at the end."""
    program = need_program("chromium", "chromium-browser", "google-chrome")
    from playwright.sync_api import sync_playwright

    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with sync_playwright() as playwright:
        # Chromium's sandbox refuses to start as root. Without it, Playwright passes --no-sandbox.
        browser = playwright.chromium.launch(
            executable_path=program, args=list(_FLAGS), chromium_sandbox=not as_root
        )
        try:
            page = browser.new_page(viewport={"width": width, "height": height})
            page.set_default_timeout(20_000)
            yield page
        finally:
            browser.close()
