"""The page in a real browser."""

import csv
import os
import re
import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import atfm
from atfm.report import write_report
from tests.days import autumn_night, make_day, queue_day, seconds
from tests.report.recount import (
    FLIGHT,
    REGULATION,
    ROUTED,
    limited,
    odd_day,
    routed,
    solved,
    window_loads,
)

CHROMIUM = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
#: Playwright adds --headless and a new profile by itself.
FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
]

pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="no Chromium on PATH")


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    with playwright.sync_playwright() as driver:
        # Chromium will not start as root with its sandbox on.
        root = hasattr(os, "geteuid") and os.geteuid() == 0
        yield driver.chromium.launch(
            executable_path=CHROMIUM, args=FLAGS, chromium_sandbox=not root
        )


def unfold(page):
    page.evaluate(
        "document.querySelectorAll('details').forEach((x) => { x.open = true; }); redraw()"
    )


@pytest.fixture
def visit(browser, tmp_path):
    """Open a report. It may log nothing, load nothing else, and not be wider than the screen."""
    page, path, noise, requests = browser.new_page(), tmp_path / "report.html", [], []
    page.on("console", lambda message: noise.append(message.text))
    page.on("pageerror", lambda error: noise.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))

    def open_report(day, results, width=1200, unfolded=True, **keywords):
        write_report(day, results, path, **keywords)
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(path.as_uri())
        if unfolded:
            unfold(page)
        return page

    yield open_report
    assert noise == []
    assert set(requests) == {path.as_uri()}
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.close()


def test_pick_a_regulation_and_search_a_flight(visit, example):
    page = visit(*example)
    assert "RHINE05 on RHINE" in page.inner_text("#regulation-facts")
    assert page.locator("#panels text.bad").all_text_contents() == ["+2"]

    page.select_option("#regulation", index=1)
    assert "10:40 to 11:10 at 6 an hour" in page.inner_text("#regulation-facts")
    heads = [text.split(" ·")[0] for text in page.locator("#panels p").all_inner_texts()]
    assert heads == ["1 overload", "0 overloads", "0 overloads", "0 overloads"]
    filed = page.locator("#panels svg.chart").first.locator("title").all_text_contents()
    assert "10:30 to 10:50: 2 need a slot, capacity 1; 0 outside the periods" in filed
    assert "ZURICH05" in page.inner_text("#partners h3")
    assert "estimate" in page.inner_text("#price-list")

    page.fill("#search", "west lszh")
    assert page.locator("#flight-table tbody button").all_inner_texts() == ["F4"]
    page.fill("#search", "f2")
    page.click("#flight-table tbody button")
    card = " ".join(page.locator(".cards > div").last.inner_text().split())
    assert "CTOT 09:18 8 min of primary delay, MPR RHINE05" in card
    assert "ZURICH05 10:55:00 10:50:00" in card
    page.fill("#search", "no such flight")
    assert page.inner_text("#found") == "0 of 6 flights."


def test_ids_stay_text_on_a_narrow_screen(visit):
    day, result = odd_day()
    page = visit(day, {FLIGHT: result}, width=375, title=FLIGHT)
    page.fill("#search", "</script>")
    page.click("#flight-table tbody button")
    assert page.locator("#flight-table tbody button").first.text_content() == FLIGHT
    assert REGULATION in page.inner_text("#regulation-facts")
    assert page.title() == f"ATFM report: {FLIGHT}"
    assert page.locator("img, b, v").count() == 0
    assert page.locator("script").count() == 2


