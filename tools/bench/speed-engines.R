# Benchmarks of the tests with a proof, and of tables in DuckDB.

bench_exact <- function() {
  fixed <- function(x) function() oht_test(x, peers = "identical")
  bets <- function(x) function() oht_test(x, design = design_sequential(), peers = "identical")
  x <- random_matrix(200, 10)
  report_ratio("Fixed, 10 x 200: with an outlier / without", fixed(x + (col(x) == 1)), fixed(x))
  a_tenth_odd <- function(count) {
    x <- random_matrix(200, count)
    fixed(x + (col(x) <= count / 10))
  }
  report_ratio("Fixed, a tenth odd: 100 x 200 / 10 x 200", a_tenth_odd(100), a_tenth_odd(10))
  report_ratio("Fixed, a tenth odd: 1,000 x 200 / 100 x 200", a_tenth_odd(1000), a_tenth_odd(100))
  offsets <- x + col(x) / 5
  report_ratio(
    "Sequential, 10 x 200: similar peers with offsets / identical peers",
    function() oht_test(offsets, design = design_sequential()), bets(x)
  )
  for (test in c("Fixed", "Sequential")) {
    run <- if (test == "Fixed") fixed else bets
    report_ratio(
      paste0(test, ": 10 x 20,000 / 10 x 2,000"),
      run(random_matrix(20000, 10)), run(random_matrix(2000, 10))
    )
    report_ratio(paste0(test, ": 100 x 200 / 10 x 200"), run(random_matrix(200, 100)), run(x))
  }
}

# Each figure comes from a new process, which reads a Parquet file through DuckDB.
bench_duckdb <- function() {
  if (!requireNamespace("duckdb", quietly = TRUE)) return(report("duckdb is not installed", "-"))
  job <- function(rows, verb) {
    file <- tempfile(fileext = ".parquet")
    on.exit(unlink(file))
    connection <- DBI::dbConnect(duckdb::duckdb())
    DBI::dbExecute(connection, sprintf(paste(
      "COPY (SELECT (i // 12000)::INTEGER AS host, 'd' || i %% 12 AS disk, random() AS v",
      "FROM range(%.0f) t(i)) TO '%s'"
    ), rows, file))
    DBI::dbDisconnect(connection)
    cluster <- parallel::makePSOCKcluster(1)
    on.exit(parallel::stopCluster(cluster), add = TRUE)
    parallel::clusterCall(cluster, function(file, verb, peak_memory) {
      options(outseq.progress = FALSE)
      connection <- DBI::dbConnect(duckdb::duckdb())
      table <- dplyr::tbl(connection, dplyr::sql(sprintf("SELECT * FROM '%s'", file)))
      seconds <- system.time(switch(verb,
        sketch = outseq::oht_sketch(v ~ disk, table, outseq::kernel_gaussian(0.3)),
        fleet = outseq::oht_groups(v ~ disk, table, by = "host"),
        collected = outseq::oht_groups(v ~ disk, dplyr::collect(table), by = "host")
      ))
      c(seconds = seconds[["elapsed"]], memory = peak_memory())
    }, file, verb, peak_memory)[[1]]
  }
  ratio <- function(label, a, b) {
    report(label, a[[1]] / b[[1]], paste(signif(c(a[[1]], b[[1]]), 3), "s", collapse = " / "))
  }
  sketch <- job(1e8, "sketch")
  report("A sketch of 1e8 rows: peak MB", sketch[["memory"]])
  ratio("Its time / that of 1e7 rows", sketch, job(1e7, "sketch"))
  fleet <- job(2e7, "fleet")
  report("A fleet of 2e7 rows: peak MB", fleet[["memory"]])
  ratio("Its time / that of 2e6 rows", fleet, job(2e6, "fleet"))
  ratio("Its time / collecting it and testing it", fleet, job(2e7, "collected"))
}
