"""The layout of results.json. A key, once released, keeps its name and meaning."""

from typing import Any

from pinkfoot.assessment.annual.assess import Assessment
from pinkfoot.assessment.compare import Comparison
from pinkfoot.assessment.fitting.estimates import model_estimates
from pinkfoot.assessment.fitting.sub_models import SubModelFits, fitted, not_fitted
from pinkfoot.estimation.ipm.result import IpmFit, yearly_rates
from pinkfoot.issuing.history import RESULTS_FORMAT, results_file
from pinkfoot.monitoring.columns import ALL_COLUMNS
from pinkfoot.mse.results import Option, Unanswered

_OPTION = ("id", "question", "name", "truth", "quota_now", "measures", "reference", "difference")
_MOMENTS = ("mean_quota", "sd_quota", "mean_population", "sd_population")
_LONG_RUN = (*_MOMENTS, "closed", "below", "within", "above")
_LEFT_OUT_OF_A_DRAFT = (
    *("variants", "sub_models", "track_record", "skill", "prior_sensitivity"),
    *("management_options.options", "management_options.information"),
)


def results_json(result: Assessment, has_later_data: bool = False) -> bytes:
    """Return the file's bytes, which are the same for the same inputs."""
    advice, nine, table = result.advice, result.nine, result.inputs.table
    past = result.track_record
    record: dict[str, Any] = {
        "format": RESULTS_FORMAT,
        "year": advice.year,
        "model": advice.model,
        "source": advice.source,
        "quota": {
            "total": advice.quota,
            "norway": advice.norway,
            "denmark": advice.denmark,
            "near_tie": advice.near_tie,
            "tied": advice.tied,
            "is": advice.quota_is,
            "rule": advice.rule,
        },
        "state": advice.state,
        "predicted": advice.predicted,
        "influence": advice.influence,
        "decisions": result.decisions,
        "usual_bag": result.usual_bag,
        "countries": result.countries,
        "sensitivity": result.sensitivity,
        "long_run": {name: getattr(result.long_run, name) for name in _LONG_RUN},
        "change": _change(result),
        "track_record": past.years,
        "skill": past.skill and vars(past.skill) | {"mohns_rho": past.mohns_rho},
        "nine_models": {
            "weights": nine.weights.weights,
            "source": nine.weights.source,
            "quota": nine.advice and nine.advice.quota,
        },
        "refit": result.refit and {"quota": result.refit.advice.quota, "steps": result.refit.steps},
        "ipm": _ipm(result),
        "rates": _rates(result.ipm) if result.ipm else [],
        "variants": result.variants,
        "prior_sensitivity": result.priors,
        "sub_models": result.fits and _sub_models(result.fits),
        "management_options": _options(result.options),
        "warnings": [each.text for each in result.cautions],
        "cautions": result.cautions,
        "bundled": result.inputs.bundled,
        "inputs": {
            "data": {name: given for name in ALL_COLUMNS if (given := table.given(name))},
            "preliminary": table.preliminary,
            "settings": result.inputs.settings,
            "has_later_data": has_later_data,
        },
        "provenance": result.provenance,
    }
    if result.is_draft:
        record["left_out"] = _LEFT_OUT_OF_A_DRAFT
    return results_file(record)


def _change(result: Assessment) -> dict[str, Any] | None:
    change, issued, reported = result.change, result.issued, result.reported
    if isinstance(change, str):
        return None
    as_issued = reported and reported.predicted
    return {
        "issued": issued and issued.quota,
        "issued_source": issued and issued.source,
        "from_revised_data": issued and change.previous.quota - issued.quota,
        "previous_quota": change.previous.quota,
        "previous_prediction": as_issued or change.previous.predicted,
        "previous_prediction_source": "report" if as_issued else "replay",
        "from_state": change.from_state,
        "from_parameters": change.from_parameters,
    }


def _sub_models(fits: SubModelFits) -> dict[str, Any]:
    return {
        "models": {name: model_estimates(name, fit) for name, fit in fitted(fits.models).items()},
        "not_fitted": not_fitted(fits.models),
        "scenarios": fits.scenarios,
    }


def _options(comparison: Comparison | Unanswered) -> dict[str, Any]:
    if isinstance(comparison, Unanswered):
        return {"options": [], "information": None, "unanswered": [comparison]}
    return {
        "options": [_option(each) for each in comparison.options],
        "information": comparison.information,
        "unanswered": comparison.unanswered,
        "bag_limit": comparison.bag_limit,
        "truths": comparison.truths,
        "outlook": comparison.outlook,
    }


def _option(option: Option) -> dict[str, Any]:
    shown = ("within", "runaway", "collapse")
    by_truth = {key: {n: getattr(each, n) for n in shown} for key, each in option.by_truth.items()}
    return {key: getattr(option, key) for key in _OPTION} | {"by_truth": by_truth}


def _rates(fit: IpmFit) -> list[dict[str, Any]]:
    names, years = yearly_rates(fit.yearly).keys(), fit.years[:-1].tolist()
    return [{"year": year} | {name: fit.series[name].at(year) for name in names} for year in years]


def _ipm(result: Assessment) -> dict[str, Any] | None:
    if result.ipm is None:
        return None
    return {
        "variant": result.ipm.form.name,
        "hindcast": result.ipm.hindcast,
        "parameters": result.ipm.parameters,
        "may_population": result.ipm.series["may_population"].rounded(),
        "diagnostics": result.ipm.diagnostics,
        "mohns_rho": result.retrospective and result.retrospective.mohns_rho,
    }
