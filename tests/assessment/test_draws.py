"""Advice from another fit's draws, and ours for others to read. The draws are SIMULATED."""

import json

import numpy as np
import pandas as pd
import pytest
from arviz_stats.base.array import array_stats
from r_programs import require_r, rscript
from workspace import data_copy, edit

import pinkfoot
from pinkfoot import InputError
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
