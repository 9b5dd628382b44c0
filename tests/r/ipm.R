# The integrated population model in JAGS. Source this file from the project's top folder.
suppressPackageStartupMessages(library(rjags))

Z <- 1.959964
DEFAULT_FORM <- list(
  november_bias = FALSE, crowding = FALSE, crippling = TRUE, months_after_may = 0,
  young_bias = FALSE, missed_flocks = FALSE, survival_estimates = TRUE
)

above_one <- function(v) log(v - 1)
days <- function(d) qlogis((d + 0.5) / 32)
prior <- function(lower, upper, scale) list(range = c(lower, upper), scale = scale)

PRIORS <- list(
  survival = prior(0.85, 0.98, qlogis),
  vulnerability = prior(1.5, 3, above_one),
  crippling = prior(0.02, 0.3, qlogis),
  age_ratio_intercept = prior(-3, -0.7, identity),
  age_ratio_slope = prior(-1, 1, identity),
  denmark_share = prior(0.15, 0.85, qlogis),
  mortality_variation = prior(0.15, 0.8, log),
  age_ratio_variation = prior(0.15, 0.8, log),
  process_error = prior(0.015, 0.06, log),
  harvest_rate_drift = prior(0.1, 0.8, log),
  crippling_drift = prior(0.1, 0.8, log),
  denmark_share_drift = prior(0.1, 0.8, log),
  may_count_error = prior(0.03, 0.2, log),
  november_count_error = prior(0.03, 0.2, log),
  may_estimate_error = prior(0.01, 0.1, log),
  denmark_share_error = prior(0.1, 0.8, log),
  crippling_error = prior(0.1, 0.8, log),
  annual_survival_error = prior(0.01, 0.06, log),
  thaw_days = prior(2, 20, days),
  thaw_days_variation = prior(0.4, 2, log),
  november_bias = prior(0.7, 1.4, log),
  november_bias_drift = prior(0.015, 0.08, log),
  crowding = prior(0.005, 0.2, log),
  young_bias = prior(0.55, 0.75, log),
  missed_flocks = prior(0.05, 0.4, qlogis),
  first_harvest_rate = prior(0.002, 0.2, log),
  first_population = prior(5000, 500000, log)
)
FIXED_ERRORS <- list(bag_error = 0.1, proportion_young_error = 0.1, annual_survival_least_error = 0.01)
MAY_ESTIMATE_DEFAULT_ERROR <- 0.1

complete_form <- function(form) {
  stopifnot(all(names(form) %in% names(DEFAULT_FORM)))
  modifyList(DEFAULT_FORM, form)
}

ipm_parameters <- function(form) {
  setdiff(names(PRIORS), c(
    "first_harvest_rate", "first_population",
    if (!form$november_bias) c("november_bias", "november_bias_drift"),
    if (!form$crowding) "crowding",
    if (!form$young_bias) "young_bias",
    if (!form$missed_flocks) "missed_flocks",
    if (!form$survival_estimates) "annual_survival_error",
    if (!form$crippling) c("crippling", "crippling_drift", "crippling_error")
  ))
}

mean_and_precision <- function(prior) {
  limits <- prior$scale(prior$range)
  c(mean(limits), (2 * Z / diff(limits))^2)
}

