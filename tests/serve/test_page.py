"""The page in headless Chromium. The page's clock is the test's, so nothing waits for a timer."""

import time

import pytest

from support import axes
from support.browser import browser_page


@pytest.fixture(scope="module")
def browser():
    with browser_page() as page:
        yield page.context.browser


@pytest.fixture
def page(browser, plant):
    """Fails the test if a script throws, a dialog opens or anything is fetched from elsewhere."""
    page, faults = browser.new_page(viewport={"width": 1100, "height": 800}), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("dialog", lambda dialog: faults.append(dialog))
    page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
    page.on("request", lambda request: request.url.startswith(plant.web.url) or faults.append(request.url))
    page.clock.install()
    yield page
    page.close()
    assert faults == []


def until(page, selector):
    give_up_s = time.monotonic() + 20
    while not page.locator(selector).count():
        assert time.monotonic() < give_up_s, f"no {selector} in: {page.inner_text('body')}"
        page.clock.run_for(1000)
        page.wait_for_timeout(30)


def test_the_list_follows_the_boards_and_its_server(plant, page):
    arm, lift = plant.add("a", "arm").run_arm(), plant.add("b", "lift").run_arm()
    arm.board.correct(17_307 / 2, add=False, since_lube_km=46)
    plant.poll()
    page.goto(plant.web.url)
    assert page.locator(".who a").all_inner_texts() == ["arm", "lift"]
    first = page.locator(".axis").first.inner_text()
    for text in ("OK", "50.0 %", "in 54 km or 180 days", "about 50 h", "0 s ago"):  # 54 km at 0.3 m/s
        assert text in first

    lift.board.correct(200, add=False, since_lube_km=112)
    plant.poll()
    until(page, ".axis.alarm")
    assert page.locator(".who a").all_inner_texts() == ["lift", "arm"]
    assert "overdue by 12 km" in page.inner_text(".axis.alarm")
    assert page.inner_text(".axis.alarm .chip") == "lube due"
    assert page.title().startswith("Act now: 1")

    arm.plugged = False
    plant.poll(after_s=300)
    until(page, ".axis.stale")
    stale = page.inner_text(".axis.stale")
    assert "5 min ago" in stale and "These figures are old" in stale and "OK" not in stale
    arm.plugged = True
    plant.poll()
    until(page, ".axis.ok")

    held = []
    for lose in (lambda route: route.abort(), lambda route: held.append(route)):  # gone, then hanging
        page.route("**/*", lose)
        until(page, "#offline:visible")
        assert not page.is_visible(".badge.ok") and not page.is_visible("#live")
        assert "ago" not in page.inner_text("main")
        for route in held:
            route.abort()
        page.unroute_all(behavior="ignoreErrors")
        until(page, "#live:visible")
        assert page.is_visible(".badge.ok") and "0 s ago" in page.inner_text("main")


def test_the_detail_has_the_spectrum_and_the_history_and_text_stays_text(plant, page, markup):
    station = plant.add("/dev/a&b #<i>", markup)
    station.board.correct(7, add=True, mean_load_n=1500)
    station.board.replaced()
    station.board.correct(8, add=True, mean_load_n=1000)
    station.board.correct(2, add=True, mean_load_n=2000)  # 2 of 10 km, and 16 of 24 parts of the fatigue
    station.wait(60)
    plant.poll()
    page.goto(plant.web.url)
    assert page.inner_text(".who a") == markup
    page.click(".axis")
    page.wait_for_url("**/board?*")
    assert page.inner_text("h1") == markup and markup in page.title()
    assert page.inner_text("code") == "splinelife lubricated --port '/dev/a&b #<i>'"
    assert [row.split() for row in page.locator("#spectrum tbody tr").all_inner_texts()] == [
        ["768–1,024", "N", "80.0", "%", "33.3", "%"],
        ["1,536–2,048", "N", "20.0", "%", "66.7", "%"],
    ]
    assert "At 7 km" in page.inner_text("#parts") and "mean load 1,500 N" in page.inner_text("#parts")

    page.locator("code").select_text()
    station.board.lubricated(markup)
    plant.poll()
    until(page, "#history .note")
    assert page.inner_text("#history .note") == markup
    assert page.locator("#history strong").all_inner_texts()[:2] == ["Lubricated", "Corrected to 10 km"]
    assert page.locator("main img, main i").count() == 0
    assert page.evaluate("getSelection().toString()").startswith("splinelife lubricated")


def test_every_kind_of_board_fits_a_small_phone(plant, page):
    long_port = "/dev/serial/by-id/usb-MicroPython_Board_in_FS_mode_e6614c311b7e6f35-if00"
    plant.add(long_port, "W" * 60).run_arm().board.lubricated("M" * 120)
    plant.add("blank")
    plant.add("absent", "arm").plugged = False
    plant.poll()
    page.set_viewport_size({"width": 320, "height": 640})
    for path in ("", *(f"/board?port={port}" for port in plant.fleet.pollers)):
        assert page.goto(plant.web.url + path).ok
        assert page.evaluate("document.documentElement.scrollWidth") == 320
    assert "No reading yet: lost the connection" in page.inner_text("main")


def test_a_board_that_lost_its_totals_does_not_look_new(plant, page):
    station = plant.add("a", "arm").run_arm()
    station.board.save()
    station.lose_history()
    station.board.configure(axes.axis())
    station.run_arm()
    plant.poll()
    page.goto(plant.web.url)
    row = page.inner_text(".axis.alarm")
    assert "history lost" in row and "earlier travel is missing" in row
    assert "%" not in row and " km" not in row
