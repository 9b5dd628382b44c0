# The sub-models in R, from their equations and the data files alone. Source this file from the
# project's top folder. Every result is a named number; the names are those of r_comparison.py.
suppressPackageStartupMessages(library(VGAM))

following <- function(x) c(x[-1], NA)
preceding <- function(x) c(NA, x[-length(x)])
coefficient_names <- function(fit) sub("(Intercept)", "intercept", names(coef(fit)), fixed = TRUE)

# Hunting causes half of all deaths (Johnson et al. 2014, equations 1 and 2).
natural_survival <- function(table) table$annual_survival / (1 - (1 - table$annual_survival) / 2)

survival_regressions <- function(table) {
  theta <- natural_survival(table)
  population <- table$november_count / 1000
  frames <- list(
    authors = data.frame(
      theta = theta^0.25 * following(theta)^0.75, thaw_days = following(table$thaw_days), population
    ),
    reviewers = data.frame(theta, thaw_days = table$thaw_days, population)
  )
  formulas <- list(
    thaw_days = qlogis(theta) ~ thaw_days, density = qlogis(theta) ~ thaw_days + population
  )
  results <- list()
  for (form in names(frames)) {
    for (model in names(formulas)) {
      fit <- lm(formulas[[model]], na.omit(frames[[form]]))
      columns <- cbind(coef(summary(fit))[, c(1, 2, 4)], confint(fit))
      dimnames(columns) <- list(coefficient_names(fit), c("mean", "sd", "p_value", "lower", "upper"))
      results[[paste(form, model, sep = "_")]] <- c(by_row(columns), aic = AIC(fit))
    }
  }
  results
}

by_row <- function(columns) lapply(setNames(nm = rownames(columns)), function(r) as.list(columns[r, ]))

beta_moments <- function(table) {
  theta <- na.omit(natural_survival(table))
  precision <- mean(theta) * (1 - mean(theta)) / var(theta) - 1
  list(alpha = list(mean = mean(theta) * precision), beta = list(mean = (1 - mean(theta)) * precision))
}

beta_likelihood <- function(table) {
  theta <- as.vector(na.omit(natural_survival(table)))
  fit <- vglm(theta ~ 1, betaR, epsilon = 1e-13, criterion = "coefficients")
  shapes <- exp(unname(coef(fit)))
  columns <- cbind(mean = shapes, sd = shapes * sqrt(unname(diag(vcov(fit)))))
  by_row(`rownames<-`(columns, c("alpha", "beta")))
}

beta_binomial_data <- function(table) {
  geese <- na.omit(data.frame(
    successes = round(table$november_count * table$proportion_young), trials = table$november_count,
    thaw_days = table$thaw_days,
    adults = preceding(table$november_count * (1 - table$proportion_young)) / 1000
  ))
  list(
    young_constant = list(geese, ~1), young_thaw_days = list(geese, ~thaw_days),
    young_density = list(geese, ~ thaw_days + adults),
    thaw_days = list(data.frame(successes = table$thaw_days, trials = 31), ~1)
  )
}

# Each row of `points` holds the coefficients and then the log precision.
log_likelihood <- function(points, data, design) {
  precision <- exp(points[, ncol(points)])
  total <- 0
  for (year in seq_len(nrow(data))) {
    p <- plogis(drop(points[, -ncol(points), drop = FALSE] %*% design[year, ]))
    total <- total + dbetabinom.ab(
      data$successes[year], data$trials[year], p * precision, (1 - p) * precision,
      log = TRUE
    )
  }
  total
}

beta_binomial <- function(data, terms) {
  design <- model.matrix(terms, data)
  labels <- c(sub("(Intercept)", "intercept", colnames(design), fixed = TRUE), "precision")
  set.seed(1) # VGAM simulates the information that scales its steps; the optimum is exact.
  fit <- vglm(
    update(terms, cbind(successes, trials - successes) ~ .), betabinomial(irho = 0.03, nsimEIM = 100),
    data,
    epsilon = 1e-9, criterion = "coefficients", maxit = 200
  )
  estimates <- coef(fit, matrix = TRUE)
  # VGAM's second predictor is logit(1 / (1 + precision)), which is -log(precision).
  best <- unname(c(estimates[, 1], -estimates[1, 2]))
  covariance <- solve(optimHess(
    best, function(x) -log_likelihood(t(x), data, design),
    control = list(ndeps = c(1e-3 / apply(abs(design), 2, max), 1e-3))
  ))
  last <- length(best)
  errors <- sqrt(diag(covariance)) * c(rep(1, last - 1), exp(best[last]))
  likeliest <- cbind(mean = c(best[-last], exp(best[last])), sd = errors)
  list(
    likeliest = c(by_row(`rownames<-`(likeliest, labels)), aic = AIC(fit)),
    posterior = by_row(`rownames<-`(posterior_moments(best, covariance, data, design), labels))
  )
}

