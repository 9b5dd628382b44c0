// As released: cb023f9d0063c1ce. Leave this line: it tells pinkfoot when you have edited the rest.
// Model 4: the life cycle of three_stage.stan, with errors of the size that the data show.
//
// As in the review's model 2, survival theta and reproduction r depend on thaw days, but each
// also varies from year to year. That variation dwarfs the luck of single birds, so given the
// rates the stages follow their expected values:
//   young      = theta * r * last November's adults       * (1 - 2 h)
//   sub-adults = theta * last November's young            * (1 - h)
//   adults     = theta * last November's older birds      * (1 - h)
// A year's survival is lognormal about its usual value. It is apparent survival and may pass 1,
// since it also takes in birds that join or leave the counted flocks.
// The total count and the bag have lognormal errors. The proportion of young is a sample of its
// own, since a flock that the count misses takes both young and old with it.
data {
  int<lower=2> n_years;
  vector[n_years] thaw_days;
  vector<lower=0>[n_years] bag;
  int<lower=0> n_counts;
  array[n_counts] int<lower=1, upper=n_years> counted;  // the years that have a count
  vector<lower=0>[n_counts] total_count;
  int<lower=1> n_aged;  // the effective size of the sample behind a proportion of young
  array[n_counts] int<lower=0, upper=n_aged> young_among_aged;
  int<lower=0> n_hunted;
  array[n_hunted] int<lower=2, upper=n_years> hunted;  // the years after the first with a bag above 0
  real<lower=0> bag_sd;  // on the log scale
  vector<lower=0>[3] first_mean;  // the first November's young, sub-adults and adults
}
transformed data {
  int n_steps = n_years - 1;
  vector[n_steps] warmth = thaw_days[2 : n_years] - 8;
}
parameters {
  // On the logit scale: the intercept, then the slope on thaw days.
  vector[2] survival_coefficients;
  vector[2] reproduction_coefficients;
  real<lower=0> survival_sd;
  real<lower=0> reproduction_sd;
  real<lower=0> count_sd;
  // The counts fix the first November's older birds far better than how many of them are adult.
  real<lower=0> first_young;
  real<lower=0> first_older;
  real<lower=0, upper=1> first_subadult_share;
  vector[n_steps] log_survival;
  vector[n_steps] logit_reproduction;
  vector<lower=0, upper=0.5>[n_hunted] open_season_rate;
}
transformed parameters {
  vector[n_steps] survival = exp(log_survival);
  vector[n_steps] reproduction = inv_logit(logit_reproduction);
  vector[n_years] harvest_rate = rep_vector(0, n_years);
  harvest_rate[hunted] = open_season_rate;

  // In November.
  vector[n_years] young;
  vector[n_years] subadults;
  vector[n_years] adults;
  young[1] = first_young;
  subadults[1] = first_older * first_subadult_share;
  adults[1] = first_older * (1 - first_subadult_share);
  {
    vector[n_steps] rate = tail(harvest_rate, n_steps);
    vector[n_steps] recruited = survival .* reproduction .* (1 - 2 * rate);
    vector[n_steps] staying = survival .* (1 - rate);
    for (t in 1 : n_steps) {
      young[t + 1] = recruited[t] * adults[t];
      subadults[t + 1] = staying[t] * young[t];
      adults[t + 1] = staying[t] * (subadults[t] + adults[t]);
    }
  }
}
model {
  vector[n_years] older = subadults + adults;
  vector[n_years] total = young + older;
  // Those shot, from those left.
  vector[n_hunted] shot = young[hunted] .* (2 * open_season_rate) ./ (1 - 2 * open_season_rate)
                          + older[hunted] .* open_season_rate ./ (1 - open_season_rate);

  survival_coefficients ~ normal([3, 0]', [1, 0.1]');
  reproduction_coefficients ~ normal([-1, 0]', [1, 0.1]');
  survival_sd ~ lognormal(log(0.03), 0.3);
  reproduction_sd ~ lognormal(log(0.3), 0.5);
  count_sd ~ lognormal(log(0.07), 0.5);
  target += lognormal_lpdf([young[1], subadults[1], adults[1]]' | log(first_mean), 0.5);
  target += log(first_older);  // the Jacobian, from the share to numbers of birds
  // Flat on the log scale, so that the prior leaves a bag's error unbiased.
  target += -sum(log(open_season_rate));

  log_survival ~ normal(log_inv_logit(survival_coefficients[1] + survival_coefficients[2] * warmth),
                        survival_sd);
  logit_reproduction ~ normal(reproduction_coefficients[1] + reproduction_coefficients[2] * warmth,
                              reproduction_sd);

  total_count ~ lognormal(log(total[counted]), count_sd);
  young_among_aged ~ binomial(n_aged, young[counted] ./ total[counted]);
  bag[hunted] ~ lognormal(log(shot), bag_sd);
}
generated quantities {
  // Counts as the model would have them, for the posterior predictive checks.
  vector[n_years] total_replicate;
  vector[n_years] young_replicate;
  for (t in 1 : n_years) {
    real total = young[t] + subadults[t] + adults[t];
    total_replicate[t] = lognormal_rng(log(total), count_sd);
    young_replicate[t] = total_replicate[t] * binomial_rng(n_aged, young[t] / total) / n_aged;
  }
}
