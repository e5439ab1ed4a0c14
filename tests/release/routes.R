# Asks for each route of the release, and prints the status and the kind of its answer.
#   embr submit --master URL routes.R MASTER_PAGE SERVE_URL
# The server must allow the packages stats and fraud.
library(SparkR)
invisible(sparkR.session(sparkConfig = list(spark.ui.port = "0")))
invisible(count(createDataFrame(cars)))
master <- commandArgs(TRUE)[[1L]]
server <- sub("/ocpu$", "", commandArgs(TRUE)[[2L]])

curl <- function(...) system2("curl", shQuote(c("--silent", "--noproxy", "*", ...)), stdout = TRUE)
as_json <- c("--header", "content-type: application/json", "--data", '{"x": [1, 2]}')

application <- jsonlite::fromJSON(curl(paste0(sparkR.uiWebUrl(), "/api/v1/applications")))$id
worker <- jsonlite::fromJSON(curl(paste0(master, "/json/")))$workers$id[[1L]]
session <- strsplit(curl(as_json, paste0(server, "/library/stats/R/sd")), "/")[[1L]][[4L]]

ask <- function(site, url, method, paths, ...) {
  for (path in paths) {
    filled <- sub("APPLICATION", application, sub("WORKER", worker, sub("SESSION", session, path)))
    answer <- curl(
      "--request", method, "--output", "/dev/null", "--write-out", "%{http_code} %{content_type}",
      ..., paste0(url, filled)
    )
    writeLines(trimws(paste(site, method, path, sub(";.*", "", answer))))
  }
}

everywhere <- c(
  "/", "/healthz", "/metrics", paste0("/static/embr.", c("css", "js", "svg")),
  "/api/v1/version", "/api/v1/applications",
  paste0("/api/v1/applications/APPLICATION", c(
    "", "/jobs", "/jobs/0", "/stages", "/stages/0", "/stages/0/0", "/stages/0/0/taskList",
    "/executors", "/allexecutors", "/environment"
  ))
)
pages <- c(
  "/jobs", "/jobs/", "/jobs/job/?id=0", "/stages/", "/stages/stage/?id=0", "/storage/",
  "/environment/", "/executors/", "/SQL/", "/SQL/execution/?id=0", "/streaming/"
)

ask("master", master, "GET", c(everywhere, "/json/", "/logs/?worker=WORKER"))
ask("master", master, "GET", paste0("/app/APPLICATION", c("", "/", pages)))
ask("master", master, "POST", c("/kill/?id=none", "/app/APPLICATION/jobs/job/kill/?id=0"))
ask("driver", sparkR.uiWebUrl(), "GET", c(everywhere, pages))
ask("driver", sparkR.uiWebUrl(), "POST", "/jobs/job/kill/?id=0")
ask("serve", server, "GET", c("/healthz", paste0(c("", "/ocpu"), "/tmp/SESSION/R/.val/json")))
for (prefix in c("", "/ocpu")) {
  ask("serve", server, "POST", paste0(prefix, "/library/stats/R/sd", c("", "/json")), as_json)
  ask("serve", server, "POST", paste0(prefix, "/library/fraud/scripts/summary.R"))
}
