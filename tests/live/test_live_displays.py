"""The terminal screen and the page. The page's server listens on loopback only."""

import http.client
import json
import math
import re
import socket
from contextlib import closing
from dataclasses import replace

import pytest
from rich.cells import cell_len

from slm import OutputError
from slm.cli.live_options import MOST_LIMITS, parse_limit
from slm.live.measurement import Plan
from slm.live.monitor import Watchlist
from slm.live.session import Session
from slm.live.snapshot import Snapshots
from slm.meter.calibration import Calibration
from slm.meter.settings import Settings, Setup
from slm.views.live.access import Access
from slm.views.live.drawing import columns, large
from slm.views.live.screen import Screen
from slm.views.live.server import PageServer
from tests.live.simulated import FULL_SCALE_DB, RATE, calibrator, fake_input, timed

TOKEN = "a-token-for-tests"


def after_four_seconds(limits, dose_rules=(), commands=()):
    """Return the snapshot of a meter that hears 94 dB, and is given the commands after 3.5 s."""
    watched = tuple(parse_limit(text, 3) for text in limits)
    plan = Plan(duration_s=4, watchlist=Watchlist(limits=watched, dose_rules=dose_rules))
    setup = Setup(RATE, Settings.of(), Calibration(FULL_SCALE_DB, "option"))
    session = Session(fake_input(timed(calibrator(5)))(), setup, plan)
    while session.result().duration_s < 3.5:
        session.step()
    for command in commands:
        session.command(command)
    while session.running:
        session.step()
    return Snapshots(session).take()


@pytest.fixture(scope="module")
def snapshot():
    """Over one limit, near another and clear of a third."""
    return after_four_seconds(("LAeq,15min>90", "LCpeak>99", "LAF>120"), dose_rules=("niosh",))


def screen_text(snapshot, width=80, height=24):
    return ["".join(text for text, _ in line) for line in Screen().lines(snapshot, width, height)]


def test_everything_fits_80_by_24(snapshot):
    lines = screen_text(replace(snapshot, overload=True))
    shown = "\n".join(lines)
    assert len(lines) == 24
    for words in (*snapshot.totals, *large("94.0"), "OVERLOAD", "Full scale 140 dB", "60min", "1k"):
        assert words in shown
    for words in ("OVER LAeq,15min", "NEAR LCpeak", "ok   LAF", "NIOSH REL", "LAeq,1s", "quit"):
        assert words in shown


def notices_on_screen(snapshot):
    return re.findall(r"^\d\d:\d\d:\d\d (\w+)", "\n".join(screen_text(snapshot)), re.MULTILINE)


def test_limits_crossed_together_are_both_told(snapshot):
    assert notices_on_screen(snapshot) == ["LAeq", "LCpeak"]


@pytest.mark.parametrize(
    ("commands", "shown"),
    [
        (["mark"], ["Mark"]),
        (["reset"], ["Reset", "LAF"]),
        (["mark", "mark", "reset"], ["Mark", "Reset", "LAF"]),
    ],
)
def test_a_notice_gives_way_to_a_later_one_but_not_to_one_at_its_heels(commands, shown):
    assert notices_on_screen(after_four_seconds(["LAF>90"], commands=commands)) == shown


@pytest.mark.parametrize("count", [10, MOST_LIMITS])
def test_notices_and_blank_lines_push_no_dose_off_a_full_screen(count):
    limits = [f"LAF>{80 + step}" for step in range(count)]
    full = after_four_seconds(limits, dose_rules=("osha-pel", "osha-hc", "lex", "niosh"))
    shown = "".join(screen_text(full))
    assert (shown.count("OVER LAF"), shown.count("TWA")) == (count, 4)
    assert notices_on_screen(full)[-1] == "LAF"


@pytest.mark.parametrize("size", [(80, 24), (200, 60), (60, 40), (40, 10), (5, 30), (1, 1)])
@pytest.mark.parametrize("level", [math.nan, -math.inf, -123.4])
@pytest.mark.parametrize("bands", [0, 240])
def test_no_size_level_or_name_breaks_the_screen(snapshot, size, level, bands):
    odd = replace(
        snapshot,
        source="\x1b[2Jマイク" * 20,
        level_db=level,
        bands_db=(level,) * bands,
        nominal_hz=tuple(range(bands)),
        history=(level,) * 600,
    )
    lines = screen_text(odd, *size)
    assert len(lines) == size[1]
    assert max(map(cell_len, lines)) <= size[0]
    assert "\x1b" not in "".join(lines)


def test_columns_are_to_scale_and_tell_quiet_from_missing():
    assert columns([80, 70, 65, -math.inf, math.nan], 60, 80, 2, 1) == ["█    ", "██▄▁ "]


@pytest.fixture
def server(snapshot):
    acts = []
    with closing(PageServer(Access.of("127.0.0.1", TOKEN), 0, acts.append)) as running:
        running.acts = acts
        running.show(snapshot)
        yield running


