"""One year's whole assessment: everything that the progress summary shows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pinkfoot.assessment.advice import Advice, advise
from pinkfoot.assessment.annual import decision_analysis as analysis
from pinkfoot.assessment.annual.change import Change, Issued, change_since, issued_before
from pinkfoot.assessment.annual.countries import Country, countries
from pinkfoot.assessment.annual.last_report import LastReport
from pinkfoot.assessment.annual.nine_models import NineModels, nine_models
from pinkfoot.assessment.annual.periods import Periods, periods
from pinkfoot.assessment.annual.prior_sensitivity import ScaledPriors, prior_sensitivity
from pinkfoot.assessment.annual.provenance import Provenance, provenance
from pinkfoot.assessment.annual.refit import Refit, refit_beside
from pinkfoot.assessment.annual.replay import start_last_year
from pinkfoot.assessment.annual.track_record import (
    PastYear,
    TrackRecord,
    start_track_record,
    track_record,
)
from pinkfoot.assessment.annual.variants import VariantAdvice, start_variants, variants
from pinkfoot.assessment.compare import Comparison, comparison_or_reason
from pinkfoot.assessment.fitted_model import fitted_model, ipm_fit_for
from pinkfoot.assessment.fitting.ipm import Retrospective, retrospective
from pinkfoot.assessment.fitting.sub_models import SubModelFits, start_sub_models, sub_model_fits
from pinkfoot.assessment.influence import new_values
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.settings.estimates import PublishedEstimate
from pinkfoot.assessment.weighing import Weighed, weighing
from pinkfoot.core.cache import Task
from pinkfoot.core.cautions import Caution
from pinkfoot.core.errors import ConvergenceError, InputError
from pinkfoot.core.workers import working
from pinkfoot.estimation.ipm.result import IpmFit
from pinkfoot.estimation.three_stage.fit import LOGNORMAL, VARIANTS
from pinkfoot.monitoring.caution_text import by_importance
from pinkfoot.mse.results import Unanswered


@dataclass(frozen=True)
class Assessment:
    """One year's advice, with all that the report shows around it.

    `ipm` is our own fit, and `refit` its advice where the year's rests on published inputs.
    Advice that does not need our fit stands without it, and `not_fitted` then says why.
    A draft has no `variants`, `priors`, `track_record` or `fits`, and its `options` hold the
    outlook alone.
    """

    inputs: Inputs
    advice: Advice
    hunt_months: int
    decisions: tuple[analysis.Decision, ...]
    usual_bag: analysis.UsualBag | None
    countries: dict[str, Country]
    sensitivity: analysis.Sensitivity
    curves: analysis.QuotaCurves
    long_run: analysis.LongRunSummary
    issued: Issued | None
    reported: LastReport | None
    change: Change | str  # or why last year could not be assessed
    last_year: PastYear | None
    track_record: TrackRecord
    periods: Periods
    nine: NineModels
    ipm: IpmFit | None
    not_fitted: str | None
    variants: tuple[VariantAdvice, ...]
    priors: tuple[ScaledPriors, ...]
    refit: Refit | None
    retrospective: Retrospective | None
    fits: SubModelFits | None
    options: Comparison | Unanswered
    provenance: Provenance
    is_draft: bool

    @property
    def refit_quota(self) -> int | None:
        return self.refit.advice.quota if self.refit else None

    @property
    def published_estimates(self) -> dict[str, PublishedEstimate]:
        """Those of the IPM, if they gave the advice and our own fit stands beside them."""
        published = self.inputs.settings.published if self.refit else None
        return published.ipm.estimates if published and published.ipm else {}

    @property
    def cautions(self) -> list[Caution]:
        """Every caution once. Those of models that did not give the advice do not bear on it."""
        beside = self.ipm.cautions if self.ipm and self.advice.source != "data" else ()
        beside += self.nine.weights.cautions if self.advice.model == "ipm" else ()
        judged = {each.text for each in (*self.advice.cautions, *self.inputs.cautions)}
        rest = [each for each in self.inputs.about(beside)["cautions"] if each.text not in judged]
        return by_importance([*self.advice.cautions, *(replace(c, current=False) for c in rest)])


@working()
def assess(
    inputs: Inputs,
    earlier: Sequence[Inputs],
    peel: bool,
    reported: LastReport | None = None,
    draft: bool = False,
) -> Assessment:
    """Assess one year, and replay the `earlier` ones. `peel` adds the IPM's retrospective.

    A `draft` leaves out what is slow and does not bear on the advice.
    """
    settings, is_ipm = inputs.settings, inputs.settings.model == "ipm"
    if peel and not is_ipm:
        raise InputError(
            f"The retrospective analysis refits the IPM, but {inputs.settings_name} uses the nine "
            "models. The report's figure of their weights already shows each year's result."
        )
    # The workers fit, in the order of need, while this process solves and simulates.
    last_year = next((each for each in earlier if each.year == inputs.year - 1), None)
    if last_year:
        start_last_year(last_year)
    if not draft:
        start_sub_models(inputs, [LOGNORMAL])
        start_track_record(inputs, earlier)
    fitted = fitted_model(inputs)
    advice = advise(inputs, fitted)
    fit, not_fitted = None, None
    try:
        fit = ipm_fit_for(inputs) if is_ipm else None
    except (ConvergenceError, InputError) as error:
        not_fitted = str(error)
    weighs = None
    if not is_ipm or (fit and fitted.source != "draws"):
        weighs = weighing(inputs, fitted, advice.cautions, fit)
        weighs.start()
    # An edited program may have other priors than those that would be scaled.
    is_scalable = not draft and not inputs.engine.program("ipm").edited
    priors = Task(prior_sensitivity, inputs.with_engine(), fit) if fit and is_scalable else None
    if fit and not draft:
        start_variants(inputs, fit)
    if priors:
        priors.start()
    if not draft:
        start_sub_models(inputs, VARIANTS, and_young=True)
    nine = nine_models(inputs, for_annex=not draft)
    options = comparison_or_reason(inputs, fitted, with_options=not draft)
    weighed = weighs.result() if weighs else Weighed(advice.cautions, new_values(inputs))
    advice = replace(advice, **weighed._asdict())
    change = change_since(last_year, fitted, advice.quota)
    replayed = [*filter(None, [last_year])] if draft else earlier
    record = track_record(inputs, replayed, advice.state.population, fit, reported)
    return Assessment(
        inputs,
        advice,
        (fitted.posterior.hunt_months if fitted.posterior else settings.hunt.months_after_may),
        analysis.decision_table(inputs, fitted, advice.quota, advice.near_tie),
        analysis.usual_bag(inputs, fitted),
        countries(inputs, advice, last_year, reported),
        analysis.sensitivity(inputs, fitted),
        analysis.quota_curves(inputs, fitted),
        analysis.long_run_summary(settings, fitted),
        issued_before(inputs, reported),
        reported,
        change,
        next((each for each in record.years if each.year == inputs.year - 1), None),
        TrackRecord() if draft else record,
        periods(inputs.table, inputs.year),
        nine,
        fit,
        not_fitted,
        variants(inputs, fit, record.skill) if fit and not draft else (),
        priors.result() if priors else (),
        refit_beside(inputs, fitted, fit) if fit and fitted.source == "published" else None,
        retrospective(inputs.table, settings.form, inputs.engine, settings.seed) if peel else None,
        None if draft else sub_model_fits(inputs),
        options,
        provenance(inputs),
        draft,
    )
