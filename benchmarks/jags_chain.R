# One JAGS chain of one of the review's models. The draws go to standard output as CSV.
# From the project's top folder: Rscript benchmarks/jags_chain.R MODEL WARMUP KEPT SEED
source("tests/r/three_stage.R")

given <- as.integer(commandArgs(trailingOnly = TRUE))
draws <- run_three_stage(given[1], given[2], given[3], chains = 1, seed = given[4])
write.csv(as.matrix(draws), row.names = FALSE)
