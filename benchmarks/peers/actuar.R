# Prints the processor seconds of one piece of work in actuar, and then its values.
suppressPackageStartupMessages(library(actuar))
steps <- 20000

mixed <- function() {
  psi <- ruin(
    claims = "exponential", par.claims = list(rate = c(3, 7), weights = c(0.5, 0.5)),
    wait = "exponential", par.wait = list(rate = 1), premium.rate = 1 / 3
  )
  tail(psi(seq(0, 100, length.out = 1e6)), 1)
}

# The tail at `x`, which lies halfway between the last two points of a lattice that keeps the mean.
recursive_tail <- function(x, cdf, lev, at, ...) {
  h <- x / (steps + 0.5)
  top <- (steps + 2) * h
  masses <- discretize(cdf, from = 0, to = top, step = h, method = "unbiased", lev = lev)
  total <- suppressWarnings(aggregateDist("recursive", model.sev = masses, x.scale = h, maxit = steps + 1, tol = 0, ...))
  1 - total(at)
}

pareto <- function() {
  sapply(c(10, 100, 1000), function(u) {
    recursive_tail(u, function(x) ppareto(x, 3, 3), function(x) levpareto(x, 3, 3), u, model.freq = "geometric", prob = 1 / 11)
  })
}

compound <- function() {
  x <- 5853.1
  values <- recursive_tail(
    x, function(x) plnorm(x, 0, 2), function(x) levlnorm(x, 0, 2), seq(0, x, length.out = 1000),
    model.freq = "poisson", lambda = 100
  )
  tail(values, 1)
}

work <- switch(commandArgs(trailingOnly = TRUE), mixed = mixed, pareto = pareto, compound = compound)
spent <- system.time(values <- work())
cat(sprintf("%.17g", c(spent[["user.self"]] + spent[["sys.self"]], values)), "\n")
