"""The what-if page in a real browser, against the commands."""

import json
import random
import re
import shutil

import pytest
from workspace import data_copy, edit, simulate_little

import pinkfoot
from pinkfoot.assessment.annual.decision_analysis import decision
from pinkfoot.assessment.fitted_model import GivenState, fitted_model
from pinkfoot.assessment.records import load_inputs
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
            words = dict.fromkeys(("title", "subtitle", "footer", "data_name"), AWKWARD)
            found = answers(inputs)
            (folder / "page.html").write_bytes(page(found, words, [AWKWARD]))
            made[edition] = (folder / "page.html", given)
        return made[edition]

    return written


@pytest.fixture
def opened(browser, files):
    troubles = []

    def open_page(edition="published", **screen):
        tab = browser.new_page(offline=True, **screen)
        tab.on("pageerror", troubles.append)
        tab.on(
            "request", lambda request: request.url.startswith("file:") or troubles.append(request)
        )
        tab.goto(files(edition)[0].as_uri())
        tab.wait_for_selector("#median")
        return tab

    yield open_page
    assert not troubles


def numbers(tab, *ids):
    text = " ".join(tab.text_content(f"#{name}") for name in ids)
    text = text.replace("Closed season", "0").replace("<1%", "0").replace(">99%", "100")
    return [int(each.replace(",", "")) for each in re.findall(r"\d[\d,]*", text)]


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
        assert [int(n.replace(",", "")) for n in medians] == pytest.approx(path.median, abs=50)
    quotas = {each.name: each.quota_now for each in comparison.options if each.by_truth}
    offered = json.loads(tab.text_content("#data"))["options"]
    assert len(offered) >= 10
    for place, option in enumerate(offered):
        tab.select_option("#option", str(place))
        assert numbers(tab, "quota") == [quotas[option["name"]]]
        assert ("not the advice" in tab.inner_text("#status")) == bool(place)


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


def test_users_text_stays_text(opened):
    tab = opened()
    assert tab.inner_text("body").count(AWKWARD) == 5 and tab.evaluate("window.ran") is None
