"""Advice from another fit's draws, and ours for others to read. The draws are SIMULATED."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from arviz_stats.base.array import array_stats
from r_programs import ROOT, require_r, rscript
from scipy.signal import lfilter
from workspace import data_copy, edit

import pinkfoot
from pinkfoot import InputError
from pinkfoot.assessment.draws import supplied_draws
from pinkfoot.assessment.fitted_model import ipm_fit_for
from pinkfoot.assessment.records import load_inputs
from pinkfoot.core.serialisation import digest
from pinkfoot.monitoring import locate

Z = np.random.default_rng(1).standard_normal((5, 600))
DRAWS = pd.DataFrame(
    {
        "may_population": (76_500 + 4_000 * Z[0]).round(),
        "survival": (0.93 + 0.01 * Z[1]).round(4),
        "age_ratio_intercept": (-1.8 + 0.06 * Z[2]).round(4),
        "age_ratio_slope": (0.3 + 0.05 * Z[3]).round(4),
        "crippling": 0.03,
        "residual_sd": (0.1 + 0.01 * Z[4]).round(4),
    }
)
IN_THOUSANDS = DRAWS.assign(may_population=DRAWS.may_population / 1000)
JAGS = IN_THOUSANDS.rename(columns={"may_population": "Nm[30]"})
NAMES = '[draws]\nbirds = "thousands"\n[draws.names]\nmay_population = "Nm[30]"\n'


@pytest.fixture
def advise(tmp_path):
    data = data_copy(tmp_path)

    def run(content, settings="", **arguments):
        text = content if isinstance(content, str) else content.to_csv(index=False)
        (data / "d.csv").write_text(text, encoding="utf-8")
        (data / "settings" / "2019.toml").write_text(settings, encoding="utf-8")
        return pinkfoot.quota(data=data, **{"draws": data / "d.csv", **arguments})

    run.data = data
    return run


def test_the_prediction_is_that_of_the_draws(advise):
    advice = advise(DRAWS)
    assert (advice.source, advice.quota_is) == ("draws", "bag")
    assert advice.state.population == round(DRAWS.may_population.median())
    ratio = np.exp(DRAWS.age_ratio_intercept + 0.8 * DRAWS.age_ratio_slope)
    left = DRAWS.survival * (DRAWS.may_population * (1 + ratio) - advice.quota / 0.97)
    assert advice.predicted.median == pytest.approx(left.median(), rel=0.005)
    assert 55_000 < advice.predicted.median < 70_000
    assert not [each for each in advice.cautions if each.kind == "draws"]


def as_cmdstan():
    header, *rows = JAGS.to_csv(index=False).replace("Nm[30]", "Nm.30").splitlines()
    chains = [
        [
            "# model = ipm",
            header,
            "900,0.1,0,0,0,0",
            "# Adaptation terminated",
            "# Step size",
            *part,
        ]
        for part in (rows[:300], rows[300:])
    ]
    return "\n".join(line for chain in chains for line in (*chain, "# Elapsed Time"))


@pytest.mark.parametrize(
    "text",
    [
        JAGS.to_csv(),
        JAGS.to_csv(sep=";", decimal=",", quoting=2, index=False).replace(".", ","),
        JAGS.to_csv(sep=" ", index_label=False),
        JAGS.to_csv(index=False).replace("Nm[30]", "Nm.30."),
        JAGS.assign(x=1).to_csv(index=False).replace(",x", ",h[1,2]"),
        "\ufeff" + JAGS.to_csv(sep="\t", index=False, lineterminator="\r\n"),
        as_cmdstan(),
    ],
    ids=["row names", "csv2", "write.table", "data frame", "matrix", "tabs", "cmdstan"],
)
def test_every_layout_gives_the_same_advice(advise, text):
    assert advise(text, NAMES) == advise(DRAWS)


@pytest.mark.parametrize(
    ("content", "settings", "message"),
    [
        (DRAWS.drop(columns="survival"), "", "no column survival"),
        (JAGS, "", r"no column may_population\. It has Nm\[…\]"),
        (DRAWS, '[draws.names]\ncrippling = "c"', "no column c for crippling"),
        (IN_THOUSANDS, "", "may_population is about 76.*thousands"),
        (DRAWS, '[draws]\nbirds = "thousands"', "so it is not in thousands"),
        (DRAWS[:399], "", "399 draws are too few"),
        (DRAWS[:0], "", "0 draws are too few"),
        ("", "", "no column may_population"),
        (DRAWS.assign(survival=93), "", "line 2: survival is 93, which is impossible"),
        (DRAWS.assign(residual_sd=100), "", "residual_sd is 100, which is impossible"),
        (DRAWS.assign(may_population=-1), "", "may_population is -1, which is impossible"),
        (DRAWS.to_csv(index=False).replace(",0.03,", ",NA,", 1), "", "line 2: crippling is 'NA'"),
        (DRAWS.to_csv(index=False)[:-20], "", "line 601.*cut short"),
        (DRAWS.to_csv(index=False).replace("crippling", "survival"), "", "2 columns are named"),
        ("PK\3\4", "", "not a CSV file"),
        (DRAWS, '[draws]\nfile = "d.csv"', "give the year"),
        (DRAWS, '[draws]\nfile = "d.csv"\nyear = 2018', "are for 2018, not for 2019"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_a_fault_is_refused_by_name(advise, content, settings, message):
    with pytest.raises(InputError, match=message):
        advise(content, settings)


@pytest.mark.parametrize(
    ("content", "settings", "doubt"),
    [
        (JAGS.assign(**{"Nm[31]": 70}), NAMES, "the series goes on to Nm[31]"),
        (DRAWS.assign(may_2017=1, may_2018=1), "", "is that of May 2018"),
        (DRAWS.assign(may_population=50_000), "", "31% below the May count of 2019"),
        (DRAWS.assign(age_ratio_slope=DRAWS.age_ratio_slope / 10), "", "may be for one thaw day"),
        (DRAWS.assign(age_ratio_intercept=0.3, age_ratio_slope=-1.8), "", "Check the names"),
        (DRAWS.assign(process_error=0.03), "", "counts twice"),
        (DRAWS.assign(survival=0.83), "", "if it includes hunting"),
        (DRAWS.rename(columns={"residual_sd": "process_error"}), "", "zero stands in for mort"),
        (DRAWS.drop(columns="residual_sd"), "", "no residual_sd was found"),
        (DRAWS.sort_values("survival").assign(chain=np.arange(600) // 300), "", "chains disagree"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_a_likely_slip_is_named_on_the_first_page(advise, content, settings, doubt):
    assert any(doubt in each.text and each.current for each in advise(content, settings).cautions)


def simulated(chains=(0, 0, 0), length=500, memory=0.0):
    """Return chains one after another, each with its population so many birds from 76,000."""
    noise = np.random.default_rng(2).standard_normal((5, len(chains) * length))
    z = lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)
    usual = DRAWS.drop(columns="crippling")
    draws = pd.DataFrame(usual.mean().to_numpy() + usual.std().to_numpy() * z.T, columns=[*usual])
    return draws.assign(may_population=76_000 + 3_000 * z[0] + np.repeat(chains, length))


def joined(draws, parts, between="{header}"):
    header, *rows = draws.to_csv(index=False).splitlines()
    files = ["\n".join(part) for part in np.array_split(rows, parts)]
    return header + "\n" + f"\n{between.format(header=header)}\n".join(files)


@pytest.fixture
def supplied(tmp_path):
    inputs = load_inputs(data=data_copy(tmp_path))

    def read(content):
        text = content if isinstance(content, str) else content.to_csv(index=False)
        (path := tmp_path / "d.csv").write_text(text, encoding="utf-8")
        return supplied_draws(path, inputs.settings, inputs.table, inputs.year)

    return read


APART = simulated((-14_000, 0, 14_000))
NEXT_CHAIN = "#  Elapsed Time: 1 seconds\n1,0,0,0,0\n# Adaptation terminated"
UNMIXED = {
    "no chain column": (APART, "earlier and later rows disagree on may_population"),
    "the middle one": (simulated((0, 8_000, 0)), "earlier and later rows"),
    "eight by turns": (simulated((-5_000, 5_000) * 4, 200), "earlier and later rows"),
    "barely moving": (simulated(memory=0.999), "earlier and later rows"),
    "shuffled": (APART.sample(frac=1, random_state=1), "may_population has separate peaks"),
    "one label": (APART.assign(chain=1), "earlier and later rows"),
    "a stub": (APART.assign(chain=[1] * 1497 + [2] * 3), "earlier and later rows"),
    "unequal": (APART.assign(Chain=[1] * 500 + [2] * 1000), "the chains disagree"),
    "joined": (joined(APART, 3), "the chains disagree"),
    "joined, each chain 1": (joined(APART.assign(chain=1), 3), "the chains disagree"),
    "joined under one header": (joined(APART, 3, NEXT_CHAIN), "the chains disagree"),
    "identical": (DRAWS.loc[[0] * 1000], "the 1,000 are worth only 1."),
    "copied": (pd.concat([DRAWS[:20]] * 50), "worth only 20."),
    "one stuck": (DRAWS.loc[[*range(600), *[0] * 200]], "rows are identical"),
}


@pytest.mark.parametrize(("content", "sign"), UNMIXED.values(), ids=UNMIXED)
def test_draws_that_have_not_mixed_get_one_caution(supplied, content, sign):
    (text,) = [each.text for each in supplied(content).cautions if "have not mixed" in each.text]
    assert sign in text


SLOW = simulated(length=1000, memory=0.9)
SOUND = {
    "autocorrelated": SLOW,
    "shuffled": SLOW.sample(frac=1, random_state=1),
    "thinned": SLOW[::7],
    "sorted": SLOW.sort_values("may_population"),
    "rounded": SLOW.round({"may_population": -3, "survival": 2}),
    "resampled": DRAWS.sample(2000, replace=True, random_state=1),
    "rejections": DRAWS.loc[DRAWS.index.repeat(4)],
    "joined": joined(SLOW, 3),
    "chains by turns": simulated().assign(chain=np.arange(1500) % 3),
    "two peaks in every chain": simulated((-9_000, 9_000) * 300, 1).assign(
        chain=DRAWS.index // 300
    ),
}


@pytest.mark.parametrize("content", SOUND.values(), ids=SOUND)
def test_sound_draws_get_no_caution(supplied, content):
    assert supplied(content).cautions == ()


def test_one_chains_warm_up_takes_no_draw_of_the_chain_before(supplied):
    draws = simulated()
    assert supplied(joined(draws, 3, NEXT_CHAIN)).fingerprint == supplied(draws).fingerprint


def test_advis_first_row_is_no_draw(supplied):
    draws = DRAWS.assign(lp__=0, log_p__=-9.5, log_g__=-2.5)
    mean = draws[:1].assign(log_p__=0, log_g__=0)
    two_files = joined(pd.concat([mean, draws[:300], mean, draws[300:]]), 2)
    assert supplied(two_files).fingerprint == supplied(DRAWS).fingerprint


# These weights move a normal's mean down by one standard deviation, from 76,000 to 73,000.
PROPOSED = simulated(length=2000)
LOGS = (76_000 - PROPOSED.may_population) / 3_000


@pytest.mark.parametrize(
    ("header", "weights"),
    [
        (".log_weight", LOGS - 5000),
        (".log_weight", LOGS.mask(LOGS < -3, -np.inf)),
        ("log_weights", LOGS + 5000),
        ("lw", LOGS),
        (".weight", np.exp(LOGS).mask(LOGS < -3, 0)),
        ("weights", np.exp(LOGS) / np.exp(LOGS).sum()),
        ("Importance weight", np.exp(LOGS)),
    ],
    ids=range(7),
)
def test_weighted_draws_are_resampled(supplied, header, weights):
    found = supplied(PROPOSED.assign(**{header: weights}))
    assert found.columns["may_population"].mean() == pytest.approx(73_000, abs=250)
    assert found.cautions == ()


def test_equal_weights_change_nothing(supplied):
    assert supplied(DRAWS.assign(log_weight=-3)).fingerprint == supplied(DRAWS).fingerprint


@pytest.mark.parametrize(
    ("header", "said", "mean"),
    [("weight", "was taken as weights", 73_000), ("w", "is not used", 76_000)],
)
def test_a_column_that_may_be_weights_or_a_parameter_is_named(supplied, header, said, mean):
    found = supplied(PROPOSED.assign(**{header: np.exp(LOGS)}))
    assert found.columns["may_population"].mean() == pytest.approx(mean, abs=250)
    assert f"{header} {said}" in found.cautions[0].text


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ({"log_weight": 5 * LOGS}, "few draws carry the weight in log_weight"),
        ({"log_weight": -np.inf}, "worth only 0"),
        ({"log_weight": np.inf}, "line 2: log_weight is 'inf'"),
        ({"weights": 0}, "worth only 0"),
        ({"weights": -2}, "line 2: weights is -2, but a draw's weight cannot be negative"),
        ({"weights": "NA"}, "line 2: weights is 'NA'"),
    ],
    ids=range(6),
)
def test_unusable_weights_are_refused(supplied, weights, message):
    with pytest.raises(InputError, match=message):
        supplied(PROPOSED.assign(**weights))


def test_without_crippling_the_quota_is_said_to_be_the_kill(advise):
    advice = advise(DRAWS.drop(columns="crippling"))
    assert advice.quota_is == "kill"
    assert advice.predicted == advise(DRAWS, '[hunt]\nquota_is = "kill"').predicted


def test_calling_that_quota_the_bag_is_a_change_that_the_cache_sees(advise):
    keys = set()
    for settings, counted in (("", "kill"), ('[hunt]\nquota_is = "bag"', "bag")):
        assert advise(DRAWS.drop(columns="crippling"), settings).quota_is == counted
        keys.add(digest(load_inputs(data=advise.data).settings))
    assert len(keys) == 2


def test_the_hunts_month_is_the_draws_own_and_never_a_variants(advise):
    september = advise(DRAWS, '[hunt]\nmonth = "September"')
    assert advise(DRAWS, 'variant = "official"') == advise(DRAWS) != september
    assert advise(DRAWS.assign(hunt_months=4)) == september
    with pytest.raises(InputError, match="fitted with the hunt in September"):
        advise(DRAWS.assign(hunt_months=4), '[hunt]\nmonth = "October"')


def test_a_settings_file_names_draws_for_its_own_year_alone(advise):
    settings = NAMES.replace("]\n", ']\nfile = "d.csv"\nyear = 2019\n', 1)
    assert advise(JAGS, settings, draws=None) == advise(JAGS, settings)
    assert advise(JAGS, settings, draws=None, refit=True, population=70_000).source == "data"
    edit(advise.data / "monitoring.csv", "\n2019,", "\n2020,9,70000" + "," * 16 + "\n2019,")
    later = pinkfoot.read_data(advise.data)
    assert any("the settings name none for 2020" in text for text in later.warnings)
    for name, doubt in (("d.csv", "Are they now 2020's?"), ("e.csv", "Is it now May 2020?")):
        JAGS.to_csv(advise.data / name)
        assert doubt in " ".join(
            pinkfoot.quota(data=advise.data, draws=advise.data / name).warnings
        )
    JAGS.to_csv(dated := advise.data / "jags-2019.csv")
    assert "the name says 2019" in " ".join(pinkfoot.quota(data=advise.data, draws=dated).warnings)


@pytest.mark.parametrize(
    "arguments", [{"refit": True}, {"model": "nine"}, {"young": 1, "adults": 1}]
)
def test_an_argument_that_would_leave_the_draws_unused_is_refused(advise, arguments):
    with pytest.raises(InputError, match=r"[Dd]raws"):
        advise(DRAWS, **arguments)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "ours.csv"
    return path, pinkfoot.fit("ipm", save_draws=path).models["ipm"].parameters


def test_our_own_draws_give_our_own_advice(saved, cli):
    ours = pinkfoot.predict(20_000, refit=True)
    again = json.loads(cli("predict", "--harvest", 20_000, "--draws", saved[0], "--json").stdout)
    assert (again["predicted"], again["harvest_is"]) == (vars(ours.predicted), "bag")


def test_our_own_draws_need_none_of_the_names_in_the_settings(saved, advise):
    text = saved[0].read_text("utf-8")
    assert advise(text, NAMES) == advise(text)


def test_draws_beside_the_table_are_not_read_as_a_rival_to_it(saved, advise, monkeypatch):
    monkeypatch.setattr(locate, "read_monitoring", lambda file, _: pytest.fail(f"read {file}"))
    assert advise(saved[0].read_text("utf-8")).source == "draws"


def test_arviz_finds_our_chains_in_the_saved_draws(saved):
    chains = pd.read_csv(saved[0]).pivot(index=".chain", columns=".iteration", values="survival")
    assert array_stats.rhat(chains.to_numpy()) == pytest.approx(saved[1]["survival"].rhat)


def test_the_saved_draws_hold_each_years_rates(saved):
    draws, fit = pd.read_csv(saved[0]), ipm_fit_for(load_inputs())
    for name in ("survival", "kill_rate", "harvest_rate_norway", "age_ratio"):
        medians = [draws[f"{name}_{year}"].median() for year in range(1990, 2019)]
        assert medians == pytest.approx(fit.series[name].median, 1e-5)
    assert "survival_2019" not in draws
    surviving = draws.survival_2018 * (1 - draws.kill_rate_2018)
    assert surviving.to_numpy() == pytest.approx(draws.annual_survival_2018.to_numpy(), 1e-4)


def test_saving_overwrites_nothing_but_our_own_draws(saved, tmp_path):
    pinkfoot.fit("ipm", save_draws=saved[0])
    with pytest.raises(InputError, match="is not draws that pinkfoot wrote"):
        pinkfoot.fit("ipm", save_draws=data_copy(tmp_path) / "monitoring.csv")
    with pytest.raises(InputError, match="Only the draws of the ipm"):
        pinkfoot.fit("survival", save_draws=tmp_path / "new.csv")


def run_r(code, *arguments):
    done = rscript("-e", code, *map(str, arguments))
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_r_reads_our_draws(saved):
    require_r("posterior")
    code = (
        "d <- posterior::as_draws_df(read.csv(commandArgs(TRUE)));"
        "s <- posterior::summarise_draws(posterior::subset_draws(d, 'survival'));"
        "cat(posterior::nchains(d), sprintf('%.8f', c(s$median, s$rhat, s$ess_bulk)))"
    )
    ours = saved[1]["survival"]
    found = [float(word) for word in run_r(code, saved[0]).split()]
    assert found == pytest.approx([4, ours.median, ours.rhat, ours.ess_bulk], rel=0.005)


def test_the_manuals_recipe_keeps_the_chains_of_jags(supplied, tmp_path):
    require_r("rjags", "posterior")
    recipe = re.search(r"```r\n(.*)\n```", (ROOT / "docs/own-fit.md").read_text("utf-8"))[1]
    # The data tell only the square of x, so each chain keeps the sign that it starts with.
    model = (
        "model { x ~ dnorm(0, 1); y ~ dnorm(x * x, 100); may_population <- 76000 + 3000 * x;"
        "survival ~ dbeta(930, 70); age_ratio_intercept ~ dnorm(-1.8, 300);"
        "age_ratio_slope ~ dnorm(0.3, 400); residual_sd ~ dunif(0.09, 0.11) }"
    )
    code = (
        "library(rjags); a <- commandArgs(TRUE); setwd(a[1]);"
        "starts <- Map(list, x = c(-3, 3), .RNG.seed = 1:2, .RNG.name = 'base::Super-Duper');"
        "jags <- jags.model(textConnection(a[2]), list(y = 9), starts, n.chains = 2);"
        f"samples <- coda.samples(jags, variable.names(jags), 500); {recipe}"
    )
    run_r(code, tmp_path, model)
    (found,) = supplied((tmp_path / "data" / "draws-2023.csv").read_text("utf-8")).cautions
    assert "the chains disagree on may_population" in found.text


@pytest.mark.slow
def test_we_read_a_live_jags_run_as_coda_and_posterior_write_it(advise, tmp_path):
    require_r("rjags", "posterior")
    code = (
        "source('tests/r/ipm.R'); out <- commandArgs(TRUE);"
        "s <- run_ipm('data/monitoring.csv', 500, 300, chains = 2, thin = 1, seed = 1);"
        "write.csv(as.matrix(s), file.path(out, 'coda.csv'));"
        "write.csv2(data.frame(as.matrix(s)), file.path(out, 'frame.csv'));"
        "write.csv(posterior::as_draws_df(s), file.path(out, 'posterior.csv'), row.names = FALSE);"
        "cat(median(as.matrix(s)[, 'Nm[30]']))"
    )
    median = 1000 * float(run_r(code, tmp_path))
    files = ("coda.csv", "frame.csv", "posterior.csv")
    found = [advise((tmp_path / name).read_text("utf-8"), NAMES) for name in files]
    assert len({(each.quota, each.predicted) for each in found}) == 1
    assert found[0].state.population == pytest.approx(median, abs=1)
