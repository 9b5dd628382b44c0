// Adult females are hunted after the count. Those left grow at a rate that varies by year.
data {
  int n_years;
  vector[n_years] family_groups, has_family_groups, females_taken;
}
transformed data {
  vector[n_years] counts;
  for (t in 1:n_years) counts[t] = has_family_groups[t] == 1 ? family_groups[t] : 0;
}
parameters {
  real<lower=0> growth;
  real<lower=0, upper=5> growth_sd;
  real<lower=0, upper=100> count_sd;
  real<lower=0, upper=1> groups_per_female;
  vector[n_years] deviate;
}
transformed parameters {
  // `groups` could be a parameter, but chains then stick where either sd is small. Drawing each
  // year's about a mean of its count and the next year's groups changes only the speed.
  vector[n_years] reach = append_row(rep_vector(40 * growth_sd, n_years - 1), 30);
  vector[n_years] weight = 1 ./ (1 + has_family_groups .* square(reach / count_sd));
  vector[n_years] spread = reach .* sqrt(weight);
  vector[n_years] groups = (1 - weight) .* counts + spread .* deviate;
  groups[n_years] += weight[n_years] * 65;
  for (back in 1:n_years - 1) {
    int t = n_years - back;
    groups[t] += weight[t] * (groups[t + 1] / growth + groups_per_female * females_taken[t]);
  }
  vector[n_years] females = groups / groups_per_female;
}
model {
  target += sum(log(spread));  // the Jacobian from `deviate` to `groups`
  growth ~ normal(1.2, 10);
  groups_per_female ~ beta_proportion(0.44, 0.44 * 0.56 / square(0.03) - 1);  // sd 0.03
  groups[1] ~ normal(69, 10);
  int past = n_years - 1;  // this year's take may not be known yet
  vector[past] left = groups[1:past] - groups_per_female * females_taken[1:past];
  groups[2:] ~ normal(left * growth, left * growth_sd);
  for (t in 1:n_years) {
    if (has_family_groups[t] == 1) family_groups[t] ~ normal(groups[t], count_sd);
  }
}
