"""A user's edited Stan program is used and named. One that was only copied is not."""

import re

import pytest
from ipm_fits import SHORT, write_table
from workspace import edit

import pinkfoot
from pinkfoot.assessment.annual.provenance import provenance
from pinkfoot.assessment.records import load_inputs
from pinkfoot.sampling import programs

PRIOR = "survival ~ logit_prior(survival_prior);"


@pytest.fixture
def program(tmp_path, monkeypatch):
    pinkfoot.init(tmp_path)
    write_table(SHORT.table, tmp_path / "data" / "monitoring.csv")
    (tmp_path / "data" / "settings" / "2016.toml").unlink()
    monkeypatch.chdir(tmp_path)
    return tmp_path / "stan" / "ipm.stan"


@pytest.mark.parametrize("name", programs.names())
def test_each_program_bears_its_own_fingerprint(name):
    program = programs.bundled_program(name)
    assert not program.edited, f"its first line must say {program.fingerprint}"


def test_an_unedited_copy_is_passed_over_even_if_it_is_old_or_saved_on_windows(program):
    program.write_bytes(b"\xef\xbb\xbf" + program.read_bytes().replace(b"\n", b"\r\n"))
    assert load_inputs().programs == ()
    old = programs.Program("ipm", "model {}\n")
    program.write_text(f"// As released: {old.fingerprint}.\n{old.source}", encoding="utf-8")
    assert load_inputs().programs == ()


def test_an_edit_with_a_new_parameter_is_used_hashed_and_named(program, monkeypatch):
    edit(program, PRIOR, "survival ~ normal(0.8 + mine, 0.002);\n  mine ~ normal(0, 0.001);")
    edit(program, "  real<lower=1> vulnerability;", "  real<lower=1> vulnerability;\n  real mine;")
    monkeypatch.chdir(program.parents[2])
    data = program.parents[1] / "data"
    fit, inputs = pinkfoot.fit("ipm", data=data), load_inputs(data=data)
    assert fit.models["ipm"].parameters["survival"].median == pytest.approx(0.8, abs=0.01)
    (edited,) = [p for p in provenance(inputs).stan_programs if p.edited]
    assert edited.file == "stan/ipm.stan"
    assert f"your edited stan/ipm.stan (fingerprint {edited.fingerprint})" in " ".join(fit.warnings)
    pinkfoot.init(program.parents[1])
    assert load_inputs(data=data).programs == inputs.programs


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (PRIOR, PRIOR.replace("survival ~", "survivel ~"), r"line \d+[\s\S]*survivel"),
        ("  int knots;", "  int knots;\n  real mine;", "mine"),
        ("adult_survival", "grown_survival", "no longer has adult_survival"),
    ],
)
def test_a_broken_edit_is_refused_by_name(program, old, new, message):
    program.write_text(program.read_text("utf-8").replace(old, new), encoding="utf-8")
    with pytest.raises(pinkfoot.PinkfootError, match=rf"stan/ipm.stan[\s\S]*{message}"):
        pinkfoot.fit("ipm")


def test_a_program_under_another_name_is_not_passed_over_in_silence(program):
    program.rename(program.with_name("ipm.stan.txt"))
    assert "stan/ipm.stan.txt is not used" in " ".join(pinkfoot.read_data().warnings)


def test_an_edit_need_not_have_a_parameter_that_the_form_leaves_out(program):
    """So a copy stays usable when a later version adds a parameter behind a switch."""
    program.write_text(re.sub(r"\bcrowding\b", "mine", program.read_text("utf-8")), "utf-8")
    assert "survival" in pinkfoot.fit("ipm").models["ipm"].parameters
