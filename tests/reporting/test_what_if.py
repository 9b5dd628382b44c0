"""The what-if page in a real browser, against the commands."""

import io
import json
import random
import re
import shutil
import unicodedata

import pypdf
import pytest
from workspace import data_copy, edit, simulate_little

import pinkfoot
from pinkfoot.assessment.annual.decision_analysis import decision
from pinkfoot.assessment.fitted_model import GivenState, fitted_model
from pinkfoot.assessment.records import load_inputs
from pinkfoot.monitoring.caution_text import on_the_advice
from pinkfoot.reporting.what_if.page import answers, page

playwright = pytest.importorskip("playwright.sync_api", reason="it comes with the browser extra")
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed"),
]
AWKWARD = "</script><script>window.ran = 1</script> $x <b>"


@pytest.fixture(scope="module")
def browser():
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=quiet)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Return a function that writes an edition's page once, with the arguments that it is for."""
    made = {}

    def written(edition):
        if edition not in made:
            folder = tmp_path_factory.mktemp(edition)
            given = {"year": 2016 if edition == "nine" else 2019, "data": data_copy(folder)}
            settings = given["data"] / "settings" / "2019.toml"
            if edition == "fitted":
                settings.write_text("[allocation]\nnorway = 0.335\ndenmark = 0.665\n", "utf-8")
            if edition == "adopted":
                edit(settings, "[objective]", '[rule]\noption = "penalty-moderate"\n[objective]')
            if edition in ("fitted", "adopted"):  # no test reads their simulated outlooks
                simulate_little(settings)
            inputs = load_inputs(**given)
            words = dict.fromkeys(("title", "subtitle", "credit", "data_name"), AWKWARD)
            words |= {"footer": f"DRAFT. {AWKWARD}", "summary": 'a "summary" #1.html', "annex": ""}
            found = answers(inputs)
            (folder / "page.html").write_bytes(page(found, words, [AWKWARD]))
            made[edition] = (folder / "page.html", given)
        return made[edition]

    return written


@pytest.fixture
def opened(browser, files):
    troubles = []

    def open_page(edition="published", link="", **screen):
        tab = browser.new_page(offline=True, **screen)
        tab.on("pageerror", troubles.append)
        tab.on(
            "request", lambda request: request.url.startswith("file:") or troubles.append(request)
        )
        tab.goto(files(edition)[0].as_uri() + link)
        tab.wait_for_selector("#status")
        return tab

    yield open_page
    assert not troubles


def numbers(tab, *ids):
    text = " ".join(tab.text_content(f"#{name}") for name in ids)
    text = text.replace("Closed season", "0").replace("<1%", "0").replace(">99%", "100")
    return [int(each.replace(",", "")) for each in re.findall(r"\d[\d,]*", text)]


def cautions(tab):
    return tab.locator("#cautions li").all_text_contents()


def choose(tab, population, days, rule=None):
    tab.fill("#population-number", str(population))
    tab.fill("#days-number", str(days))
    if rule:
        tab.select_option("#option", label=rule)


def slide(tab, name, place):
    tab.eval_on_selector(
        f"#{name}",
        "(e, at) => { e.value = at * e.max; e.dispatchEvent(new Event('input')) }",
        place,
    )
    return float(tab.input_value(f"#{name}-number"))


@pytest.mark.parametrize(
    "edition",
    [
        "published",
        *(pytest.param(e, marks=pytest.mark.slow) for e in ("nine", "fitted", "adopted")),
    ],
)
def test_random_states_agree_with_quota_and_predict(opened, files, edition):
    tab, given, chance = opened(edition), files(edition)[1], random.Random(1)
    advice, inputs = pinkfoot.quota(**given), load_inputs(**given)
    assert numbers(tab, "quota", "split") == [advice.quota, advice.norway, advice.denmark]
    assert numbers(tab, "median", "interval") == [
        round(n, -2) for n in vars(advice.predicted).values()
    ]
    for _ in range(20):
        population, days, bag = (
            slide(tab, n, chance.random()) for n in ("population", "days", "bag")
        )
        if population == advice.state.population:
            continue
        state = {"population": int(population), "days": days, **given}
        asked, predicted = pinkfoot.quota(**state), pinkfoot.predict(int(bag), **state).predicted
        assert numbers(tab, "quota", "split") == [asked.quota, asked.norway, asked.denmark]
        assert cautions(tab) == on_the_advice(asked.cautions)[0]
        # Rounding to hundreds, and a bisection to ten birds. The 64,000 sampled years of a
        # posterior put a limit within 0.1%, and the page's splines pass through other such errors.
        allowed = 60 + 0.002 * predicted.upper * (edition == "fitted")
        shown = numbers(tab, "median", "interval")
        assert shown == pytest.approx([*vars(predicted).values()], abs=allowed)
        fitted = fitted_model(inputs, GivenState(population=population, thaw_days=days))
        row, percents = (
            decision(inputs.settings, fitted, int(bag)),
            numbers(tab, "below", "within", "above"),
        )
        exact = [100 * each for each in (row.below, row.within, row.above)]
        assert sum(percents) == 100 and percents == pytest.approx(exact, abs=1.2)


