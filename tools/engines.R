# Checks that lazy tables give the answers of a data frame, on real engines.
#
#   Rscript tools/engines.R [sqlite] [postgresql] [duckdb] [arrow] [spark]
#
# Each engine is started on loopback and stopped again. CONTRIBUTING.md says what to install.

library(outseq)
options(outseq.progress = FALSE, outseq.batch_rows = 6000)

set.seed(1)
rows <- expand.grid(
  at = 1:150, disk = c(paste0("d", 1:7), "it's; --"), day = 1:4, host = c("A", "B'\"", "C"),
  stringsAsFactors = FALSE, KEEP.OUT.ATTRS = FALSE
)
rows$latency <- rlnorm(nrow(rows)) * ifelse(rows$disk == "d3" & rows$day > 2, 4, 1)
rows$n <- rpois(nrow(rows), 2)

compare <- function(table) {
  kernel <- kernel_gaussian(0.7)
  gap <- function(...) {
    scores <- lapply(list(rows, table), function(data) {
      sketch <- oht_sketch(latency ~ disk, data, kernel, ...)
      found <- tidy(oht_test(sketch, design = design_fixed(0.01)))
      found$score[order(found$sequence)]
    })
    max(abs(scores[[1]] - scores[[2]]))
  }
  findings <- lapply(list(rows, table), function(data) {
    found <- tidy(oht_groups(latency ~ disk, data, by = c("host", "day"), time = "at"))
    found <- found[order(found$host, found$day, found$sequence), c("outlier", "strength")]
    `rownames<-`(found, NULL)
  })
  gaps <- c(gap(), gap(weights = "n"))
  same <- all.equal(findings[[1]], findings[[2]], tolerance = 1e-8)
  stopifnot(gaps < 1e-9, isTRUE(same), sum(findings[[2]]$outlier) >= 6)
  paste("scores within", signif(max(gaps), 2), "and the same findings")
}

in_database <- function(connection) {
  force(connection)
  on.exit(DBI::dbDisconnect(connection))
  DBI::dbWriteTable(connection, "logs", rows, row.names = FALSE)
  compare(dplyr::tbl(connection, "logs"))
}

parquet_file <- function() {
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
  file <- DBI::dbQuoteString(connection, parquet_file())
  DBI::dbExecute(connection, paste0("CREATE VIEW logs AS SELECT * FROM read_parquet(", file, ")"))
  compare(dplyr::tbl(connection, "logs"))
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
  config$spark.ui.enabled <- "false"
  connection <- sparklyr::spark_connect("local[2]", config = config)
  on.exit(sparklyr::spark_disconnect(connection), add = TRUE, after = FALSE)
  compare(sparklyr::spark_read_parquet(connection, "logs", parquet_file()))
}

engines <- list(
  sqlite = function() in_database(DBI::dbConnect(RSQLite::SQLite(), "")),
  postgresql = on_postgresql, duckdb = on_duckdb,
  arrow = function() compare(arrow::open_dataset(parquet_file())), spark = on_spark
)
chosen <- commandArgs(trailingOnly = TRUE)
for (name in match.arg(if (length(chosen) > 0) chosen, names(engines), several.ok = TRUE)) {
  cat(name, ": ", engines[[name]](), "\n", sep = "")
}
