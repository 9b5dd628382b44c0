# The JAGS twin of examples/lynx. The hunt after the forecast takes 30 females.

library(rjags)

lynx_draws <- function(year, iterations, thin) {
  table <- read.csv("examples/lynx/data/monitoring.csv")
  table <- table[table$Year <= year, ]
  counted <- table$Family.groups
  taken <- c(table$Adult.females.taken, 30)
  years <- length(counted)
  starts <- lapply(1:4, function(chain) {
    list(
      .RNG.name = "base::Mersenne-Twister", .RNG.seed = chain, grown = rep(150, years + 1), first = 69,
      groups.per.female = 0.44, growth.sd = 0.05 * chain, count.sd = 2 * chain
    )
  })
  data <- list(years = years, counted = counted, taken = taken)
  model <- jags.model("tests/r/lynx.jags", data, starts, n.chains = 4, quiet = TRUE)
  update(model, 5000, progress.bar = "none")
  kept <- c("females", "growth", "growth.sd", "count.sd", "groups.per.female", "forecast", "later")
  samples <- coda.samples(model, kept, iterations, thin = thin, progress.bar = "none")
  posterior::as_draws_df(samples)
}

lynx_reference <- function(year) {
  draws <- lynx_draws(year, 400000, 20)
  summary <- function(name) {
    x <- posterior::extract_variable_matrix(draws, name)
    shares <- c(median = 0.5, lower = 0.125, upper = 0.875)
    limits <- lapply(shares, function(p) {
      list(value = unname(quantile(x, p)), error = unname(posterior::mcse_quantile(x, p)))
    })
    c(limits, list(below = list(value = mean(x < 65), error = posterior::mcse_mean(1 * (x < 65)))))
  }
  means <- posterior::summarise_draws(draws, "mean", "mcse_mean", "rhat")
  means <- as.data.frame(means[!grepl("females\\[|forecast|later", means$variable), ])
  list(year = year, forecast = summary("forecast"), later = summary("later"), parameters = means)
}