def test_the_options_and_the_outlook_are_those_of_compare(opened):
    tab, comparison = opened(), pinkfoot.compare()
    for hunt, path in (
        ("short", comparison.outlook.usual_bag),
        ("met", comparison.outlook.quota_met),
    ):
        tab.check(f"[value={hunt}]")
        medians = tab.locator("#years td:nth-child(2)").all_text_contents()
        later = [int(n.replace(",", "")) for n in medians[1:]]
        assert later == pytest.approx(path.median[1:], abs=50)
    quotas = {each.name: each.quota_now for each in comparison.options if each.by_truth}
    offered = json.loads(tab.text_content("#data"))["options"]
    sentences = set()
    for place, option in enumerate(offered):
        tab.select_option("#option", index=place)
        sentences.add(tab.inner_text("#option-note"))
        remembers = option["id"].startswith(("penalty", "cap", "knows-limits-steady"))
        assert ("27,000 issued for 2018" in tab.inner_text("#option-note")) == remembers
        assert numbers(tab, "quota") == [quotas[option["name"]]]
        assert ("not the advice" in tab.inner_text("#status")) == bool(place)
    assert len(sentences) == len(offered) >= 10


@pytest.mark.parametrize("edition", ["published", pytest.param("nine", marks=pytest.mark.slow)])
def test_the_outlook_starts_where_next_years_prediction_ends(opened, edition):
    """Each start lies within a step of prospects and of quota, even where the strategy leaps."""
    worst = opened(edition).evaluate("""() => {
      let worst = 0;
      for (const option of data.options) data.axes.population.forEach((birds, row) => {
        data.axes.days.forEach((days, column) => {
          const predicted = data.nextYear(0, row, column, option.quotas(row, column));
          const gap = option.met(0, 0, option.startOf(row, column)) - predicted;
          worst = Math.max(worst, Math.abs(gap) / (0.04 * data.nextYear(0, row, column, 0) + 30));
        });
      });
      return worst;
    }""")
    assert 0 < worst < 1


@pytest.mark.parametrize(
    ("name", "typed", "meant"),
    [("bag", "12.000", "12000"), ("population", "80 000", "80000"), ("days", "2,2", "2")],
)
def test_a_number_is_read_as_a_european_means_it(opened, name, typed, meant):
    tab, answers = opened(), []
    for text in (typed, meant):
        tab.click("#restart")
        tab.fill(f"#{name}-number", text)
        answers.append(numbers(tab, "quota", "median"))
    assert answers[0] == answers[1] != [22_000, 64_900]


def test_the_needed_bag_reaches_the_range_in_five_years(opened):
    tab, needed = opened(), pinkfoot.compare().outlook.bag_needed
    medians = []
    for bag in (round(needed, -3) - 2000, round(needed, -3) + 2000):
        tab.fill("#bag-number", str(bag))
        medians.append(tab.locator("#years td:nth-child(2)").all_text_contents()[4])
    assert int(medians[0].replace(",", "")) > 70_000 > int(medians[1].replace(",", ""))


@pytest.mark.parametrize(
    ("name", "typed"),
    [("population", "500000"), ("population", "76.5"), ("days", "32"), ("bag", "-1"), ("bag", "")],
)
def test_a_number_beyond_the_tables_gets_no_answer(opened, name, typed):
    tab = opened()
    tab.fill(f"#{name}-number", typed)
    assert "No answer" in tab.inner_text("#status") and "Enter a number" in tab.inner_text("form")
    assert not any(tab.is_visible(f"#{part}") for part in ("quota", "median", "chart"))
    tab.click("#restart")
    assert tab.is_visible("#quota") and numbers(tab, "quota") == [22_000]


def test_a_number_between_the_tables_or_beyond_the_record_is_said_to_be(opened):
    tab = opened()
    tab.fill("#population-number", "110300")
    assert "Shown for 110,000" in tab.inner_text("#population-note")
    assert "the model is untested here" in tab.inner_text("#population-note")