# The posterior under the priors of stan/beta_binomial.stan, summed over a grid that reaches seven
# standard errors each way. It has no Monte Carlo error.
posterior_moments <- function(best, covariance, data, design) {
  last <- length(best)
  grid <- as.matrix(expand.grid(rep(list(-7:7), last)))
  points <- sweep(grid[rowSums(grid^2) <= 49, ] %*% chol(covariance), 2, best, "+")
  level <- points[, -last, drop = FALSE] %*% colMeans(design)
  slopes <- points[, -c(1, last), drop = FALSE]
  density <- log_likelihood(points, data, design) - (level^2 + rowSums(slopes^2)) / (2 * 10^2)
  weights <- drop(exp(density - max(density)))
  values <- cbind(points[, -last, drop = FALSE], exp(points[, last]))
  moments <- cov.wt(values, weights, method = "ML")
  cbind(mean = moments$center, sd = sqrt(diag(moments$cov)))
}

# The nine models' predictions of 1992-2015 against the censuses (Johnson & Madsen 2016).
predictions_test <- function(table) {
  census <- pmax(table$november_count, following(table$may_count), na.rm = TRUE)
  now <- which(table$year %in% 1992:2015)
  last <- census[now - 1]
  adults <- last * (1 - table$proportion_young[now - 1])
  days <- table$thaw_days[now]
  bag <- table$harvest_norway[now] + table$harvest_denmark[now]
  survivals <- list(
    0.951, plogis(2.7382 + 0.0488 * days), plogis(4.2934 + 0.0531 * days - 0.0437 * last / 1000)
  )
  ratios <- list(
    exp(-1.6874 + 0.0482 * days - 0.0142 * adults / 1000), exp(-1.9893 + 0.0268 * days), 0.172
  )
  predicted <- sapply(survivals, function(s) sapply(ratios, function(r) last * s * (1 + 1.1 * r) - bag))
  # Two censuses are equal. R warns of the tie, which the limiting distribution ignores.
  test <- suppressWarnings(ks.test(census[now], c(predicted), exact = FALSE))
  list(distance = unname(test$statistic), p_value = test$p.value)
}

# The review's scenarios as products of stage matrices, at a survival and reproduction of our choice.
harvest_scenarios <- function(survival = 0.96, reproduction = 0.25) {
  growth <- survival * rbind(c(0, 0, reproduction), c(1, 0, 0), c(0, 1, 1))
  follow <- function(birds, rates) {
    bag <- 0
    for (rate in rates) {
      shot <- c(2, 1, 1) * rate * (growth %*% birds)
      birds <- growth %*% birds - shot
      bag <- bag + sum(shot)
    }
    list(left = sum(birds), bag = bag)
  }
  solved <- function(birds, open) {
    rate <- uniroot(function(h) follow(birds, h * open)$left - 60000, c(0, 0.5), tol = 1e-13)$root
    list(rate = rate, bag = follow(birds, rate * open)$bag)
  }
  list(
    reduce = solved(c(15000, 11000, 54000), rep(1, 4)), hold = solved(c(8000, 7000, 45000), rep(1, 4)),
    pulse = solved(c(8000, 7000, 45000), c(0, 0, 1, 1))
  )
}

sub_models <- function() {
  review <- read.csv("data/review-2013.csv")
  young <- lapply(beta_binomial_data(review), function(model) do.call(beta_binomial, model))
  list(
    survival = c(survival_regressions(review), list(beta_moments = beta_moments(review))),
    beta = list(beta_likelihood = beta_likelihood(review)),
    beta_binomial = lapply(young, `[[`, "likeliest"),
    beta_binomial_posterior = lapply(young, `[[`, "posterior"),
    predictions = list(nine_models = predictions_test(read.csv("data/monitoring.csv"))),
    scenarios = harvest_scenarios()
  )
}
