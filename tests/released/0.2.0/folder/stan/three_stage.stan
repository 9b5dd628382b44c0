// As released: 352e3fdcd7c08d60. Leave this line: it tells pinkfoot when you have edited the rest.
// The three-stage state-space model of Baveco et al. (2013, appendix A): their models 1, 2 and 3.
//
// From one November to the next summer ("spring" in the review), with survival theta and
// reproduction r:
//   young      ~ Poisson(theta * r * last November's adults)
//   sub-adults ~ Binomial(last November's young, theta)
//   adults     ~ Binomial(last November's sub-adults + adults, theta)
// The bag is then shared out with young counting double, and the November counts of young and of
// older birds are Poisson.
//
// Stan has no whole-number parameters, so the states are real and the Poisson and binomial mass
// functions are continued through lgamma. Normal approximations will not do: the counts pull
// the states far into the tails, where the two differ.
functions {
  real continuous_poisson_lpdf(vector n, vector expected) {
    return dot_product(n, log(expected)) - sum(expected) - sum(lgamma(n + 1));
  }

  real continuous_binomial_lpdf(vector survivors, vector alive, vector logit_survival) {
    vector[rows(alive)] dead = alive - survivors;
    return sum(lgamma(alive + 1) - lgamma(survivors + 1) - lgamma(dead + 1))
           + dot_product(alive, log_inv_logit(logit_survival)) - dot_product(dead, logit_survival);
  }

  // max(x, least), with the corner rounded over a hundredth of `least` for the gradient's sake.
  real soft_floor(real x, real least) {
    return least + least / 100 * log1p_exp(100 * (x / least - 1));
  }
}
data {
  // 1: constant rates. 2: rates depend on thaw days. 3: on thaw days and on numbers.
  int<lower=1, upper=3> variant;
  int<lower=2> n_years;
  vector[n_years] thaw_days;
  vector<lower=0>[n_years] bag;
  int<lower=0> n_counts;
  array[n_counts] int<lower=1, upper=n_years> counted;  // the years that have a count
  array[n_counts] int<lower=0> young_count;
  array[n_counts] int<lower=0> older_count;
  // The first spring's young, sub-adults and adults have truncated normal priors.
  vector[3] first_mean;
  vector[3] first_least;
  real<lower=0> first_sd;
}
transformed data {
  int n_steps = n_years - 1;
  vector[n_steps] warmth = thaw_days[2 : n_years] - 8;
}
parameters {
  // On the logit scale: the intercept, then the slopes on thaw days and on thousands of birds.
  vector[variant] survival_coefficients;
  vector[variant] reproduction_coefficients;
  // The counts fix the first spring's older birds far better than how many of them are adult.
  real<lower=first_least[1]> first_young;
  real<lower=0> first_older_above_least;
  real<lower=0, upper=1> first_subadult_share;
  vector<lower=0>[n_steps] hatched;
  // Survivors as shares of those alive, so that they can never outnumber them.
  vector<lower=0, upper=1>[n_steps] young_surviving;
  vector<lower=0, upper=1>[n_steps] older_surviving;
}
transformed parameters {
  vector[3] first_spring = [first_young,
                            first_least[2] + first_older_above_least * first_subadult_share,
                            first_least[3] + first_older_above_least * (1 - first_subadult_share)]';
  // In November.
  vector[n_years] young;
  vector[n_years] subadults;
  vector[n_years] adults;
  {
    real spring_young = first_spring[1];
    real spring_subadults = first_spring[2];
    real spring_adults = first_spring[3];
    for (t in 1 : n_years) {
      real harvest_rate = bag[t] / (2 * spring_young + spring_subadults + spring_adults);
      young[t] = spring_young * (1 - 2 * harvest_rate);
      subadults[t] = spring_subadults * (1 - harvest_rate);
      adults[t] = spring_adults * (1 - harvest_rate);
      if (t == 1) {
        // The review puts a floor under every November's stages. Its data touch only this one.
        subadults[1] = soft_floor(subadults[1], first_least[2]);
      }
      if (t < n_years) {
        spring_young = hatched[t];
        spring_subadults = young_surviving[t] * young[t];
        spring_adults = older_surviving[t] * (subadults[t] + adults[t]);
      }
    }
  }
  vector[n_years] older = subadults + adults;

  vector[n_steps] logit_survival = rep_vector(survival_coefficients[1], n_steps);
  vector[n_steps] logit_reproduction = rep_vector(reproduction_coefficients[1], n_steps);
  if (variant >= 2) {
    logit_survival += survival_coefficients[2] * warmth;
    logit_reproduction += reproduction_coefficients[2] * warmth;
  }
  if (variant == 3) {
    logit_survival += survival_coefficients[3] * (head(young + older, n_steps) / 1000 - 45);
    logit_reproduction += reproduction_coefficients[3] * (head(adults, n_steps) / 1000 - 30);
  }
  vector[n_steps] survival = inv_logit(logit_survival);
  vector[n_steps] reproduction = inv_logit(logit_reproduction);
}
model {
  vector[n_steps] last_young = head(young, n_steps);
  vector[n_steps] last_older = head(older, n_steps);

  if (variant == 1) {
    // The review's uniform priors on the two rates.
    survival_coefficients ~ logistic(0, 1);
    reproduction_coefficients ~ logistic(0, 1);
  } else {
    survival_coefficients ~ normal(0, 10);
    reproduction_coefficients ~ normal(0, 10);
  }
  first_spring ~ normal(first_mean, first_sd);

  target += continuous_poisson_lpdf(hatched | survival .* reproduction .* head(adults, n_steps));
  target += continuous_binomial_lpdf(young_surviving .* last_young | last_young, logit_survival);
  target += continuous_binomial_lpdf(older_surviving .* last_older | last_older, logit_survival);
  // The Jacobian, from shares to numbers of birds.
  target += log(first_older_above_least) + sum(log(last_young)) + sum(log(last_older));

  young_count ~ poisson(young[counted]);
  older_count ~ poisson(older[counted]);
}
generated quantities {
  // Counts as the model would have them, for the posterior predictive checks.
  vector[n_years] young_replicate = to_vector(poisson_rng(young));
  vector[n_years] total_replicate = young_replicate + to_vector(poisson_rng(older));
}
