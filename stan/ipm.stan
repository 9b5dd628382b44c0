// As released: fda41aa4a2b9413e. Leave this line: it tells pinkfoot when you have edited the rest.
// The integrated population model, from May to May (after Johnson et al. 2019, appendix A).
// Season t lies between May t and May t + 1. docs/ipm.md has the same equations, with reasons.
// The model is in the last two blocks. The functions can be skipped on a first reading.
functions {
  // Priors arrive as a mean and a standard deviation on a scale.
  real normal_prior_lpdf(real x, vector prior) {
    return normal_lpdf(x | prior[1], prior[2]);
  }
  real log_prior_lpdf(real x, vector prior) {
    return lognormal_lpdf(x | prior[1], prior[2]);
  }
  real logit_prior_lpdf(real x, vector prior) {
    return normal_lpdf(logit(x) | prior[1], prior[2]) - log(x) - log1m(x);
  }

  // A lognormal tail would let one year's mortality swallow a die-off, and so give the
  // posterior two modes. This multiplier has median 1, is positive and has a normal upper tail.
  vector positive_multiplier(vector deviation) {
    return log1p_exp(log(e() - 1) + deviation * e() / (e() - 1));
  }

  // Log counts that can be far off. With some chance one misses flocks, and is then normal(-0.2, 0.1)
  // around the truth. Otherwise its error is Student's t with 2 degrees of freedom.
  real far_off_lpdf(vector counted, vector truth, real error, real chance) {
    vector[rows(counted)] usual = 2 + square((counted - truth) / error);
    vector[rows(counted)] low = exp(-square((counted - truth + 0.2) / 0.1) / 2) / sqrt(2 * pi());
    return sum(log((1 - chance) / error * inv(usual .* sqrt(usual)) + chance / 0.1 * low));
  }

  // The sampler's devices. Each turns a raw parameter into one of the model's, and has an
  // adjustment (its log Jacobian) that keeps the posterior as it is. They spare the sampler a funnel.

  // In a May without a count, raw is the population as November's counters would see it.
  vector log_may_from(vector raw, vector unseen, vector log_bias) {
    return raw - unseen .* append_row(log_bias, log_bias[rows(log_bias)]);
  }

  // Raw is the log age ratio as counted where there was a count, and standard normal elsewhere.
  vector deviation_from(vector raw, vector seen, vector usual, real variation) {
    return seen .* (0.1 * raw - usual) + (1 - seen) .* raw * variation;
  }
  real deviation_adjustment(vector seen, real variation) {
    return sum(1 - seen) * log(variation);
  }

  // Raw is the log bag where there is one. Elsewhere it is a standard normal step onwards
  // from the last season that had one, or from the prior.
  vector walk_from(vector raw, array[] int last_bag, vector log_exposed, vector first, real drift) {
    int n = rows(raw);
    vector[n + 1] known = append_row(first[1], 0.1 * raw - log_exposed);
    vector[n] step_sd = append_row(first[2], rep_vector(drift, n - 1));
    vector[n + 1] walked = append_row(0, cumulative_sum(step_sd .* raw));
    return known[last_bag] + walked[2:n + 1] - walked[last_bag];
  }
  real walk_adjustment(int steps_without_bag, real drift) {
    return steps_without_bag * log(drift);
  }

  // Raw is relative to what a trend's own stream says of each step. The steps are rotated so
  // that it measures them independently, and the columns of `sums` are X'X, X'1 and X'y.
  vector step_precision(matrix sums, real drift, real error) {
    return inv_square(drift) + sums[:, 1] / square(error);
  }
  vector steps_from(vector raw, matrix sums, real level, real drift, real error) {
    vector[rows(raw)] precision = step_precision(sums, drift, error);
    return (sums[:, 3] - level * sums[:, 2]) / square(error) ./ precision + raw ./ sqrt(precision);
  }
  real steps_adjustment(matrix sums, real drift, real error) {
    return -sum(log(step_precision(sums, drift, error))) / 2;
  }
}
data {
  int<lower=2> seasons;

  // The variant.
  int<lower=0, upper=1> has_crippling, has_crowding, has_november_bias, has_young_bias,
    has_missed_flocks;
  real<lower=0, upper=1> year_before_hunt; // m / 12

  // The [priors] of the settings.
  vector[2] survival_prior, vulnerability_prior, crippling_prior, age_ratio_intercept_prior,
    age_ratio_slope_prior, denmark_share_prior, mortality_variation_prior,
    age_ratio_variation_prior, process_error_prior, harvest_rate_drift_prior,
    crippling_drift_prior, denmark_share_drift_prior, may_count_error_prior,
    november_count_error_prior, may_estimate_error_prior, denmark_share_error_prior,
    crippling_error_prior, annual_survival_error_prior, thaw_days_prior,
    thaw_days_variation_prior, november_bias_prior, november_bias_drift_prior, crowding_prior,
    young_bias_prior, missed_flocks_prior, first_harvest_rate_prior, first_population_prior;
  real<lower=0> bag_error, proportion_young_error, annual_survival_least_error;

  // Each column of the table: how many values it has, in which years (from 1), and the values.
  int n_may_count; array[n_may_count] int may_count_at; vector[n_may_count] may_count;
  int n_may_estimate; array[n_may_estimate] int may_estimate_at; vector[n_may_estimate] may_estimate;
  vector[n_may_estimate] may_estimate_own_error;
  int n_november_count; array[n_november_count] int november_count_at;
  vector[n_november_count] november_count;
  int n_census; array[n_census] int census_at; vector[n_census] census;
  int n_proportion_young; array[n_proportion_young] int proportion_young_at;
  vector[n_proportion_young] proportion_young;
  int n_harvest_norway; array[n_harvest_norway] int harvest_norway_at;
  vector[n_harvest_norway] harvest_norway;
  int n_harvest_denmark; array[n_harvest_denmark] int harvest_denmark_at;
  vector[n_harvest_denmark] harvest_denmark;
  int n_harvest_total; array[n_harvest_total] int harvest_total_at;
  vector[n_harvest_total] harvest_total;
  int n_denmark_share_before_november;
  array[n_denmark_share_before_november] int denmark_share_before_november_at;
  vector[n_denmark_share_before_november] denmark_share_before_november;
  int n_crippling_rate; array[n_crippling_rate] int crippling_rate_at;
  vector[n_crippling_rate] crippling_rate;
  int n_annual_survival; array[n_annual_survival] int annual_survival_at;
  vector[n_annual_survival] annual_survival;

  vector[seasons] known_thaw_days; // 0 where missing
  int thaw_gaps; array[thaw_gaps] int thaw_gap_at;
  vector[seasons - thaw_gaps] logit_thaw_days;
  vector<lower=0, upper=1>[seasons] norway_open, denmark_open;

  // For the sampler's devices.
  vector<lower=0, upper=1>[seasons + 1] may_unseen;
  vector<lower=0, upper=1>[seasons] young_seen;
  array[seasons] int norway_last_bag, denmark_last_bag; // 1 + the latest season so far with one
  int steps_without_bag;
  int knots;
  matrix[seasons, knots] crippling_shapes, share_shapes; // X: what each step adds to each season
  matrix[knots, 3] crippling_sums, share_sums;
}
transformed data {
  int years = seasons + 1;
}
parameters {
  real<lower=0, upper=1> survival, crippling, denmark_share, missed_flocks;
  real<lower=1> vulnerability;
  real age_ratio_intercept, age_ratio_slope;
  real<lower=-0.5, upper=31.5> thaw_days;
  real<lower=0> mortality_variation, age_ratio_variation, thaw_days_variation, process_error;
  real<lower=0> harvest_rate_drift, crippling_drift, denmark_share_drift;
  real<lower=0> may_count_error, may_estimate_error, november_count_error, denmark_share_error,
    crippling_error, annual_survival_error;
  real<lower=0> november_bias, november_bias_drift, crowding, young_bias;

  vector<multiplier=0.04>[years] may_raw; // a multiplier near the posterior sd shortens warm-up
  vector<lower=0, upper=1>[seasons] change_before_november; // φ
  vector[seasons] mortality_z;
  vector[thaw_gaps] thaw_z;
  vector[has_november_bias * (seasons - 1)] november_bias_z;
  vector[seasons] age_ratio_raw, norway_raw, denmark_raw;
  vector[knots] crippling_raw, share_raw;
}
transformed parameters {
  // The November count's bias, log b, walks back from the latest season.
  vector[seasons] log_bias = rep_vector(0, seasons);
  if (has_november_bias) {
    log_bias = log(november_bias)
               + november_bias_drift * reverse(append_row(0, cumulative_sum(november_bias_z)));
  }

  vector[years] log_may = log_may_from(may_raw, may_unseen, log_bias);
  vector[seasons] log_start = log_may[1:seasons]; // log N
  vector[seasons] log_end = log_may[2:years]; // log N'

  // Natural survival, θ.
  vector[seasons] log_survival
    = log(survival) * positive_multiplier(mortality_variation * mortality_z);

  // Thaw days, D, and the age ratio, r.
  vector[seasons] days = known_thaw_days;
  if (thaw_gaps > 0) {
    days[thaw_gap_at]
      = 32 * inv_logit(logit((thaw_days + 0.5) / 32) + thaw_days_variation * thaw_z) - 0.5;
  }
  vector[seasons] usual_log_ratio = age_ratio_intercept + age_ratio_slope * days / 10;
  if (has_crowding) {
    usual_log_ratio -= crowding * (exp(log_start) - 60000) / 10000;
  }
  real log_young_bias = has_young_bias * log(young_bias); // log u
  vector[seasons] age_ratio_deviation = deviation_from(
    age_ratio_raw, young_seen, usual_log_ratio + log_young_bias, age_ratio_variation);
  vector[seasons] age_ratio = exp(usual_log_ratio + age_ratio_deviation);

  // Crippling, c, and the Danish share before the count, s.
  vector[knots] crippling_steps
    = steps_from(crippling_raw, crippling_sums, logit(crippling), crippling_drift, crippling_error);
  vector[knots] share_steps = steps_from(share_raw, share_sums, logit(denmark_share),
                                         denmark_share_drift, denmark_share_error);
  vector[seasons] logit_crippling = logit(crippling) + crippling_shapes * crippling_steps;
  vector[seasons] logit_share = logit(denmark_share) + share_shapes * share_steps;
  vector[seasons] retrieved = 1 - has_crippling * inv_logit(logit_crippling);

  // Harvest rates, h. The walks bend off so that no more than all the young can be killed.
  vector[seasons] log_exposed
    = log_start + year_before_hunt * log_survival + log1p(vulnerability * age_ratio);
  vector[seasons] norway_walk = walk_from(norway_raw, norway_last_bag, log_exposed,
                                          first_harvest_rate_prior, harvest_rate_drift);
  vector[seasons] denmark_walk = walk_from(denmark_raw, denmark_last_bag, log_exposed,
                                           first_harvest_rate_prior, harvest_rate_drift);
  vector[seasons] pressure = vulnerability ./ retrieved
    .* (norway_open .* exp(norway_walk) + denmark_open .* exp(denmark_walk));
  vector[seasons] log_bend = -log1p(square(pressure)) / 2;
  vector[seasons] norway_rate = norway_open .* exp(norway_walk + log_bend);
  vector[seasons] denmark_rate = denmark_open .* exp(denmark_walk + log_bend);

  // The bags: h·N·θ^(m/12)·(1 + v·r).
  vector[seasons] log_norway_bag = norway_walk + log_bend + log_exposed;
  vector[seasons] log_denmark_bag = denmark_walk + log_bend + log_exposed;

  // Next May: N' = N·θ·[(1 - k) + r·(1 - v·k)]·exp(ε).
  vector[seasons] kill = (norway_rate + denmark_rate) ./ retrieved;
  vector[seasons] log_projected
    = log_start + log_survival + log(1 - kill + age_ratio .* (1 - vulnerability * kill));
  vector[seasons] unexplained = log_end - log_projected;
  vector[seasons] adult_survival = exp(log_survival) .* (1 - kill);

  // November: N·θ^½·[(1 - j) + r·(1 - v·j)]·exp(φ·ε).
  vector[seasons] early_kill = (norway_rate + inv_logit(logit_share) .* denmark_rate) ./ retrieved;
  vector[seasons] autumn_young = age_ratio .* (1 - vulnerability * early_kill);
  vector[seasons] log_november = log_start + log_survival / 2 + log(1 - early_kill + autumn_young)
                                 + change_before_november .* unexplained;
  vector[seasons] logit_young = log(autumn_young ./ (1 - early_kill)) + log_young_bias; // as counted
  vector[seasons] log_november_seen = log_november + log_bias;
}
model {
  // Priors.
  survival ~ logit_prior(survival_prior);
  vulnerability - 1 ~ log_prior(vulnerability_prior);
  crippling ~ logit_prior(crippling_prior);
  age_ratio_intercept ~ normal_prior(age_ratio_intercept_prior);
  age_ratio_slope ~ normal_prior(age_ratio_slope_prior);
  denmark_share ~ logit_prior(denmark_share_prior);
  mortality_variation ~ log_prior(mortality_variation_prior);
  age_ratio_variation ~ log_prior(age_ratio_variation_prior);
  process_error ~ log_prior(process_error_prior);
  harvest_rate_drift ~ log_prior(harvest_rate_drift_prior);
  crippling_drift ~ log_prior(crippling_drift_prior);
  denmark_share_drift ~ log_prior(denmark_share_drift_prior);
  may_count_error ~ log_prior(may_count_error_prior);
  november_count_error ~ log_prior(november_count_error_prior);
  may_estimate_error ~ log_prior(may_estimate_error_prior);
  denmark_share_error ~ log_prior(denmark_share_error_prior);
  crippling_error ~ log_prior(crippling_error_prior);
  annual_survival_error ~ log_prior(annual_survival_error_prior);
  (thaw_days + 0.5) / 32 ~ logit_prior(thaw_days_prior);
  thaw_days_variation ~ log_prior(thaw_days_variation_prior);
  november_bias ~ log_prior(november_bias_prior);
  november_bias_drift ~ log_prior(november_bias_drift_prior);
  crowding ~ log_prior(crowding_prior);
  young_bias ~ log_prior(young_bias_prior);
  missed_flocks ~ logit_prior(missed_flocks_prior);
  log_may[1] ~ normal_prior(first_population_prior);
  norway_walk[1] ~ normal_prior(first_harvest_rate_prior);
  denmark_walk[1] ~ normal_prior(first_harvest_rate_prior);

  // From year to year. The heavy tails are here, so a die-off that the counts show is followed.
  log_end ~ student_t(2, log_projected, process_error);
  mortality_z ~ std_normal();
  age_ratio_deviation ~ normal(0, age_ratio_variation);
  norway_walk[2:seasons] ~ normal(norway_walk[1:seasons - 1], harvest_rate_drift);
  denmark_walk[2:seasons] ~ normal(denmark_walk[1:seasons - 1], harvest_rate_drift);
  crippling_steps ~ normal(0, crippling_drift);
  share_steps ~ normal(0, denmark_share_drift);
  november_bias_z ~ std_normal();
  thaw_z ~ std_normal();

  // The observations.
  if (has_missed_flocks) {
    log(may_count) ~ far_off(log_may[may_count_at], may_count_error, missed_flocks);
    log(november_count) ~ far_off(log_november_seen[november_count_at], november_count_error,
                                  missed_flocks);
  } else {
    log(may_count) ~ normal(log_may[may_count_at], may_count_error);
    log(november_count) ~ normal(log_november_seen[november_count_at], november_count_error);
  }
  log(may_estimate) ~ normal(log_may[may_estimate_at],
                             sqrt(square(may_estimate_own_error) + square(may_estimate_error)));
  logit(proportion_young) ~ normal(logit_young[proportion_young_at], proportion_young_error);
  log(harvest_norway) ~ normal(log_norway_bag[harvest_norway_at], bag_error);
  log(harvest_denmark) ~ normal(log_denmark_bag[harvest_denmark_at], bag_error);
  log(harvest_total) ~ normal(
    log(exp(log_norway_bag[harvest_total_at]) + exp(log_denmark_bag[harvest_total_at])), bag_error);
  logit(denmark_share_before_november)
    ~ normal(logit_share[denmark_share_before_november_at], denmark_share_error);
  logit(crippling_rate) ~ normal(logit_crippling[crippling_rate_at], crippling_error);
  annual_survival ~ normal(adult_survival[annual_survival_at],
                           sqrt(square(annual_survival_least_error) + square(annual_survival_error)));
  logit_thaw_days ~ normal(logit((thaw_days + 0.5) / 32), thaw_days_variation);
  // A census may be from either end of the winter, so half the winter's change adds to its error.
  log(census) ~ normal(
    (log_november_seen[census_at] + log_end[census_at]) / 2,
    sqrt((square(may_count_error) + square(november_count_error)) / 2
         + square(log_november_seen[census_at] - log_end[census_at]) / 4));

  // What the sampler's devices owe.
  target += deviation_adjustment(young_seen, age_ratio_variation)
            + walk_adjustment(steps_without_bag, harvest_rate_drift)
            + steps_adjustment(crippling_sums, crippling_drift, crippling_error)
            + steps_adjustment(share_sums, denmark_share_drift, denmark_share_error);
}