ipm_data <- function(table, form) {
  # The last row is a May only. Its thaw days serve the prediction, and are not an observation.
  seasons <- head(table, -1)
  bags <- cbind(seasons$harvest_norway, seasons$harvest_denmark)
  stopifnot(
    "the years must be consecutive" = all(diff(table$year) == 1),
    "the first year needs a count" = any(!is.na(table[1, c("may_count", "may_estimate", "november_count")])),
    "closed seasons are not modelled" = all(bags > 0, na.rm = TRUE)
  )
  logit <- function(proportion) qlogis(pmin(pmax(proportion, 0.01), 0.99))
  interval_error <- log(table$may_estimate_upper / table$may_estimate_lower) / 2 / Z
  knots_back <- (nrow(seasons) - seq_len(nrow(seasons))) / 5
  c(
    list(
      n_seasons = nrow(seasons), n_knots = ceiling(knots_back[1]) + 1,
      later = floor(knots_back) + 1, earlier = ceiling(knots_back) + 1, along = knots_back %% 1,
      with_bias = as.numeric(form$november_bias), with_crowding = as.numeric(form$crowding),
      with_crippling = as.numeric(form$crippling), m = form$months_after_may,
      with_young_bias = as.numeric(form$young_bias), with_missed = as.numeric(form$missed_flocks),
      logit_D = days(seasons$thaw_days),
      log_may_count = log(table$may_count), log_may_estimate = log(table$may_estimate),
      interval_error = ifelse(is.na(interval_error), MAY_ESTIMATE_DEFAULT_ERROR, interval_error),
      log_november_count = log(seasons$november_count), log_bag = log(bags),
      logit_proportion_young = logit(seasons$proportion_young),
      logit_denmark_share = logit(seasons$denmark_share_before_november),
      logit_crippling_rate = logit(seasons$crippling_rate) + if (form$crippling) 0 else NA,
      annual_survival = as.numeric(seasons$annual_survival) + if (form$survival_estimates) 0 else NA
    ),
    FIXED_ERRORS,
    setNames(lapply(PRIORS, mean_and_precision), paste0(names(PRIORS), "_prior"))
  )
}

# Parameters are drawn from their priors, so that R-hat means something. States start near the counts.
ipm_inits <- function(data, seed) {
  set.seed(seed)
  draw <- function(key) {
    normal <- mean_and_precision(PRIORS[[key]])
    rnorm(1, normal[1], 1 / sqrt(normal[2]))
  }
  counts <- rowMeans(
    cbind(data$log_may_count, data$log_may_estimate, c(data$log_november_count, NA)),
    na.rm = TRUE
  )
  spreads <- grep("_(variation|drift|error)$", names(PRIORS), value = TRUE)
  c(
    lapply(setNames(nm = c(spreads, "crowding", "young_bias")), function(key) exp(draw(key))),
    list(
      logit_survival = draw("survival"), extra_vulnerability = exp(draw("vulnerability")),
      logit_missed_flocks = draw("missed_flocks"),
      age_ratio_intercept = draw("age_ratio_intercept"), age_ratio_slope = draw("age_ratio_slope"),
      c_knot = rep(draw("crippling"), data$n_knots), s_knot = rep(draw("denmark_share"), data$n_knots),
      log_b = rep(draw("november_bias"), data$n_seasons), log_r = rep(log(0.2), data$n_seasons),
      log_N = approx(counts, xout = seq_along(counts), rule = 2)$y + rnorm(1, 0, 0.1),
      .RNG.name = "base::Mersenne-Twister", .RNG.seed = seed
    )
  )
}

# Returns a coda mcmc.list of the parameters, and of Nm in thousands. `warmup` and `iterations` are
# for each chain. `form` holds any changes to DEFAULT_FORM.
run_ipm <- function(file, warmup, iterations, chains = 4, thin = 1, seed = 1, form = list()) {
  form <- complete_form(form)
  data <- ipm_data(read.csv(file), form)
  inits <- lapply(seq_len(chains), function(chain) ipm_inits(data, seed + chain))
  adapting <- min(warmup, 1000)
  jags <- jags.model("tests/r/ipm.jags", data, inits, n.chains = chains, n.adapt = adapting, quiet = TRUE)
  if (warmup > adapting) update(jags, warmup - adapting, progress.bar = "none")
  coda.samples(jags, c(ipm_parameters(form), "Nm"), iterations, thin = thin, progress.bar = "none")
}

last_may <- function(table) sprintf("Nm[%d]", nrow(table))

