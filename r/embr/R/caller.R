# What the driver has to know about the R process that it serves.

storage_variables <- c(
  paste0("AWS_", c(
    "ACCESS_KEY_ID", "SECRET_ACCESS_KEY", "SESSION_TOKEN", "REGION", "DEFAULT_REGION", "ENDPOINT",
    "ENDPOINT_URL", "ENDPOINT_URL_S3", "ENDPOINT_URL_STS", "EC2_METADATA_DISABLED", "PROFILE",
    "DEFAULT_PROFILE", "CONFIG_FILE", "SHARED_CREDENTIALS_FILE", "WEB_IDENTITY_TOKEN_FILE",
    "ROLE_ARN", "ROLE_SESSION_NAME"
  )),
  "HOME", "HADOOP_HOME", paste0(c("HADOOP", "HIVE", "SPARK", "EMBR"), "_CONF_DIR")
)
library_packages <- c("embr", "embr.sparkr", "DBI", "dplyr", "dbplyr", "magrittr", "pillar")

# The working folder and the variables about storage, if the driver does not have these yet.
changed_environment <- function(driver) {
  now <- list(folder = getwd(), variables = as.list(Sys.getenv(storage_variables)))
  if (!identical(now, driver$environment)) driver$environment <- now
}

# The user's call that has led here, and its file and line if R has kept those.
call_site <- function() {
  is_ours <- function(frame) {
    package <- environmentName(topenv(environment(sys.function(frame))))
    package %in% c(library_packages, state$calling_packages)
  }
  frame <- Position(is_ours, seq_len(sys.nframe()))
  # A method is called with the name of its class.
  if (frame > 1L && exists(".Generic", sys.frame(frame), inherits = FALSE)) {
    frame <- frame - !is.primitive(get0(sys.frame(frame)$.Generic))
  }
  call <- sys.call(frame)
  source <- attr(call, "srcref")
  file <- if (!is.null(source)) basename(utils::getSrcFilename(source))
  place <- if (isTRUE(nzchar(file))) sprintf(" at %s:%d", file, source[[1L]]) else ""
  list(short_text(call), place)
}

# A call from do.call() holds its values, which can be of any size.
short_text <- function(call) {
  is_small <- function(part) is.language(part) || (is.atomic(part) && length(part) <= 1L)
  parts <- lapply(as.list(call), function(part) if (is_small(part)) part else quote(...))
  text <- paste(trimws(deparse(as.call(parts), 500L, nlines = 4L)), collapse = " ")
  if (nchar(text, "bytes") > 200L) paste0(substr(text, 1L, 199L), "\u2026") else text
}
