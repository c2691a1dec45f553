# One batch of a lazy table, wherever it is tested.

# NULL if all rows of the batch are of the past.
test_batch <- function(input, rows, test, keep_data) {
  input$table <- rows
  input <- loaded(input)
  if (nrow(input$table) == 0) return(NULL)
  test(input, keep_data)
}

check_counted <- function(fetched, counted) {
  if (fetched == counted) return(invisible())
  abort(
    "data", "The engine counted ", big(counted), " rows and then gave ", big(fetched), ". If the ",
    "table is being written to, filter it to a time that has passed.",
    argument = "data"
  )
}
