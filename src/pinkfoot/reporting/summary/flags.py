"""Every condition that the prose may ask for. A released one stays, even if nothing sets it."""

_BY_CHAPTER = (
    "nine ipm published draws other_variant rule rule_remembers later_hunt closed near_tie",
    "beyond_reach slow_return usual_bag usual_meets beyond_record whole_kill",
    "bags_lacking better_chance better_larger",
    "cautions more_cautions latest_cautions current_cautions other_cautions acknowledged_cautions",
    "change change_draws change_harvest change_rule issued issued_report issued_table quotas",
    "ipm_closed ipm_edited ipm_later_hunt ipm_left_out ipm_no_crippling ipm_one_sided",
    "ipm_published ipm_retrospective ipm_variant variants",
    "weights_equal weights_published weights_record nine_advice",
    "refit refit_cancels refit_differs refit_moves values_harvest",
    "strategy_dips strategy_dwindles strategy_escapes strategy_flat strategy_steep",
    "options options_after options_away options_beyond options_by_model options_cycle",
    "options_given options_knowledge options_narrowed options_objective options_optimisation",
    "options_other_truth options_own options_posterior options_published options_recent",
    "options_steady options_three_stage options_trouble options_unissued options_warmer",
    "fits_missing fits_regressions fits_sampled fits_scenarios fits_stages fits_survival",
    "fits_young bell plateau chosen_mays other_data",
)
FLAGS = frozenset(" ".join(_BY_CHAPTER).split())
