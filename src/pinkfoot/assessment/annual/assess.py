"""One year's whole assessment: everything that the progress summary shows."""

from dataclasses import dataclass, replace

from pinkfoot.assessment.advice import Advice, advise
from pinkfoot.assessment.annual.change import Change, Issued, NoChange, change_since, issued_before
from pinkfoot.assessment.annual.decision_analysis import (
    Decision,
    LongRunSummary,
    QuotaCurves,
    Sensitivity,
    UsualBag,
    decision_table,
    long_run_summary,
    quota_curves,
    sensitivity,
    usual_bag,
)
from pinkfoot.assessment.annual.nine_models import NineModels, nine_models
from pinkfoot.assessment.annual.periods import Periods, periods
from pinkfoot.assessment.annual.provenance import Provenance, provenance
from pinkfoot.assessment.annual.refit import Refit, refit_beside
from pinkfoot.assessment.annual.variants import VariantAdvice, start_variants, variants
from pinkfoot.assessment.compare import Comparison, comparison_or_reason
from pinkfoot.assessment.fitted_model import (
    fitted_model,
    ipm_fit_for,
    is_fitted_by_ipm,
    start_ipm_fit,
)
from pinkfoot.assessment.fitting.ipm import Retrospective, retrospective
from pinkfoot.assessment.fitting.sub_models import (
    REPRODUCTION_MODELS,
    SubModelFits,
    start_sub_models,
    sub_model_fits,
)
from pinkfoot.assessment.inputs import Inputs
from pinkfoot.assessment.leave_one_out import start_refits, with_quotas_without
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
    A draft has no `variants` or `fits`, and its `options` hold the outlook alone.
    """

    inputs: Inputs
    advice: Advice
    hunt_months: int
    decisions: tuple[Decision, ...]
    usual_bag: UsualBag | None
    sensitivity: Sensitivity
    curves: QuotaCurves
    long_run: LongRunSummary
    issued: Issued | None
    change: Change | NoChange
    periods: Periods
    nine: NineModels
    ipm: IpmFit | None
    not_fitted: str | None
    variants: tuple[VariantAdvice, ...]
    refit: Refit | None
    retrospective: Retrospective | None
    fits: SubModelFits | None
    options: Comparison | Unanswered
    provenance: Provenance
    is_draft: bool

    @property
    def cautions(self) -> list[Caution]:
        """Every caution once. Those of models that did not give the advice do not bear on it."""
        own = {each.text for each in self.advice.cautions}
        others = (*(self.ipm.cautions if self.ipm else ()), *self.nine.weights.cautions)
        rest = [each for each in self.inputs.about(others)["cautions"] if each.text not in own]
        return by_importance([*self.advice.cautions, *(replace(c, current=False) for c in rest)])


@working()
def assess(
    inputs: Inputs,
    last_year: Inputs | None,
    peel: bool,
    reported: int | None = None,
    draft: bool = False,
) -> Assessment:
    """Assess one year. `peel` adds the IPM's retrospective; `reported` is last report's quota.

    A `draft` leaves out what is slow and does not bear on the advice.
    """
    settings, is_ipm = inputs.settings, inputs.settings.model == "ipm"
    if peel and not is_ipm:
        raise InputError(
            f"The retrospective analysis refits the IPM, but {inputs.settings_name} uses the nine "
            "models. The report's figure of their weights already shows each year's result."
        )
    # The workers fit, in the order of need, while this process solves and simulates.
    if last_year and is_fitted_by_ipm(last_year):
        start_ipm_fit(last_year)
    if not draft:
        start_sub_models(inputs, [LOGNORMAL])
    fitted = fitted_model(inputs)
    advice = advise(inputs, fitted)
    fit, not_fitted = None, None
    try:
        fit = ipm_fit_for(inputs) if is_ipm else None
    except (ConvergenceError, InputError) as error:
        not_fitted = str(error)
    has_refits = fitted.source != "draws"
    if has_refits:
        start_refits(advice.cautions, inputs, fit)
    if not draft:
        if fit:
            start_variants(inputs, fit)
        start_sub_models(inputs, VARIANTS, REPRODUCTION_MODELS)
    nine = nine_models(inputs, for_annex=not draft)
    options = comparison_or_reason(inputs, fitted, with_options=not draft)
    if has_refits:
        cautions = with_quotas_without(advice.cautions, inputs, fitted, fit)
        advice = replace(advice, cautions=cautions)
    return Assessment(
        inputs,
        advice,
        (fitted.posterior.hunt_months if fitted.posterior else settings.hunt.months_after_may),
        decision_table(settings, fitted, advice.quota),
        usual_bag(inputs, fitted),
        sensitivity(inputs, fitted),
        quota_curves(inputs, fitted),
        long_run_summary(settings, fitted),
        issued_before(inputs, reported),
        change_since(last_year, inputs, fitted, advice.quota),
        periods(inputs.table, inputs.year),
        nine,
        fit,
        not_fitted,
        variants(inputs, fit) if fit and not draft else (),
        refit_beside(inputs, fitted) if fit and fitted.source == "published" else None,
        retrospective(inputs.table, settings.form, inputs.engine, settings.seed) if peel else None,
        None if draft else sub_model_fits(inputs),
        options,
        provenance(inputs),
        draft,
    )
