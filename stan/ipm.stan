// The integrated population model, from May to May (after Johnson et al. 2019, appendix A).
// Season t lies between May t and May t + 1. docs/ipm.md gives the reason for each choice.
functions {
  // A lognormal tail would let one year's mortality swallow a die-off, and so give the
  // posterior two modes. This multiplier has median 1, is positive and has a normal upper tail.
  vector positive_multiplier(vector deviation) {
    return log1p_exp(log(e() - 1) + deviation * e() / (e() - 1));
  }
}
data {
  int<lower=1> seasons;
  vector[22] prior_mean; // in the order of IpmPriors, each on its own scale
  vector<lower=0>[22] prior_sd;

  // One entry an observation, on its stream's scale. `cell` counts down the columns of `predicted`.
  int<lower=1> observations;
  array[observations] int<lower=1, upper=11> stream;
  array[observations] int<lower=1> cell;
  vector[observations] observed;
  vector<lower=0>[observations] known_error;

  vector[seasons] observed_thaw_days; // 0 where missing
  int<lower=0> thaw_gaps;
  array[thaw_gaps] int<lower=1, upper=seasons> thaw_gap;
  vector[seasons - thaw_gaps] logit_thaw_days;
  vector<lower=0, upper=1>[seasons] young_seen;
  array[2] vector<lower=0, upper=1>[seasons] season_open; // Norway, Denmark
  array[2, seasons] int<lower=0, upper=1> bag_seen;
  // Near the posterior sd. Given as a `multiplier`, an expression is misread by CmdStan 2.35.
  vector<lower=0>[seasons] age_ratio_scale;
  array[2] vector<lower=0>[seasons] harvest_scale;

  // Crippling and the Danish share are straight between knots, counted back from the latest
  // season. Each is a sum of shapes X, whose observed rows are orthogonal.
  int<lower=1> knots;
  array[2] matrix[seasons, knots] shapes;
  array[2] vector[knots] shape_squares; // X'X
  array[2] vector[knots] shape_sums; // X'1
  array[2] vector[knots] shape_products; // X'y
}
transformed data {
  int years = seasons + 1;
  // Places in the priors.
  int SURVIVAL = 1, VULNERABILITY = 2, CRIPPLING = 3, INTERCEPT = 4, SLOPE = 5, SHARE = 6,
      MORTALITY_SD = 7, AGE_RATIO_SD = 8, PROCESS_SD = 9, HARVEST_DRIFT = 10,
      CRIPPLING_DRIFT = 11, SHARE_DRIFT = 12, MAY_COUNT_SD = 13, NOVEMBER_COUNT_SD = 14,
      MAY_ESTIMATE_SD = 15, SHARE_SD = 16, CRIPPLING_SD = 17, SURVIVAL_SD = 18, THAW = 19,
      THAW_SD = 20, FIRST_RATE = 21, FIRST_POPULATION = 22;
  array[2] int TREND = {CRIPPLING, SHARE};
  array[2] int TREND_DRIFT = {CRIPPLING_DRIFT, SHARE_DRIFT};
  array[2] int TREND_SD = {CRIPPLING_SD, SHARE_SD};
  array[2, seasons] int last_bag; // 1 + the latest season so far with a bag
  for (country in 1:2) {
    int last = 1;
    for (t in 1:seasons) {
      last = bag_seen[country, t] ? t + 1 : last;
      last_bag[country, t] = last;
    }
  }
}
parameters {
  vector[20] standard; // the parameters that have priors, in prior standard deviations
  vector<multiplier=0.04>[years] log_may; // multipliers near the posterior sd shorten warm-up
  vector[seasons] mortality_z;
  vector<lower=0, upper=1>[seasons] change_before_november;
  vector[thaw_gaps] thaw_z;
  array[2] vector[knots] shape_raw;
  // Where the year has an observation these are the log ratio and the log bag, over their scale.
  // Elsewhere they are standard normal. The model is the same, and neither case has a funnel.
  vector[seasons] age_ratio_unit;
  array[2] vector[seasons] harvest_unit;
}
transformed parameters {
  vector[20] scaled = prior_mean[1:20] + prior_sd[1:20] .* standard;
  vector[seasons] thaw_days = observed_thaw_days;
  vector[seasons] natural_survival; // θ
  vector[seasons] age_ratio; // r
  vector[seasons] age_ratio_deviation;
  vector[seasons] crippling; // c
  array[2] vector[knots] shape_z;
  array[2] vector[knots] shape_precision;
  array[2] vector[seasons] harvest_rate; // h
  array[2] vector[seasons] harvest_step;
  vector[seasons] log_november;
  vector[seasons] unexplained;
  vector[observations] expected;
  vector[observations] spread;
  {
    vector[20] sd_of = exp(scaled);
    real v = 1 + exp(scaled[VULNERABILITY]);
    vector[seasons] log_start = log_may[1:seasons];
    vector[seasons] log_end = log_may[2:years];

    vector[seasons] log_survival = log_inv_logit(scaled[SURVIVAL])
                                   * positive_multiplier(sd_of[MORTALITY_SD] * mortality_z);
    natural_survival = exp(log_survival);

    if (thaw_gaps > 0) {
      thaw_days[thaw_gap] = 32 * inv_logit(scaled[THAW] + sd_of[THAW_SD] * thaw_z) - 0.5;
    }
    vector[seasons] age_ratio_raw = age_ratio_scale .* age_ratio_unit;
    vector[seasons] usual_log_ratio = scaled[INTERCEPT] + scaled[SLOPE] / 10 * thaw_days;
    age_ratio_deviation = young_seen .* (age_ratio_raw - usual_log_ratio)
                          + (1 - young_seen) .* age_ratio_raw * sd_of[AGE_RATIO_SD];
    vector[seasons] log_ratio = usual_log_ratio + age_ratio_deviation;
    age_ratio = exp(log_ratio);

    // Each shape's weight is sampled relative to what its own stream says of it. The model is
    // the same, and a complete stream no longer forces small steps on the sampler.
    array[2] vector[seasons] trend;
    for (i in 1:2) {
      real level = scaled[TREND[i]];
      real drift = sd_of[TREND_DRIFT[i]];
      real gain = drift / square(sd_of[TREND_SD[i]]);
      shape_precision[i] = 1 + gain * drift * shape_squares[i];
      shape_z[i] = gain * (shape_products[i] - level * shape_sums[i]) ./ shape_precision[i]
                   + shape_raw[i] ./ sqrt(shape_precision[i]);
      trend[i] = level + drift * (shapes[i] * shape_z[i]);
    }
    vector[seasons] logit_crippling = trend[1];
    vector[seasons] logit_share = trend[2];
    crippling = inv_logit(logit_crippling);

    // Each country's log harvest rate is a random walk, and its bag is h·N·(1 + v·r).
    vector[seasons] log_exposed = log_start + log1p(v * age_ratio);
    vector[seasons] step_sd = append_row(prior_sd[FIRST_RATE],
                                         rep_vector(sd_of[HARVEST_DRIFT], seasons - 1));
    array[2] vector[seasons] log_rate;
    for (country in 1:2) {
      vector[seasons] harvest_raw = harvest_scale[country] .* harvest_unit[country];
      // Without a bag, it walks on from the last season that had one (or from the prior).
      vector[years] known = append_row(prior_mean[FIRST_RATE], harvest_raw - log_exposed);
      vector[years] walked = append_row(0, cumulative_sum(step_sd .* harvest_raw));
      log_rate[country] = known[last_bag[country]] + walked[2:years] - walked[last_bag[country]];
      harvest_step[country] = log_rate[country]
                              - append_row(prior_mean[FIRST_RATE], log_rate[country, 1:seasons - 1]);
      harvest_rate[country] = season_open[country] .* exp(log_rate[country]);
    }
    // The walks bend off so that v·k < 1: no more than all the young can be killed.
    vector[seasons] pressure = v * (harvest_rate[1] + harvest_rate[2]) ./ (1 - crippling);
    vector[seasons] log_limit = -log1p(square(pressure)) / 2;
    for (country in 1:2) {
      harvest_rate[country] .*= exp(log_limit);
      log_rate[country] += log_limit;
    }

    vector[seasons] kill = (harvest_rate[1] + harvest_rate[2]) ./ (1 - crippling); // k
    vector[seasons] early_kill = (harvest_rate[1] + inv_logit(logit_share) .* harvest_rate[2])
                                 ./ (1 - crippling);
    vector[seasons] autumn_young = age_ratio .* (1 - v * early_kill);
    unexplained = log_end - log_start - log_survival - log(1 - kill + age_ratio .* (1 - v * kill));
    log_november = log_start + log_survival / 2 + log(1 - early_kill + autumn_young)
                   + change_before_november .* unexplained;

    matrix[years, 11] predicted = rep_matrix(0, years, 11);
    predicted[:, 1] = log_may;
    predicted[:, 2] = log_may;
    predicted[1:seasons, 3] = log_november;
    predicted[1:seasons, 4] = log(autumn_young ./ (1 - early_kill));
    predicted[1:seasons, 5] = log_rate[1] + log_exposed;
    predicted[1:seasons, 6] = log_rate[2] + log_exposed;
    predicted[1:seasons, 7] = logit_share;
    predicted[1:seasons, 8] = logit_crippling;
    predicted[1:seasons, 9] = natural_survival .* (1 - kill);
    predicted[1:seasons, 10] = (log_november + log_end) / 2;
    predicted[1:seasons, 11] = log(exp(log_rate[1]) + exp(log_rate[2])) + log_exposed;
    expected = to_vector(predicted)[cell];

    // A census may be from either end of the winter, so half the winter's change adds to its error.
    matrix[years, 11] timing = rep_matrix(0, years, 11);
    timing[1:seasons, 10] = (log_november - log_end) / 2;
    vector[11] error = [sd_of[MAY_COUNT_SD], sd_of[MAY_ESTIMATE_SD], sd_of[NOVEMBER_COUNT_SD],
                        0, 0, 0, sd_of[SHARE_SD], sd_of[CRIPPLING_SD], sd_of[SURVIVAL_SD],
                        sqrt((square(sd_of[MAY_COUNT_SD]) + square(sd_of[NOVEMBER_COUNT_SD])) / 2), 0]';
    spread = sqrt(square(known_error) + square(error[stream]) + square(to_vector(timing)[cell]));
  }
}
model {
  standard ~ std_normal();
  log_may[1] ~ normal(prior_mean[FIRST_POPULATION], prior_sd[FIRST_POPULATION]);
  mortality_z ~ std_normal();
  thaw_z ~ std_normal();
  for (i in 1:2) {
    target += std_normal_lpdf(shape_z[i]) - sum(log(shape_precision[i])) / 2;
  }

  // Both forms of a raw value differ from the deviation by a shift, and the second by a factor.
  target += normal_lpdf(age_ratio_deviation | 0, exp(scaled[AGE_RATIO_SD]))
            + sum(1 - young_seen) * scaled[AGE_RATIO_SD];
  for (country in 1:2) {
    target += normal_lpdf(harvest_step[country, 1] | 0, prior_sd[FIRST_RATE]);
    target += normal_lpdf(harvest_step[country, 2:seasons] | 0, exp(scaled[HARVEST_DRIFT]))
              + (seasons - 1 - sum(bag_seen[country, 2:seasons])) * scaled[HARVEST_DRIFT];
  }

  // Heavy tails here and not in the counts: a die-off that the counts show is followed.
  target += student_t_lpdf(unexplained | 2, 0, exp(scaled[PROCESS_SD]));
  target += normal_lpdf(observed | expected, spread);
  target += normal_lpdf(logit_thaw_days | scaled[THAW], exp(scaled[THAW_SD]));
}
