# The review's three models in JAGS. Source this file from the project's top folder.
suppressPackageStartupMessages(library(rjags))

PARAMETERS <- list(
  c("survival", "reproduction"),
  c("survival_intercept", "survival_thaw_days", "reproduction_intercept", "reproduction_thaw_days"),
  c(
    "survival_intercept", "survival_thaw_days", "survival_population",
    "reproduction_intercept", "reproduction_thaw_days", "reproduction_adults"
  )
)

model_text <- function(model) {
  lines <- readLines("tests/r/three_stage.jags")
  tagged <- grepl("\\[model[ 0-9]+\\]$", lines)
  lines[!tagged | grepl(sprintf("\\[model[ 0-9]*%d[ 0-9]*\\]$", model), lines)]
}

review_data <- function(model) {
  table <- read.csv("data/review-2013.csv")
  young <- round(table$november_count * table$proportion_young)
  data <- list(
    n_years = nrow(table), young_count = young, older_count = table$november_count - young,
    bag = table$harvest_total, vulnerability = c(2, 1, 1),
    first_mean = c(3000, 3000, 20000), first_sd = 1000, least = c(1000, 1000, 10000)
  )
  if (model > 1) data$thaw_days <- table$thaw_days
  data
}

# A path that the model allows: constant rates, and no more survivors than there were birds.
starting_values <- function(model, data, survival, reproduction, seed) {
  spring <- matrix(data$first_mean, data$n_years, 3, byrow = TRUE)
  for (t in 2:data$n_years) {
    last <- spring[t - 1, ]
    autumn <- last * (1 - data$vulnerability * data$bag[t - 1] / sum(data$vulnerability * last))
    older <- min(survival * sum(autumn), 1.05 * (data$older_count[t] + data$bag[t]))
    spring[t, ] <- floor(c(
      survival * reproduction * autumn[3], older * c(autumn[1], sum(autumn[2:3])) / sum(autumn)
    ))
  }
  rates <- list(
    survival = survival, reproduction = reproduction,
    survival_intercept = qlogis(survival), survival_thaw_days = 0, survival_population = 0,
    reproduction_intercept = qlogis(reproduction), reproduction_thaw_days = 0,
    reproduction_adults = 0
  )
  c(
    rates[PARAMETERS[[model]]],
    list(spring = spring, .RNG.name = "base::Mersenne-Twister", .RNG.seed = seed)
  )
}

# Returns a coda mcmc.list of the model's parameters. `warmup` and `iterations` are for each chain.
run_three_stage <- function(model, warmup, iterations, chains = 2, thin = 1, seed = 1) {
  data <- review_data(model)
  inits <- lapply(seq_len(chains), function(chain) {
    starting_values(model, data, 0.96 + 0.005 * (chain %% 2), 0.26 - 0.01 * (chain %% 2), seed + chain)
  })
  adapting <- min(warmup, 1000)
  jags <- jags.model(
    textConnection(model_text(model)), data, inits,
    n.chains = chains, n.adapt = adapting, quiet = TRUE
  )
  if (warmup > adapting) update(jags, warmup - adapting, progress.bar = "none")
  coda.samples(jags, PARAMETERS[[model]], iterations, thin = thin, progress.bar = "none")
}

# The Monte Carlo error of a mean or a quantile, from the spread between batches of draws. Each
# batch is many times longer than the chains' memory.
batch_error <- function(draws, statistic, batches = 40) {
  values <- tapply(draws, cut(seq_along(draws), batches, labels = FALSE), statistic)
  sd(values) / sqrt(batches)
}

summarise <- function(chains) {
  draws <- unlist(chains)
  estimate <- function(statistic) {
    list(value = statistic(draws), mcse = batch_error(draws, statistic))
  }
  at <- function(probability) function(x) unname(quantile(x, probability))
  list(
    mean = estimate(mean), sd = estimate(sd),
    q025 = estimate(at(0.025)), q75 = estimate(at(0.75)), q975 = estimate(at(0.975)),
    ess = unname(effectiveSize(chains)), rhat = gelman.diag(chains, autoburnin = FALSE)$psrf[1, 1][[1]]
  )
}

three_stage_reference <- function(warmup = 5000, iterations = 100000, chains = 2, seed = 1) {
  models <- lapply(1:3, function(model) {
    draws <- run_three_stage(model, warmup, iterations, chains, thin = 10, seed = seed)
    lapply(setNames(nm = PARAMETERS[[model]]), function(name) summarise(draws[, name]))
  })
  list(
    run = list(chains = chains, warmup = warmup, iterations = iterations, seed = seed),
    models = setNames(models, 1:3)
  )
}
