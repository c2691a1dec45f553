# Groups that are tested on Spark's executors.

# Spark deals whole groups into batches by a hash of their keys. Each executor returns what it found
# and what it said, as text.
test_on_executors <- function(input, plan, test, keep_data) {
  batch <- call("pmod", as.call(c(quote(hash), rlang::syms(plan$hashed))), max(plan$batch))
  table <- dplyr::mutate(input$table, outseq_batch = !!batch)
  on_executor <- function(rows, context) {
    loadNamespace("outseq")
    job <- unserialize(context)
    reply <- serialize(job$run(job, as.data.frame(rows)), NULL)
    data.frame(reply = paste(memCompress(reply, "gzip"), collapse = ""))
  }
  environment(on_executor) <- baseenv()
  job <- list(
    input = travelling_input(input), test = test, keep_data = keep_data, run = run_on_executor,
    zone = Sys.timezone()
  )
  found <- in_engine(sparklyr::spark_apply(
    table, on_executor, c(outseq_batch = "integer", reply = "character"), memory = FALSE,
    group_by = "outseq_batch", packages = FALSE, context = serialize(job, NULL),
    arrow_max_records_per_batch = .Machine$integer.max
  ))
  if (anyDuplicated(found$outseq_batch) > 0) abort("data", "Spark has cut a batch into parts.")
  replies <- lapply(found$reply[order(found$outseq_batch)], function(text) {
    starts <- seq(1, nchar(text), by = 2)
    unserialize(memDecompress(as.raw(strtoi(substring(text, starts, starts + 1), 16L)), "gzip"))
  })
  check_counted(sum(vapply(replies, `[[`, 0, "rows")), sum(plan$rows))
  lapply(do.call(c, lapply(replies, `[[`, "conditions")), rlang::cnd_signal)
  lapply(replies, `[[`, "fleet")
}

run_on_executor <- function(job, rows) {
  if (!is.na(job$zone)) Sys.setenv(TZ = job$zone)
  conditions <- list()
  keep <- function(condition) {
    conditions <<- c(conditions, list(replace(condition, "call", list(NULL))))
    tryInvokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
    NULL
  }
  rows$outseq_batch <- NULL
  fleet <- withCallingHandlers(
    tryCatch(test_batch(job$input, rows, job$test, job$keep_data), error = keep),
    message = keep, warning = keep
  )
  list(fleet = fleet, conditions = conditions, rows = as.double(nrow(rows)))
}

# The input without its table. Its formulas take along the variables that they mention, and nothing
# else of where they were written.
travelling_input <- function(input) {
  columns <- lazy_columns(input$table)
  for (part in c("formula", "adjust", "baseline", "exposure", "weights")) {
    if (is.null(input[[part]])) next
    names <- stats::setNames(nm = setdiff(all.names(input[[part]]), columns))
    values <- lapply(names, get0, environment(input[[part]]))
    environment(input[[part]]) <- list2env(Filter(Negate(is.null), values), parent = baseenv())
  }
  replace(input, "table", list(NULL))
}
