"""What the IPM takes from a table: each observation once, and nothing for an empty cell."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ipm_fits import SHORT, changed

from pinkfoot.core.errors import InputError
from pinkfoot.estimation.ipm import data as ipm_data
from pinkfoot.estimation.ipm import program
from pinkfoot.estimation.ipm.priors import IpmPriors
from pinkfoot.estimation.ipm.variants import VARIANTS, IpmForm, form_of
from pinkfoot.monitoring.table import Monitoring
from pinkfoot.sampling.embedded import build_model
from pinkfoot.sampling.programs import bundled_program

TABLE, NAN = SHORT.table, np.nan


def observed(table, stream):
    seen = ipm_data.observations(ipm_data.modelled_table(table), IpmForm())
    rows = seen.of(stream)
    return dict(zip(seen.year[rows].tolist(), seen.value[rows].tolist(), strict=True))


def test_every_cell_of_a_complete_table_is_one_observation():
    for stream in ipm_data.STREAMS:
        cells = {year: TABLE.value(stream, year) for year in TABLE.years.tolist()}
        assert observed(TABLE, stream) == {y: v for y, v in cells.items() if v is not None}


def test_a_total_bag_gives_the_other_country_or_stands_alone():
    table = changed(
        TABLE,
        harvest_norway={1990: 400, 1991: NAN, 1992: NAN},
        harvest_denmark={1990: NAN, 1991: NAN, 1992: NAN},
        harvest_total={1990: 2_000, 1991: 2_500, 1992: 0},
    )
    assert observed(table, "harvest_denmark")[1990] == 1_600
    assert observed(table, "harvest_total") == {1991: 2_500}
    assert not {1991, 1992} & observed(table, "harvest_norway").keys()


def test_a_total_that_only_repeats_one_bag_does_not_close_the_other_season():
    table = changed(
        TABLE, harvest_norway={1991: 400}, harvest_denmark={1991: NAN}, harvest_total={1991: 400}
    )
    assert np.isnan(ipm_data.modelled_table(table)["harvest_denmark"][1])


def test_a_bag_of_zero_is_a_closed_season_with_no_share():
    table = changed(TABLE, harvest_denmark={1993: 0}, denmark_share_before_november={1993: 0})
    assert 1993 not in observed(table, "harvest_denmark")
    assert 1993 not in observed(table, "denmark_share_before_november")
    seen = ipm_data.observations(table, IpmForm())
    data = program.stan_data(table, seen, IpmForm())
    assert np.argwhere(np.array([data["norway_open"], data["denmark_open"]]) == 0).tolist() == [
        [1, 3]
    ]


def test_a_census_that_repeats_a_dated_count_is_not_counted_twice():
    table = changed(
        TABLE,
        november_count={1991: NAN, 1992: NAN},
        census={1990: 40_000, 1991: TABLE.value("may_count", 1992), 1992: 41_000},
    )
    assert observed(table, "census") == {1992: 41_000}


def test_a_mark_resight_interval_sets_that_estimates_error():
    table = changed(
        TABLE,
        may_estimate={1990: 30_000, 1991: 30_000},
        may_estimate_lower={1990: 30_000 / np.exp(1.96 * 0.2), 1991: NAN},
        may_estimate_upper={1990: 30_000 * np.exp(1.96 * 0.2), 1991: NAN},
    )
    seen = ipm_data.observations(table, IpmForm(IpmPriors(may_estimate_default_error=0.3)))
    assert seen.known_error[seen.of("may_estimate")][:2] == pytest.approx([0.2, 0.3], abs=1e-4)


def test_the_years_run_from_the_first_count_to_the_may_after_the_last_autumn():
    first = {1990: NAN}
    table = changed(TABLE, may_count=first, may_estimate=first, november_count=first | {1997: 9e4})
    assert ipm_data.modelled_table(table).years[[0, -1]].tolist() == [1991, 1998]


def test_too_few_counts_and_a_count_of_zero_are_refused():
    with pytest.raises(InputError, match="at least 3 years, and there are 2"):
        ipm_data.modelled_table(TABLE.seen_by_may(1991))
    with pytest.raises(InputError, match="May count of 1994 must be above zero"):
        ipm_data.modelled_table(changed(TABLE, may_count={1994: 0}))


@given(st.sets(st.sampled_from(list(TABLE.columns))), st.floats(0, 1), st.integers(0, 1000))
def test_stan_can_start_whatever_is_missing(absent, share_missing, seed):
    random = np.random.default_rng(seed)
    columns = {
        name: np.where(random.random(len(values)) < share_missing, NAN, values)
        for name, values in TABLE.columns.items()
        if name not in absent
    }
    table = changed(Monitoring(TABLE.years, columns), may_count={1991: 3e4, 1993: 3e4, 1996: 4e4})
    table = ipm_data.modelled_table(table)
    form = form_of([*VARIANTS][seed % len(VARIANTS)], IpmPriors(), 0)
    data = program.stan_data(table, ipm_data.observations(table, form), form)
    model = build_model(bundled_program("ipm"), data)
    start = model.unconstrain(program.starting_values(table, data, seed)[0])
    density, gradient = model.log_prob_grad(start)
    assert np.isfinite([density, *gradient]).all()
