# Rates and histograms beside FunnelPlotR. The cases are those of counts.R, beside the data.

# The units outside its 99.8% limits for proportions, which allow for overdispersion.
by_funnel_plot <- function(events, trials, id, type = "PR") {
  rows <- data.frame(events, trials, id = factor(id))
  found <- suppressWarnings(FunnelPlotR::funnel_plot(
    rows, events, trials, id,
    data_type = type, limit = 99, draw_adjusted = TRUE
  ))
  as.character(FunnelPlotR::outliers(found)$group)
}

evaluate_counts <- function(runs, folder) {
  install_missing(any_version(c("FunnelPlotR", "COUNT")))
  given <- new.env()
  sys.source(file.path(dirname(folder), "counts.R"), given)
  rates <- vapply(given$count_cases, function(draw) {
    100 * rowMeans(replicate(runs, {
      case <- draw()
      rows <- case$data
      theirs <- if (!is.null(rows$events)) {
        setequal(by_funnel_plot(rows$events, rows$n, rows$id), case$truth)
      }
      ours <- setequal(eval(case$call, case)$outliers, case$truth)
      c(outseq = ours, FunnelPlotR = if (is.null(theirs)) NA else theirs)
    }))
  }, double(2))
  show(paste("Percent exactly right,", runs, "runs"), t(rates))
  stays <- get(utils::data("medpar", package = "COUNT", envir = given), given)
  stays <- data.frame(id = as.character(stays$provnum), died = as.double(stays$died), n = 1)
  totals <- aggregate(cbind(died, n) ~ id, stays, sum)
  show(paste("Hospitals named for their deaths, of", nrow(totals), "in `COUNT::medpar`"), c(
    outseq = length(oht_test(died ~ id, totals, exposure = "n")$outliers),
    FunnelPlotR = length(by_funnel_plot(totals$died, totals$n, totals$id))
  ))
}
