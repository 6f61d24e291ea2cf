# The benchmark's analysis in R, written for speed. Usage: Rscript tuned.R SETS OUT
# It sums the sets into cells and fits glmer with nAGQ = 0, so its estimator is not the papers'.
arguments <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(lme4))
sets <- transform(read.csv(arguments[1], stringsAsFactors = TRUE), year = factor(year), rate = catch / hours)
factors <- c("area", "season", "temperature", "salinity", "oxygen")
positive <- transform(sets[sets$rate > 0, ], y = log(rate))

cells <- function(terms) {
  key <- Reduce(function(key, term) key * nlevels(sets[[term]]) + as.integer(sets[[term]]), terms, 0)
  sums <- rowsum(cbind(yes = sets$rate > 0, no = sets$rate == 0) + 0, key, reorder = FALSE)
  cbind(sets[!duplicated(key), terms, drop = FALSE], sums)
}

# Each gives the deviance of the single sets, and its degrees of freedom.
presence <- function(terms) {
  d <- cells(c("year", terms))
  m <- glm(reformulate(c("1", terms), "cbind(yes, no)"), binomial(), d)
  c(-2 * sum(d$yes * log(fitted(m)) + d$no * log1p(-fitted(m))), nrow(sets) - m$rank)
}
abundance <- function(terms) {
  m <- lm(reformulate(c("1", terms), "y"), positive)
  c(deviance(m), df.residual(m))
}

forward <- function(fit, chi_square) {
  per_df <- function(m) m[1] / m[2]
  null <- per_df(fit(NULL)); chosen <- "year"; current <- fit(chosen)
  while (length(left <- setdiff(factors, chosen))) {
    tried <- lapply(left, function(term) fit(c(chosen, term)))
    k <- which.min(sapply(tried, per_df)); best <- tried[[k]]
    p <- pchisq(chi_square(current[1], best[1]), current[2] - best[2], lower.tail = FALSE)
    if (100 * (per_df(current) - per_df(best)) / null < 1 || p > 0.05) break
    chosen <- c(chosen, left[k]); current <- best
  }
  chosen
}

year_means <- function(m, terms, weight) {
  others <- unlist(lapply(terms[-1], function(term) weight(term)[-1]))
  grid <- cbind(diag(nlevels(sets$year)), matrix(others, nlevels(sets$year), length(others), byrow = TRUE))
  list(mean = drop(grid %*% fixef(m)), v = rowSums(grid %*% as.matrix(vcov(m)) * grid))
}

model <- function(terms, response) reformulate(c("0", terms, "(1 | year:area)"), response)
terms <- forward(presence, `-`)
b <- glmer(model(terms, "cbind(yes, no)"), cells(union(terms, "area")), binomial(), nAGQ = 0)
b <- year_means(b, terms, function(term) rep(1 / nlevels(sets[[term]]), nlevels(sets[[term]])))
terms <- forward(abundance, function(small, large) nrow(positive) * log(small / large))
m <- lmer(model(terms, "y"), positive, control = lmerControl(calc.derivs = FALSE))
l <- year_means(m, terms, function(term) proportions(table(positive[[term]])))
p <- plogis(b$mean)
index <- data.frame(year = levels(sets$year), index = p * exp(l$mean + (sigma(m)^2 - l$v) / 2),
                    cv = sqrt((1 - p)^2 * b$v + l$v))
write.csv(index, arguments[2], row.names = FALSE)