def test_unlike_results_and_empty_days(visit):
    names = ["casa", "other grid", "rotations", "simulated", "step"]
    page = visit(solved("casa")[0], [solved(name)[1] for name in names], width=375)
    assert "interval_s, window_s, scenario" in page.inner_text("#headline .warning")
    page.select_option("#stretch", "interval")
    assert page.locator("#panels svg.chart").count() == 7
    page.click("#more")
    assert page.locator("#flight-table tbody tr").count() == 28

    day = make_day([], [])
    page = visit(day, atfm.compare(day))
    assert "no regulation is in force" in page.inner_text("#sentence")
    assert sections(page) == ["headline"]
    assert page.locator("#overloads, #picture svg").count() == 0
    day = make_day([], [("R", "V", 0, 600, 0)])
    page = visit(day, atfm.compare(day))
    assert sections(page) == ["headline", "counts"]
    assert "0 overloads" in page.inner_text("#counts")


def sections(page, which="section"):
    return page.eval_on_selector_all(which, "(all) => all.map((x) => x.closest('section').id)")


@pytest.mark.parametrize("width", [1300, 390])
def test_the_first_screen_has_the_answer_and_who_waits_comes_next(visit, example, width):
    page, answer = visit(*example, width=width, unfolded=False), atfm.headline(example[1])
    assert page.inner_text("#sentence") == answer.sentence
    assert page.inner_text("#scenario") == answer.scenario
    assert page.locator("#leading tbody tr").count() == 4
    delay = answer.figures["total_delay_min"]
    assert page.locator("#leading strong").all_inner_texts()[:3] == list(delay.texts.values())
    box = page.locator("#picture svg").first.bounding_box()
    assert box["y"] + box["height"] < 800
    assert page.locator("#headline td:visible", has_text="Overloads").count() == 1
    assert sections(page)[:2] == ["headline", "flights"]
    assert sections(page, ".fold[open]") == ["flights", "counts"][: 1 + (width > 400)]

    page.click("#overloads summary")
    assert "flatters an optimiser" in page.inner_text("#overloads")
    page.click("#fairness summary")
    assert page.wait_for_selector("#distribution svg").bounding_box()["width"] > 300
    page.click("nav >> text=Prices")
    assert page.locator("#price-list svg.chart").is_visible()


def test_a_simulated_day_says_so(visit):
    day, result = solved("simulated")
    page = visit(day, result, unfolded=False)
    assert "simulated" in page.inner_text("header") and "simulated" in page.inner_text("#sentence")
    assert page.inner_text("#leading td span") == "Delay by flow management (min)"
    longest = result.allocation.loc[result.allocation["primary_delay_s"].idxmax(), "flight_id"]
    assert page.locator("#picture title").first.text_content() == longest


def test_one_dot_is_no_map(visit):
    day = make_day([("A", "LSZH-ARR", 0)], [("R", "LSZH-ARR", 0, 600, 0)])
    assert sections(visit(day, atfm.solve(day, "casa"))) == [
        *("headline", "flights", "counts", "delay", "fairness")
    ]


def saved(page, name):
    with page.expect_download() as download:
        page.click(f"[data-csv={name}]")
    return list(csv.reader(Path(download.value.path()).read_text("utf-8-sig").splitlines()))


@pytest.mark.parametrize("width", [1200, 375])
def test_the_map(visit, width):
    """Each closure holds one flight until it ends."""
    closed = {"LSZH-ARR": 2400, "N51W003": 600, "OWN": 1200, "LIS": 300}
    entries = [(f"F-{volume}", volume, 0) for volume in closed] + [("F-OWN", "N48E006", 0)]
    day = make_day(entries, [(f"R-{v}", v, 0, end, 0) for v, end in closed.items()])
    own = pd.DataFrame({"traffic_volume": ["OWN"], "latitude": [40.0], "longitude": [15.0]})
    page = visit(replace(day, volumes=own), atfm.solve(day), width=width)
    circles = page.locator("#map-chart circle")
    assert circles.all_text_contents() == [
        "LSZH-ARR: 40.0 min",
        "OWN: 20.0 min",
        "N51W003: 10.0 min",
    ]
    zurich, italy, england = (circle.bounding_box() for circle in circles.all())
    assert england["x"] < zurich["x"] < italy["x"]
    assert england["y"] < zurich["y"] < italy["y"]
    radii = [float(circle.get_attribute("r")) for circle in circles.all()]
    assert radii[0] == pytest.approx(2 * radii[2])
    assert "1 volume, with 5.0 min" in page.inner_text("#map-list")
    assert ["N51W003", "52.5", "-1.5", "10"] in saved(page, "volumes")

    circles.nth(1).click()
    assert "R-OWN on OWN" in page.inner_text("#regulation-facts")
    page.select_option("#map-zoom", "3")
    page.click("#map-list >> text=its flights")
    assert page.locator("#flight-table tbody button").all_inner_texts() == ["F-OWN"]


