# Recompute the stored R results. From the project's top folder:
#
#   Rscript tests/r/regenerate.R [all | quick | jags] [FOLDER]
#
# "quick" takes seconds and "jags" ten minutes. FOLDER defaults to data/r-reference.
arguments <- commandArgs(trailingOnly = TRUE)
part <- match.arg(c(arguments, "all")[1], c("all", "quick", "jags"))
folder <- if (length(arguments) > 1) arguments[2] else "data/r-reference"
dir.create(folder, showWarnings = FALSE, recursive = TRUE)

store <- function(name, results, packages, others = list()) {
  versions <- lapply(setNames(nm = packages), function(p) as.character(packageVersion(p)))
  stored <- list(format = 1, versions = c(list(R = as.character(getRversion())), others, versions))
  jsonlite::write_json(
    c(stored, results), file.path(folder, name),
    auto_unbox = TRUE, digits = I(12), pretty = TRUE
  )
}

if (part != "jags") {
  source("tests/r/sub_models.R")
  store("sub-models.json", sub_models(), "VGAM")
}
if (part != "quick") {
  source("tests/r/three_stage.R")
  store(
    "three-stage.json", three_stage_reference(), c("rjags", "coda"),
    list(JAGS = as.character(jags.version()))
  )
}