# One simulated population, in birds, for each row of `draws`: the May after the table's last.
next_may <- function(draws, table, form, bag, seed) {
  set.seed(seed)
  n <- nrow(draws)
  e <- exp(1)
  N <- 1000 * draws[, last_may(table)]
  x <- rnorm(n, 0, draws[, "mortality_variation"])
  theta <- draws[, "survival"]^log(1 + (e - 1) * exp(x * e / (e - 1)))
  crowding <- if (form$crowding) draws[, "crowding"] else 0
  mean_log_r <- draws[, "age_ratio_intercept"] + draws[, "age_ratio_slope"] * tail(table$thaw_days, 1) / 10 -
    crowding * (N - 60000) / 10000
  r <- exp(rnorm(n, mean_log_r, draws[, "age_ratio_variation"]))
  epsilon <- pmin(pmax(draws[, "process_error"] * rt(n, 2), -log(2)), log(2))
  crippling <- if (form$crippling) draws[, "crippling"] else 0
  killed <- bag / (1 - crippling)
  pmax(0, theta * N * (1 + r) - theta^(1 - form$months_after_may / 12) * killed) * exp(epsilon)
}

# `draws` has a column for each chain. Every Monte Carlo error comes from the batch means of an
# average, since a tail quantile of one short batch varies too little. Ten batches to a chain are
# each many times longer than its memory.
summarise_chains <- function(draws) {
  stopifnot(all(is.finite(draws)))
  batches <- 10 * ncol(draws)
  error_of_mean <- function(values) sd(colMeans(matrix(values, ncol = batches))) / sqrt(batches)
  estimate <- function(value, mcse) list(value = signif(value, 6), mcse = signif(mcse, 3))
  at <- function(probability) {
    value <- quantile(draws, probability, names = FALSE)
    around <- pmin(pmax(probability + c(-Z, Z) * error_of_mean(draws <= value), 0), 1)
    estimate(value, diff(quantile(draws, around, names = FALSE)) / (2 * Z))
  }
  list(
    mean = estimate(mean(draws), error_of_mean(draws)),
    sd = estimate(sd(draws), error_of_mean((draws - mean(draws))^2) / (2 * sd(draws))),
    q025 = at(0.025), q50 = at(0.5), q975 = at(0.975),
    ess = round(min(posterior::ess_bulk(draws), posterior::ess_tail(draws))),
    rhat = signif(posterior::rhat(draws), 6)
  )
}

# Returns the `chains` and the `results` to store. Because the tails are heavy, each parameter is
# summarised on its prior's scale, and each population as the natural log of the number of birds.
ipm_reference <- function(file, iterations, form = list(), warmup = 3000, chains = 4, thin = 10, seed = 1) {
  form <- complete_form(form)
  table <- read.csv(file)
  sampled <- run_ipm(file, warmup, iterations, chains, thin, seed, form)
  draws <- as.matrix(sampled)
  summary_of <- function(values) summarise_chains(matrix(values, ncol = chains))
  bag <- 15000
  list(chains = sampled, results = list(
    run = list(
      file = file, form = form, chains = chains, warmup = warmup, iterations = iterations,
      thin = thin, seed = seed
    ),
    parameters = lapply(setNames(nm = ipm_parameters(form)), function(key) {
      summary_of(PRIORS[[key]]$scale(draws[, key]))
    }),
    may_population = lapply(setNames(seq_len(nrow(table)), table$year), function(t) {
      summary_of(log(1000 * draws[, sprintf("Nm[%d]", t)]))
    }),
    prediction = c(list(bag = bag), summary_of(log(next_may(draws, table, form, bag, seed))))
  ))
}

# 2,000 draws in natural units, chain after chain, as an analyst would export them.
write_ipm_draws <- function(chains, table, path) {
  columns <- c(
    last_may(table), "survival", "crippling", "age_ratio_intercept", "age_ratio_slope",
    "mortality_variation", "age_ratio_variation", "process_error"
  )
  chains <- window(chains, thin = thin(chains) * niter(chains) * nchain(chains) / 2000)
  write.csv(signif(as.matrix(chains)[, columns], 5), path, row.names = FALSE)
}
