# Fits the effects with mgcv, from the events that `esos simulate --replace` writes. It shares no code with EsosStream,
# and chooses otherwise where it can: bands of equal width, splines for the curves, and variances by REML.
#   Rscript effects_mgcv.R EVENTS.jsonl COMPONENTS FAILS_AT
# Prints one JSON object.
suppressPackageStartupMessages(library(mgcv))

together <- 5 / 60 # hours
date_bands <- 26
age_bands <- 16

read_events <- function(path) {
  lines <- readLines(path)
  field <- function(name) {
    pattern <- sprintf('.*"%s":"([^"]*)".*', name)
    ifelse(grepl(pattern, lines), sub(pattern, "\\1", lines), NA)
  }
  seconds <- as.numeric(as.POSIXct(field("time"), format = "%Y-%m-%dT%H:%M:%OS", tz = "UTC"))
  data.frame(
    system = field("system"), type = field("type"), component = field("component"),
    time = (seconds - min(seconds)) / 3600
  )
}

# One system's spells of running, a row for each component. A spell ends in a failure if `failed` is 1.
spells_of <- function(events, components, fails_at, end) {
  out <- setNames(rep(FALSE, length(components)), components)
  age <- setNames(rep(0, length(components)), components)
  now <- events$time[1]
  burst <- list(end = -Inf, level = 0, began = NA)
  rows <- list()
  level <- function() if (now < burst$end) burst$level else sum(out)
  add <- function(which, length, failed) {
    rows[[length(rows) + 1]] <<- data.frame(
      component = which, level = level(), date = now, age = unname(age[which]), length = length, failed = failed,
      burst = burst$began
    )
  }
  run_until <- function(time) {
    if (time > now && sum(out) < fails_at) {
      add(components[!out], time - now, 0)
      age[!out] <<- age[!out] + time - now
    }
    now <<- max(now, time)
  }

  for (i in seq_len(nrow(events))) {
    run_until(min(burst$end, events$time[i]))
    run_until(events$time[i])
    which <- events$component[i]
    if (events$type[i] == "failed") {
      if (now >= burst$end) burst <- list(end = now + together, level = sum(out), began = now)
      if (level() < fails_at) add(which, 0, 1)
      out[which] <- TRUE
    } else if (events$type[i] == "replaced") {
      out[which] <- FALSE
      age[which] <- 0
      if (sum(out) <= burst$level) burst$end <- -Inf
    }
  }
  run_until(min(burst$end, end))
  run_until(end)
  cbind(system = events$system[1], do.call(rbind, rows))
}

# Splits every spell where the given clock, "date" or "age", passes a cut.
split_at <- function(spells, clock, cuts) {
  for (cut in cuts) {
    before <- cut - spells[[clock]]
    crossing <- before > 0 & before < spells$length
    rest <- spells[crossing, ]
    rest$date <- rest$date + before[crossing]
    rest$age <- rest$age + before[crossing]
    rest$length <- rest$length - before[crossing]
    spells$length[crossing] <- before[crossing]
    spells <- rbind(spells, rest, make.row.names = FALSE)
  }
  spells
}

# Sums failures and hours by system, component, level and the middles of the bands.
cells_of <- function(spells, end) {
  edges <- list(
    date = seq(0, end, length.out = date_bands + 1),
    # Of equal width in the root of the age, since few parts grow old.
    age = seq(0, sqrt(max(spells$age + spells$length)), length.out = age_bands + 1)^2
  )
  for (clock in names(edges)) spells <- split_at(spells, clock, edges[[clock]])
  for (clock in names(edges)) {
    band <- findInterval(spells[[clock]] + spells$length / 2, edges[[clock]], all.inside = TRUE)
    spells[[clock]] <- (edges[[clock]][band] + edges[[clock]][band + 1]) / 2
  }
  cells <- aggregate(cbind(failed, length) ~ system + component + level + date + age, spells, sum)
  # A failure while the system was down can fall in a cell without running time.
  cells$length <- pmax(cells$length, 1e-6)
  transform(cells, system = factor(system), component = factor(component), level = factor(level))
}

arguments <- commandArgs(trailingOnly = TRUE)
events <- read_events(arguments[1])
end <- max(events$time)
spells <- do.call(rbind, lapply(
  split(events, events$system), spells_of,
  components = strsplit(arguments[2], ",")[[1]], fails_at = as.integer(arguments[3]), end = end
))
cells <- cells_of(spells, end)

# Failures that come in bursts vary more than a Poisson count, by the mean square of a burst's size over its mean.
sizes <- with(spells[spells$failed == 1, ], table(paste(system, burst)))
cells$weight <- sum(sizes) / sum(sizes^2)

# An adaptive spline over the date, since a plain one rounds a step off and leaves some of it to the level.
fit <- bam(
  failed ~ component + level + s(date, k = 30, bs = "ad") + s(log(age), k = 8) +
    s(system, bs = "re") + offset(log(length)),
  family = poisson, data = cells, weights = weight, discrete = TRUE
)
step <- coef(fit)[["level1"]]
reach <- qnorm(0.975) * sqrt(vcov(fit)["level1", "level1"])
systems <- fit$smooth[[3]]
factors <- exp(coef(fit)[systems$first.para:systems$last.para])
spread <- sqrt(systems$S.scale / fit$sp[["s(system)"]])
cat(sprintf(
  '{"failures":%d,"ratio":%.4f,"lower":%.4f,"upper":%.4f,"spread":%.4f,"factors":{%s}}\n',
  sum(cells$failed), exp(step), exp(step - reach), exp(step + reach), spread,
  paste(sprintf('"%s":%.4f', levels(cells$system), factors), collapse = ",")
))
