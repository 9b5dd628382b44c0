// As released: ceeebc4ae5d81c0d. Leave this line: it tells pinkfoot when you have edited the rest.
// Beta-binomial regression with a logit link (Johnson et al. 2014, sections 2.3.2 and 2.3.3).
// It serves for young out of all geese, and for thaw days out of the 31 days of May.
//
//   successes[t] ~ BetaBinomial(trials[t], p[t] * precision, (1 - p[t]) * precision)
//   logit(p[t]) = intercept + covariates[t] * slopes
data {
  int<lower=1> n_years;
  int<lower=0> n_covariates;
  array[n_years] int<lower=0> trials;
  array[n_years] int<lower=0> successes;
  matrix[n_years, n_covariates] covariates;
}
transformed data {
  // Centring makes the level and the slopes nearly independent.
  row_vector[n_covariates] centre;
  matrix[n_years, n_covariates] centred;
  for (k in 1 : n_covariates) {
    centre[k] = mean(covariates[ : , k]);
    centred[ : , k] = covariates[ : , k] - centre[k];
  }
}
parameters {
  real level;  // logit(p) at the mean of the covariates
  vector[n_covariates] slopes;
  // Bounded, because the likelihood is flat as the precision goes to infinity (the binomial).
  real<lower=log(0.1), upper=log(1e5)> log_precision;
}
transformed parameters {
  real precision = exp(log_precision);
}
model {
  vector[n_years] logit_p = rep_vector(level, n_years);
  if (n_covariates > 0) {
    logit_p += centred * slopes;
  }
  level ~ normal(0, 10);
  slopes ~ normal(0, 10);
  successes ~ beta_binomial(trials, precision * inv_logit(logit_p), precision * inv_logit(-logit_p));
}
generated quantities {
  real intercept = level;
  if (n_covariates > 0) {
    intercept -= centre * slopes;
  }
}
