"""Management strategy evaluation (MSE). Its usual terms are in these modules:

    operating model          operating_models.py, three_stage_model.py; `truth` in the results
    conditioning             the year's fitted model, and conditioning.py for hunters and weather
    replicate                replicates.py; a "run" in the settings and the results
    management procedure     catalogue.py and procedures.py; an "option". Its estimation method is
                             kalman_filter.py, and its harvest control rule comes from strategy/
    observation and implementation error    closed_loop.py
    trial, robustness trial  trial.py, robustness_trials.py
    performance measure      measures.py

study.py holds what a year's options share, and evaluation.py evaluates them.
"""