def ask(server, path, method="GET", **headers):
    with closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)) as connection:
        connection.request(method, path, headers=headers)
        with connection.getresponse() as response:
            return response.status


def test_the_token_the_host_and_the_origin_are_checked(server):
    own, query = f"http://127.0.0.1:{server.port}", f"?token={TOKEN}"
    assert [ask(server, path) for path in ("/", "/events", "/?token=%C3%BC")] == [401] * 3
    assert ask(server, f"/{query}", Host=f"localhost:{server.port}") == 200
    assert ask(server, f"/{query}", Host="other.example") == 403
    assert ask(server, f"/events{query}", Origin="http://other.example") == 403
    assert ask(server, f"/reset{query}", "POST", Origin="http://127.0.0.1:1") == 403
    assert ask(server, f"/reset{query}", "POST") == 403
    assert ask(server, "/reset", "POST", Origin=own) == 401
    assert ask(server, f"/reset{query}") == 404
    assert ask(server, f"/mark{query}", "POST", Origin=own) == 204
    assert server.acts == ["mark"]


def test_any_address_but_loopback_needs_a_token():
    assert [Access.of(host, None).token for host in ("127.0.0.1", "localhost", "[::1]")] == [
        None
    ] * 3
    access = Access.of("0.0.0.0", None)
    assert access.token in access.address(80)
    assert access.refusal("GET", {"host": "192.0.2.7:80"}, access.token) is None
    assert access.refusal("GET", {"host": "192.0.2.7:80"}, "")[0] == 401
    assert access.refusal("GET", {"host": "other.example"}, access.token)[0] == 403


def test_a_port_in_use_is_named(server):
    with pytest.raises(OutputError, match="another --web-port"):
        PageServer(Access.of("127.0.0.1", None), server.port, print)


def test_a_client_that_never_reads_holds_up_nobody(server, snapshot):
    path = f"/events?token={TOKEN}"
    with (
        socket.socket() as stuck,
        closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)) as good,
    ):
        stuck.connect(("127.0.0.1", server.port))
        stuck.sendall(f"GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
        good.request("GET", path)
        messages = (json.loads(line[6:]) for line in good.getresponse() if line[:7] == b"data: {")
        for level in range(100):
            server.show(replace(snapshot, level_db=level, source="x" * 20_000))
            assert any(message["text"]["level"] == f"{level}.0" for message in messages)
        server.close()
        with pytest.raises(ConnectionError):
            ask(server, "/")


def keep_showing(page, server, snapshot, selector, text):
    """Send as a meter does, since a page that hears nothing for 3 s blanks its level."""
    for _ in range(1200):
        server.show(snapshot)
        if text in page.inner_text(selector):
            return
        page.wait_for_timeout(50)
    pytest.fail(f"{selector} never showed {text}")


def test_the_page_shows_the_meter_works_its_buttons_and_reconnects(page, server, snapshot):
    from playwright.sync_api import expect

    page.goto(server.address)
    keep_showing(page, server, snapshot, "#level", "94.0")
    assert page.inner_text("#source").startswith("fake <b>mic</b>")
    assert page.get_attribute("#reading", "class") == "red"
    assert "LCpeak" in page.inner_text("#watched .amber")
    for chart in ("history", "spectrum"):
        pixels = "c => c.getContext('2d').getImageData(0, 0, c.width, c.height).data"
        trace = f"c => ({pixels})(c).some((v, n, d) => n % 4 == 0 && v < 30 && d[n + 2] > 170)"
        assert page.locator(f"#{chart}").evaluate(trace)
    page.on("dialog", lambda dialog: dialog.accept())
    for action in ("mark", "reset", "pause"):
        with page.expect_response(f"**/{action}?*"):
            page.click(f"#{action}")
    assert server.acts == ["mark", "reset", "pause"]

    server.close()
    expect(page.locator("#offline")).to_be_visible()
    assert page.inner_text("#level") == "-"
    with closing(PageServer(Access.of("127.0.0.1", TOKEN), server.port, print)) as again:
        keep_showing(page, again, replace(snapshot, level_db=61.5), "#level", "61.5")
    assert all(url.startswith(f"http://127.0.0.1:{server.port}/") for url in page.requested)


@pytest.mark.parametrize(("width", "scheme", "ink"), [(340, "dark", 242), (1920, "light", 20)])
def test_the_page_fits_a_phone_and_a_wall_in_light_and_dark(
    page, server, snapshot, width, scheme, ink
):
    page.set_viewport_size({"width": width, "height": 1080})
    page.emulate_media(color_scheme=scheme)
    page.goto(server.address)
    keep_showing(page, server, replace(snapshot, level_db=-100.0), "#level", "-100.0")
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.locator("#level").bounding_box()["height"] > width / 10
    assert page.evaluate("getComputedStyle(document.body).color").startswith(f"rgb({ink},")