@pytest.mark.parametrize("width", [1200, 375])
def test_two_rates(visit, width):
    """Four flights at once wait 0 + 10 + 20 + 30 minutes at 6 an hour, and 10 + 10 at 12."""
    flights = {f"={n}": {"operator": "XA"} for n in range(5)}
    day = make_day(
        [(name, "V", 0) for name in list(flights)[:4]], [("R", "V", 0, 3600, 6)], **flights
    )
    results = {"six": atfm.solve(day), "twelve": atfm.solve(day, rate={"R": 12})}
    page = visit(day, results, width=width)
    assert page.locator("#map, nav [href='#map'], #headline .warning").count() == 0
    assert saved(page, "changes")[1] == ["R", *(f"10:00 to 11:00 at {n}" for n in (6, 6, 12))]
    assert saved(page, "effects")[1][:3] == ["twelve", "six", "-40"]
    assert saved(page, "operators")[1] == ["XA", "5", "60", "12", "20", "4"]
    assert page.locator("#per-flight td").all_inner_texts() == ["XA", "5", "12.00", "4.00"]
    assert saved(page, "headline")[1] == ["Primary delay (min)", "60", "20"]
    assert sorted(row[0] for row in saved(page, "flights")[1:]) == [f"'{name}" for name in flights]
    capacity = {row[1]: row[4] for row in saved(page, "counts") if row[2] == "2026-06-05T10:00:00Z"}
    assert (capacity["six"], capacity["twelve"]) == ("2", "4")
    page.reload()  # Chromium drops downloads after ten in a burst.
    unfold(page)
    for name in ("settings", "hours", "regulations", "fairness", "distribution", "prices"):
        assert len(saved(page, name)) > 1

    first, second = (page.locator("#panels .span").nth(n).bounding_box() for n in (0, 1))
    assert second["x"] == pytest.approx(first["x"] + first["width"] / 2, abs=0.1)
    terms, labels = (
        page.locator(s).all_inner_texts()
        for s in ("#figure-terms dt", "#headline-table td:first-child")
    )
    assert terms == [label.partition(" (")[0] for label in labels]


def test_ids_that_look_like_numbers_are_saved_as_text(visit):
    ids = {"+1": "'+1", "-5": "'-5", "1,234": "1,234", "-2.5%": "'-2.5%"}
    day = make_day([(name, "V", 0) for name in ids], [("1,000", "V", 0, 3600, 6)])
    page = visit(day, {"-1": atfm.solve(day), "2,000": atfm.solve(day, rate={"1,000": 12})})
    assert {row[0] for row in saved(page, "flights")[1:]} == set(ids.values())
    header, changed = saved(page, "changes")
    assert (header[2:], changed[0]) == (["'-1", "2,000"], "1,000")
    assert saved(page, "effects")[1][:3] == ["2,000", "'-1", "-40"]


