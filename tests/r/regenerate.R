# Recompute the stored R results. From the project's top folder:
#
#   Rscript tests/r/regenerate.R [all | quick | jags | ipm | young | far-off | lynx] [FOLDER]
#
# "quick" takes seconds, "lynx" a minute, "jags" (the three-stage models) ten minutes, and "ipm" twenty.
# "young" and "far-off" are two more variants of the IPM, and take a quarter of an hour each.
# FOLDER defaults to data/r-reference, except that results for simulated data and variants stay in tests/r.
arguments <- commandArgs(trailingOnly = TRUE)
part <- match.arg(c(arguments, "all")[1], c("all", "quick", "jags", "ipm", "young", "far-off", "lynx"))
folder <- if (length(arguments) > 1) arguments[2] else "data/r-reference"
simulated_folder <- if (length(arguments) > 1) folder else "tests/r"
dir.create(folder, showWarnings = FALSE, recursive = TRUE)

store <- function(name, results, packages, others = list(), into = folder) {
  versions <- lapply(setNames(nm = packages), function(p) as.character(packageVersion(p)))
  stored <- list(format = 1, versions = c(list(R = as.character(getRversion())), others, versions))
  jsonlite::write_json(
    c(stored, results), file.path(into, name),
    auto_unbox = TRUE, digits = I(12), pretty = TRUE
  )
}

if (part %in% c("all", "quick")) {
  source("tests/r/sub_models.R")
  store("sub-models.json", sub_models(), "VGAM")
}
if (part %in% c("all", "jags")) {
  source("tests/r/three_stage.R")
  store(
    "three-stage.json", three_stage_reference(), c("rjags", "coda"),
    list(JAGS = as.character(jags.version()))
  )
}
store_ipm <- function(name, reference, into) {
  store(
    name, reference$results, c("rjags", "coda", "posterior"),
    list(JAGS = as.character(jags.version())), into
  )
}
if (part %in% c("all", "lynx")) {
  source("tests/r/lynx.R")
  store_ipm("lynx.json", list(results = lynx_reference(2021)), simulated_folder)
}
if (!part %in% c("quick", "jags", "lynx")) source("tests/r/ipm.R")
if (part %in% c("all", "ipm")) {
  bundled <- ipm_reference("data/monitoring.csv", 100000)
  store_ipm("ipm.json", bundled, folder)
  write_ipm_draws(bundled$chains, read.csv("data/monitoring.csv"), file.path(folder, "ipm-draws.csv"))

  store_ipm("simulated.json", ipm_reference("tests/r/simulated.csv", 60000), simulated_folder)
  variant <- list(november_bias = TRUE, crowding = TRUE, months_after_may = 4)
  store_ipm("simulated-variant.json", ipm_reference("tests/r/simulated.csv", 60000, variant), simulated_folder)
}
if (part %in% c("all", "young")) {
  undercounted <- list(young_bias = TRUE, survival_estimates = FALSE)
  reference <- ipm_reference("tests/r/simulated.csv", 100000, undercounted)
  store_ipm("simulated-young.json", reference, simulated_folder)
}
if (part %in% c("all", "far-off")) {
  # The bundled table has a count that is far off, in May 2015.
  reference <- ipm_reference("data/monitoring.csv", 100000, list(missed_flocks = TRUE))
  store_ipm("bundled-far-off.json", reference, simulated_folder)
}
