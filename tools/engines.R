# Checks that lazy tables give the answers of a data frame, on real engines.
#
#   Rscript tools/engines.R [sqlite] [postgresql] [duckdb] [arrow] [spark]
#
# Each engine is started on loopback and stopped again. CONTRIBUTING.md says what to install.

library(outseq)
source("tests/testthat/helper-stored.R")
options(outseq.progress = FALSE)
Sys.setenv(TZ = "America/New_York")

# `store(rows)` gives a lazy table. The large one is asked at the default batch size.
compare <- function(store, questions = 60, large = 2000) {
  set.seed(1)
  differences <- stored_differences(store(stored_rows()), seq_len(questions))
  rows <- stored_rows(large)
  table <- store(rows)
  differences <- c(
    differences, stored_differences(table, 1000 + seq_len(questions / 10), batches = 5e5),
    stored_differences(dplyr::arrange(store(stored_rows()), !!as.name("at")), 2001:2004)
  )
  if (length(differences) > 0) stop(paste(c("", differences), collapse = "\n"))
  check_conditions(table)
  paste("the same answers, in tables of up to", format(nrow(rows), big.mark = ","), "rows")
}

# What a batch says comes back from wherever it is tested.
check_conditions <- function(table) {
  before <- options(outseq.batch_rows = 5e4)
  on.exit(options(before))
  said <- character()
  hear <- function(condition) {
    said <<- c(said, class(condition))
    tryInvokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
  }
  table <- dplyr::filter(table, !!quote(day < 4 | disk %in% c("d1", "d2")))
  withCallingHandlers(
    oht_groups(v ~ disk, table, by = "day", time = "at"),
    outseq_warning = hear, outseq_message = hear
  )
  failed <- tryCatch(oht_groups(v ~ disk, table, by = "day", time = "disk"), error = class)
  stopifnot(c("outseq_warning", "outseq_message") %in% said, "outseq_error" %in% failed)
}

new_name <- function() basename(tempfile("logs_"))

in_database <- function(connection) {
  force(connection)
  on.exit(DBI::dbDisconnect(connection))
  compare(function(rows) {
    name <- new_name()
    DBI::dbWriteTable(connection, name, rows, row.names = FALSE)
    dplyr::tbl(connection, name)
  })
}

parquet_file <- function(rows) {
  file <- tempfile(fileext = ".parquet")
  arrow::write_parquet(rows, file)
  file
}

# PostgreSQL refuses to run as root.
on_postgresql <- function() {
  folder <- tempfile(tmpdir = dirname(tempdir()))
  programs <- utils::tail(Sys.glob("/usr/lib/postgresql/*/bin"), 1)
  run <- function(program, ...) {
    as_user <- if (Sys.info()[["effective_user"]] == "root") c("runuser", "-u", "postgres", "--")
    words <- c(as_user, file.path(programs, program), "-D", folder, ...)
    stopifnot(system2(words[1], shQuote(words[-1]), stdout = FALSE) == 0)
  }
  port <- parallelly::freePort()
  run("initdb", "-U", "outseq", "-A", "trust")
  on.exit(unlink(folder, recursive = TRUE))
  run("pg_ctl", "-w", "-o", paste("-h 127.0.0.1 -k", folder, "-p", port), "start")
  on.exit(run("pg_ctl", "-w", "stop"), add = TRUE, after = FALSE)
  in_database(DBI::dbConnect(
    RPostgreSQL::PostgreSQL(),
    host = "127.0.0.1", port = port, user = "outseq", dbname = "postgres"
  ))
}

on_duckdb <- function() {
  connection <- DBI::dbConnect(duckdb::duckdb())
  on.exit(DBI::dbDisconnect(connection))
  compare(function(rows) {
    file <- DBI::dbQuoteString(connection, parquet_file(rows))
    dplyr::tbl(connection, dplyr::sql(paste0("SELECT * FROM read_parquet(", file, ")")))
  })
}

# With arrow attached, rows reach the executors' R some fifty times as fast.
on_spark <- function() {
  library("arrow", warn.conflicts = FALSE)
  # Spark writes its logs where it is started.
  before <- setwd(tempdir())
  on.exit(setwd(before))
  Sys.setenv(SPARK_LOCAL_IP = "127.0.0.1")
  config <- sparklyr::spark_config()
  config[c("spark.driver.host", "spark.driver.bindAddress", "sparklyr.gateway.address")] <-
    "127.0.0.1"
  config$spark.sql.shuffle.partitions <- 2
  config$spark.ui.enabled <- "false"
  connection <- sparklyr::spark_connect("local[2]", config = config)
  on.exit(sparklyr::spark_disconnect(connection), add = TRUE, after = FALSE)
  store <- function(rows) sparklyr::spark_read_parquet(connection, new_name(), parquet_file(rows))
  compare(store, questions = 20, large = 8000)
}

engines <- list(
  sqlite = function() in_database(DBI::dbConnect(RSQLite::SQLite(), "", extended_types = TRUE)),
  postgresql = on_postgresql, duckdb = on_duckdb,
  arrow = function() compare(function(rows) arrow::open_dataset(parquet_file(rows))),
  spark = on_spark
)
chosen <- commandArgs(trailingOnly = TRUE)
for (name in match.arg(if (length(chosen) > 0) chosen, names(engines), several.ok = TRUE)) {
  cat(name, ": ", engines[[name]](), "\n", sep = "")
}