@pytest.mark.parametrize("width", [1200, 375])
def test_routes_cancellations_and_sliding_counts(visit, width):
    day, results = routed("casa")[0], {name: routed(name)[1] for name in ROUTED}
    page = visit(day, results, width=width)
    # The script counts on its own, so its regulations must add up to the summaries.
    slides = page.evaluate(
        "regulations.flatMap(slidesOf).map((s) => [s.panel.result, s.planned, s.flown])"
    )
    for number, result in enumerate(results.values()):
        sums = [sum(row[i] for row in slides if row[0] == number) for i in (1, 2)]
        keys = ("overloads_sliding", "overloads_flown")
        assert sums == pytest.approx([result.summary[key] for key in keys])
    assert page.locator("#sliding-panels path.count").count() == 1 + len(results)
    assert "Overloads as flown" in page.inner_text("#totals")
    assert "euros for one more slot" in page.inner_text("#price-list")
    assert "FREE" in page.inner_text("#rerouted-volumes")

    header, *flights = saved(page, "flights")
    given = results["time"].allocation.fillna({"route_id": ""})
    route, gone = header.index("time: route"), header.index("time: cancelled")
    assert {row[0]: (row[route], row[gone] == "true") for row in flights} == {
        row.flight_id: (row.route_id, row.cancelled) for row in given.itertuples()
    }
    page.fill("#search", "cancelled")
    page.click("#flight-table tbody button")
    assert "Cancelled" in page.inner_text(".cards")


def test_the_range_of_a_sliding_count(visit):
    """From 10:00, 10:01 and 10:03 a flight leaves early with chances of 1/3, 0 and 0."""
    day = make_day([("A", "V", 0), ("B", "V", 60), ("C", "V", 180)], [("R", "V", 0, 3600, 18)])
    page = visit(day, atfm.solve(day, tolerance_s=(60, 0)))
    rows = {row[2][11:16]: row[3:7] for row in saved(page, "sliding") if row[1] == "cro"}
    assert rows["10:00"] == ["6", "3", "2", "3"]
    assert rows["10:01"] == ["6", "2", "1", "2"]
    assert rows["10:04"] == ["6", "0", "0", "0"]


@pytest.mark.filterwarnings("ignore:rounding lost")
def test_a_result_of_the_first_release_beside_a_new_one(visit):
    stored = Path(__file__).parents[2] / "io" / "stored" / "format-1"
    day, old = atfm.read_day(stored / "day"), atfm.read_result(stored / "solved")
    page = visit(day, {"old": old, "new": atfm.solve(day, "casa")})
    lines = {row[0]: row[1:] for row in saved(page, "headline")}
    assert lines["Overloads as flown"][0] == "" != lines["Overloads as flown"][1]
    assert "old" in page.inner_text("#sliding-panels")


def test_a_zone_whose_clocks_go_back(visit):
    day, zone = autumn_night(), "Europe/Zurich"
    page = visit(day, atfm.solve(day, regulate="V 01:00 04:00 6", timezone=zone), timezone=zone)
    assert "01:00 to 04:00 at 6 an hour" in page.inner_text("#regulation-facts")
    shown = re.findall(r"\d\d:\d\d(?: CES?T)?", page.inner_text("#flight-table tbody"))
    assert shown == ["01:30", "02:30 CEST", "02:30 CET", "03:30"]
    assert [row[5][11:] for row in saved(page, "flights")[1:3]] == ["23:30:00Z", "00:30:00Z"]
    page = visit(day, atfm.solve(day, regulate="V 01:00 04:00 0", timezone=zone), timezone=zone)
    assert zone in saved(page, "hours")[0][0] and zone in page.inner_text("footer")


def test_swaps_are_listed_for_each_operator(visit):
    day = queue_day(D={"operator": "Y"})
    page = visit(day, atfm.compare(day, with_swaps=True), width=400)
    assert page.locator("#savings-table tbody td:nth-child(4)").all_inner_texts() == [
        "80.0",
        "39.0",
    ]
    flights = page.locator("#swaps-table tbody tr:visible td:nth-child(3)")
    assert flights.all_inner_texts() == ["D", "B", "C", "A"]
    page.select_option("#swaps-operator", "X")
    assert flights.all_inner_texts() == ["C", "A"]
    assert visit(day, atfm.solve(day)).locator("#swaps").count() == 0


