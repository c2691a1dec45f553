# A fleet whose table stays in its engine. `test(input, keep_data)` tests the groups of a part.

# Of a table in several batches, the readings are kept only if that is asked for.
test_in_batches <- function(input, test, keep_data) {
  by <- unique(c(unlist(lapply(formula_parts(input$formula)$groups, all.vars)), input$by))
  if (length(by) == 0) key_columns(input$formula, NULL, by)
  table <- input$table
  groups <- lazy_batches(table, by)
  batches <- unique(groups$batch)
  keep_data <- keep_data %||% (length(batches) == 1)
  if (inherits(table, "tbl_spark")) {
    return(test_on_executors(input, by, test, keep_data, length(batches)))
  }
  heartbeat <- new_heartbeat("Testing batches of groups")
  fleets <- lapply(seq_along(batches), function(i) {
    heartbeat((i - 1) / length(batches))
    input$table <- dplyr::filter(table, !!key_condition(groups$keys, groups$batch == batches[i]))
    test(input, keep_data)
  })
  do.call(c, fleets)
}

# Spark deals whole groups into batches by a hash of their keys. Each executor returns its fleet,
# or its error, as text.
test_on_executors <- function(input, by, test, keep_data, batches) {
  batch <- call("pmod", as.call(c(quote(hash), rlang::syms(by))), as.integer(batches))
  table <- dplyr::mutate(input$table, outseq_batch = !!batch)
  input["table"] <- list(NULL)
  on_executor <- function(rows, context) {
    loadNamespace("outseq")
    job <- unserialize(context)
    job$input$table <- as.data.frame(rows)
    fleet <- tryCatch(job$test(job$input, job$keep_data), error = conditionMessage)
    data.frame(fleet = paste(memCompress(serialize(fleet, NULL), "gzip"), collapse = ""))
  }
  environment(on_executor) <- baseenv()
  job <- serialize(list(input = input, test = test, keep_data = keep_data), NULL)
  found <- in_engine(sparklyr::spark_apply(
    table, on_executor, c(outseq_batch = "integer", fleet = "character"),
    group_by = "outseq_batch", packages = FALSE, context = job
  ))
  fleets <- lapply(found$fleet[order(found$outseq_batch)], function(text) {
    starts <- seq(1, nchar(text), by = 2)
    unserialize(memDecompress(as.raw(strtoi(substring(text, starts, starts + 1), 16L)), "gzip"))
  })
  for (failure in Filter(is.character, fleets)) abort("data", "On an executor: ", failure)
  do.call(c, fleets)
}