def test_the_keyboard_reaches_and_moves_every_control(opened):
    tab, reached = opened(), []
    tab.focus("nav a")
    for _ in range(8):
        tab.keyboard.press("Tab")
        reached.append(tab.evaluate("document.activeElement.id || document.activeElement.name"))
        before = tab.inner_text("#headline") + tab.inner_text("#results")
        tab.keyboard.press("ArrowDown")
        assert tab.inner_text("#headline") + tab.inner_text("#results") != before, reached[-1]
    assert len(set(reached)) == 8
    tab.keyboard.press("Tab")
    tab.keyboard.press("Enter")
    assert tab.inner_text("#status") == "The advice for 2019"


def test_a_phone_shows_the_answer_beside_any_control_without_sideways_scrolling(opened):
    tab = opened(viewport={"width": 340, "height": 640}, is_mobile=True, has_touch=True)
    tab.tap("summary")
    assert tab.evaluate("document.documentElement.scrollWidth") == 340
    tab.tap("#bag")
    playwright.expect(tab.locator("#brief")).to_be_in_viewport()
    choose(tab, 110_000, 12, "Knows its limits")
    assert tab.evaluate("document.documentElement.scrollWidth") == 340
    assert tab.is_visible("#legend") and tab.is_visible("#beside")


def test_users_text_stays_text(opened):
    tab = opened()
    assert tab.inner_text("body").count(AWKWARD) == 6 and tab.evaluate("window.ran") is None


def test_the_page_has_its_own_title_and_links_and_only_the_footer_it_is_given(opened):
    tab = opened()
    assert tab.title() == f"What if? 2019 · {AWKWARD}"
    assert tab.inner_text("footer").split("\n\n") == [f"DRAFT. {AWKWARD}", AWKWARD]
    assert tab.get_attribute("nav a:only-child", "href") == "a%20%22summary%22%20%231.html"


def test_only_a_browser_without_javascript_is_told_that_it_needs_it(browser, files):
    """The page without its script is what shows while that loads."""
    text = files("published")[0].read_text("utf-8")
    for has_javascript in (True, False):
        tab = browser.new_page(offline=True, java_script_enabled=has_javascript)
        tab.set_content(text.rpartition("<script>")[0])
        assert ("JavaScript" in tab.inner_text("body")) != has_javascript


def test_a_scenario_survives_a_reload_and_a_link_and_is_copied_as_a_line(opened):
    tab = opened(permissions=["clipboard-read", "clipboard-write"])
    choose(tab, "90 000", 1, "Change capped at 5,000")
    tab.fill("#bag-number", "12000")
    tab.evaluate("document.getElementById('on-advice').open = false")
    before = tab.inner_text("main")
    tab.reload()
    sent = opened(link="#" + tab.url.partition("#")[2])
    for each in (tab, sent):
        each.wait_for_selector("#median")
        assert each.inner_text("main") == before and each.input_value("#bag-number") == "12000"
    tab.bring_to_front()
    tab.click("#copy")
    playwright.expect(tab.locator("#copy")).to_have_text("Copied")
    assert tab.evaluate("navigator.clipboard.readText()") == (
        "DRAFT. A what-if for 2019, not the advice: 90,000 geese in May 2019, 1 thaw day and the "
        "rule “Change capped at 5,000” give a quota of 22,000 (Norway 6,600, Denmark 15,400), its "
        "largest allowed cut. If hunters shoot the same bag every year (12,000), the chance of "
        f"being in range in May 2020 is {tab.inner_text('#within')}."
    )
    assert "its objective gains more by waiting" in cautions(tab)[-1]
    assert "level off" not in tab.inner_text("main")
    tab.check("[value=short]")
    assert "level off" in tab.inner_text("#outlook-note")
    tab.click("#restart")
    assert "#" not in tab.url


def test_a_faulty_link_is_said_to_be_and_gets_no_answer(opened):
    link = "#population=90000&days=12&rule=cycle-3&hunt=&bag=&year=2019"
    faults = {
        link[:-1]: "cut short",
        link[:24]: "cut short",
        "#%E0%A4%A": "damaged",
        f"{link}&days=3": "damaged",
        link.replace("bag=", "bag=5000"): "damaged",
        link.replace("hunt=", "hunt=constructor"): "damaged",
        link.replace("2019", "2018"): "is for 2018, and this page for 2019",
        link.replace("cycle-3", "own-7"): "a rule that this page lacks",
        link.replace("90000", "900000"): "outside what was computed",
        link.replace("90000", "<img src=x>"): "outside what was computed",
    }
    tab = opened(link=link[:-1])
    for faulty, said in faults.items():
        tab.evaluate("link => { location.hash = link }", faulty)
        playwright.expect(tab.locator("#status")).to_contain_text(said)
        assert not tab.is_visible("#quota")
        shown = tab.input_value("#population-number")
        tab.evaluate("link => { location.hash = link }", link)
        playwright.expect(tab.locator("#status")).to_have_text("A what-if, not the advice")
    assert shown == "<img src=x>" and not tab.locator("img").count()