def test_every_window_of_a_limit_agrees_with_a_recount(visit):
    day, results = limited()
    page = visit(day, results, width=390)
    names = day.capacities["traffic_volume"].tolist()
    recounts = {
        name: window_loads(day, own) for name, own in ({"As filed": None} | results).items()
    }
    for volume in dict.fromkeys(names):
        page.select_option("#volume", volume)
        shown = [
            (row[2], *seconds([pd.Timestamp(row[3])]), int(row[6]))
            for row in saved(page, "windows")[1:]
        ]
        assert sorted(shown) == sorted(
            (label, start, load)
            for label, limits in recounts.items()
            for name, loads in zip(names, limits, strict=True)
            for start, load in loads.items()
            if name == volume
        )
    header, *rows = saved(page, "limits")
    totals = {name: sum(float(row[i]) for row in rows) for i, name in list(enumerate(header))[7:]}
    assert totals["Excess as filed"] == results["cro"].summary["network_excess_filed"] > 0
    for name, result in results.items():
        assert totals[f"{name}: excess"] == result.summary["network_excess"]
    price_min = results["cro"].window_prices["price_s"].sum() / 60
    assert totals["cro: price (min)"] == pytest.approx(price_min, abs=1e-3) != 0


def test_a_balanced_day_shows_limits_in_place_of_regulations(visit):
    day, results = limited()
    casa = results["casa"]
    page = visit(day, {"casa": casa, "cro": results["cro"]})
    assert not {"counts", "changes", "sharing", "prices"} & set(sections(page))
    assert "overload" not in page.inner_text("main").lower()
    assert "as filed" in page.inner_text("#picture")
    assert f"As filed, it is {casa.summary['network_excess_filed']}." in page.inner_text("#leading")
    assert "Longest delay" in page.inner_text("#leading")
    assert {row[1] for row in saved(page, "made")[1:]} == set(
        casa.casa_regulations["regulation_id"]
    )

    page.select_option("#map-result", "casa")
    page.select_option("#map-measure", "price")
    dearest = results["cro"].window_prices.groupby("traffic_volume")["price_s"].sum().idxmax()
    assert page.inner_text("#map-list td") == dearest
    page.locator("#map-chart circle", has_text="V0").click()
    heads = [" ".join(text.split()) for text in page.locator("#limit-panels h3").all_inner_texts()]
    kinds = ("entries in 20 min", "occupancy in 1 min")
    assert heads == [f"{name} {kind}" for kind in kinds for name in ("As filed", "cro")]
    red = [
        chart.locator(".excess").count() > 0 for chart in page.locator("#limit-panels .chart").all()
    ]
    counts = [window_loads(day, own) for own in (None, results["cro"])]
    over = [max(own[i].values()) > day.capacities["capacity"][i] for i in (0, 1) for own in counts]
    assert red == over and any(over)

    # A flight's regulation leads to the volume that CASA made it for.
    held = casa.allocation.dropna(subset="mpr").iloc[0]
    volume = casa.casa_regulations.set_index("regulation_id")["traffic_volume"].loc[[held["mpr"]]]
    page.select_option("#volume", "FREE")
    page.fill("#search", held["flight_id"])
    page.click("#flight-table tbody button")
    page.click(f".cards button:text-is('{held['mpr']}')")
    assert page.input_value("#volume") == volume.iloc[0]


@pytest.mark.filterwarnings("ignore::atfm.DataWarning")
@pytest.mark.parametrize("entries", [[], [("F", "W", 0)]])
def test_a_limit_that_no_flight_meets(visit, entries):
    limits = pd.DataFrame({"traffic_volume": ["V"], "capacity": [0]})
    day = atfm.day_from_frames(**make_day(entries, []).tables, capacities=limits)
    page = visit(day, atfm.compare(day, network="balance"))
    assert "No flight is in this volume" in page.inner_text("#limits")
    assert saved(page, "limits")[1][6:] == ["0"] * 5
