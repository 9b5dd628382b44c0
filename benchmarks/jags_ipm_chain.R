# One JAGS chain of the IPM on the bundled data. The parameters go to standard output as CSV.
# From the project's top folder: Rscript benchmarks/jags_ipm_chain.R WARMUP KEPT SEED
source("tests/r/ipm.R")

given <- as.integer(commandArgs(trailingOnly = TRUE))
draws <- run_ipm("data/monitoring.csv", given[1], given[2], chains = 1, seed = given[3])
write.csv(as.matrix(draws)[, ipm_parameters(DEFAULT_FORM), drop = FALSE], row.names = FALSE)