def test_a_leap_in_the_quota_has_the_commands_explanation(opened):
    tab = opened("nine")
    for population, quota, limit, reason in (
        (89_000, 30_000, "at its ceiling", "The largest quota in the settings"),
        (90_000, 22_500, "", "gains more by waiting a year"),
    ):
        choose(tab, population, 12)
        asked = pinkfoot.quota(2016, population=population, days=12)
        assert numbers(tab, "quota") == [quota] and tab.inner_text("#limit") == limit
        assert cautions(tab) == on_the_advice(asked.cautions)[0] and reason in cautions(tab)[-1]


@pytest.mark.parametrize("edition", ["nine", "fitted"])
def test_the_cautions_are_the_commands_where_the_prediction_meets_the_limit(opened, files, edition):
    tab = opened(edition)
    states = tab.evaluate("""() => data.axes.population.flatMap((birds, row) =>
      data.axes.days.filter((days, column) => row !== data.today.population &&
        data.nextYear(0, row, column, data.options[0].quotas(row, column)) === 700
      ).map((days) => [birds, days]))""")
    assert states
    for population, days in states[:8]:
        choose(tab, population, days)
        asked = pinkfoot.quota(population=population, days=days, **files(edition)[1])
        assert cautions(tab) == on_the_advice(asked.cautions)[0]


def test_a_rule_is_judged_by_the_bag_it_expects_beside_the_advice(opened, tmp_path):
    data = data_copy(tmp_path)
    edit(data / "settings/2019.toml", "[objective]", '[rule]\noption = "knows-limits"\n[objective]')
    tab, adopted = opened(), pinkfoot.quota(2019, data, population=90_000, days=12)
    advised = numbers(tab, "quota", "below", "within", "above")
    choose(tab, 90_000, 12, "Knows its limits")
    bag = int(tab.input_value("#bag-number"))
    assert bag == pytest.approx(adopted.rule.expected_bag, abs=250)
    assert cautions(tab) == on_the_advice(adopted.cautions)[0]
    assert tab.inner_text("#measures tr:first-child td:nth-child(2)") == f"{adopted.quota:,}"
    column = tab.locator("#measures td:last-child").all_text_contents()
    assert column[:5] == ["22,000", "22,000", *(f"{each}%" for each in advised[1:])]
    tab.check("[value=met]")
    assert int(tab.input_value("#bag-number")) == adopted.quota


def test_next_year_has_one_chance_and_one_median(opened):
    tab = opened("nine")
    choose(tab, 78_000, 20)
    _, median, _, within = tab.locator("#years tr:first-child td").all_text_contents()
    assert (median, within) == (tab.inner_text("#median"), tab.inner_text("#within"))


@pytest.mark.parametrize(("population", "days"), [(76_700, 8), (76_510, 8), (76_500, 8.2)])
def test_a_number_near_todays_is_not_the_advice(opened, population, days):
    tab = opened()
    choose(tab, population, days)
    assert tab.inner_text("#status") == "A what-if, not the advice"
    assert "was not computed" in tab.inner_text("form")
    if population == 76_700:
        assert numbers(tab, "quota") == [pinkfoot.quota(population=population, days=8).quota]


@pytest.mark.parametrize("more_cautions", [0, 30])
def test_it_prints_on_one_sheet_with_its_colours_chart_and_marks(opened, more_cautions):
    tab = opened("nine", viewport={"width": 1400, "height": 900})
    tab.evaluate(
        "more => data.options.forEach((o) => o.cautions.forEach((list) => list.push(...more)))",
        ["A long caution. " * 12] * more_cautions,
    )
    choose(tab, 89_400, 12, "Knows its limits, damped")
    tab.click("#results summary")
    (sheet,) = pypdf.PdfReader(io.BytesIO(tab.pdf(prefer_css_page_size=True))).pages
    assert (round(sheet.mediabox.width), round(sheet.mediabox.height)) == (595, 842)
    text = " ".join(unicodedata.normalize("NFKC", sheet.extract_text()).split())
    for words in ("A what-if, not the advice", "2021 2023 2025", "Acceptable range", "DRAFT."):
        assert words in text
    fills = [args for args, name in sheet.get_contents().operations if name == b"rg"]
    # The bar's green is a background, which browsers leave out unless they are told.
    assert [0, 158, 115] in [[round(255 * part) for part in each] for each in fills]
