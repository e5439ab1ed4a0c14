# The state of this R session that changes what R code gives, for a worker to adopt.

# What the function names among its `strings` comes along even if it looks like a secret.
driver_setting <- function(bag, is_local_mode) {
  list(
    options = plain_options(),
    variables = driver_variables(bag, is_local_mode),
    locale = vapply(c("LC_COLLATE", "LC_TIME"), Sys.getlocale, ""),
    random = RNGkind(),
    # Another machine has its own libraries and folders.
    libraries = if (is_local_mode) .libPaths(),
    folder = if (is_local_mode) getwd()
  )
}

looks_secret <- function(names, values) {
  in_name <- paste0(
    "secret|passw|passphrase|token(?!i)|credential|(api|access|private)key|",
    "(^|[^a-z])(key|pass|pwd|pw|pat|auth|cookie|dsn)($|[^a-z])"
  )
  in_value <- "://[^/ ]*@|(password|pwd|secret|token|key|sig)=|PRIVATE KEY|^Bearer "
  matches <- function(pattern, x) grepl(paste0("(?i)", pattern), x, perl = TRUE, useBytes = TRUE)
  matches(in_name, names) | matches(in_value, values)
}

# ---- Options

# These are about the console, the machine or the way that errors end a script.
host_options <- c(
  "askpass", "askYesNo", "bitmapType", "browser", "conflicts.policy", "defaultPackages", "device",
  "dvipdf", "echo", "editor", "error", "interrupt", "menu.graphics", "pager", "pdfviewer",
  "printcmd", "rlang_interactive", "show.error.messages", "showErrorCalls", "texi2dvi", "unzip",
  "viewer", "page_viewer", "warning.expression"
)
# R starts with these, so a worker has to be told if they are gone.
starting_options <- c("na.action", "ts.eps", "contrasts", "useFancyQuotes", "show.signif.stars")

# The names of the options that travel unasked, as `plain` data or as `code` to be packed.
sorted_options <- function() {
  all <- as.list(.Options)
  if (!identical(all, state$options$all)) {
    open <- all[!names(all) %in% host_options]
    kind <- vapply(open, option_kind, "")
    texts <- lapply(open[kind != "other"], function(value) rapply(list(value), c, "character"))
    owners <- rep(names(texts), lengths(texts))
    texts <- unlist(texts)
    kind[owners[looks_secret(names(texts), texts)]] <- "other"
    state$options <- c(list(all = all), split(names(open), kind))
  }
  state$options
}

# An environment, or a function of a package, is that package's doing, which it repeats on loading.
option_kind <- function(value) {
  if (is.list(value) && length(value) <= most_small_values) {
    kinds <- vapply(unclass(value), option_kind, "")
    return(c(intersect(c("other", "code"), kinds), "plain")[[1L]])
  }
  if (is.function(value)) {
    return(function_kind(value))
  }
  if (!is_small(value)) "other" else if (is.language(value)) "code" else "plain"
}

function_kind <- function(func) {
  env <- environment(func) %||% .BaseNamespaceEnv
  while (is_local(env)) env <- parent.env(env)
  if (identical(env, globalenv())) {
    return("code")
  }
  if (environmentName(env) %in% default_packages) "plain" else "other"
}

plain_options <- function() {
  sorted <- sorted_options()
  gone <- setdiff(starting_options, names(sorted$all))
  c(sorted$all[sorted[["plain"]]], structure(vector("list", length(gone)), names = gone))
}

# The options that may need globals or packages themselves.
pack_options <- function(bag) {
  sorted <- sorted_options()
  chosen <- sorted$all[c(sorted[["code"]], intersect(sorted[["other"]], bag$strings))]
  is_stuck <- function(value) inherits(value, driver_classes)
  lapply(Filter(Negate(is_stuck), chosen), pack_value, bag)
}

# ---- Environment variables

host_variables <- paste0(
  "^(PATH|HOME|USER|LOGNAME|SHELL|HOSTNAME|PWD|OLDPWD|TMPDIR|TMP|TEMP|TZ|TZDIR|LANG|DISPLAY|",
  "JAVA_HOME|SPARK_HOME|R_(HOME|ARCH|PLATFORM|SYSTEM_ABI|TESTS|SESSION_TMPDIR|.*_DIR|.*CMD))$|",
  "^(LC_|LD_|DYLD_|XDG_|EMBR_|RSTUDIO|R_LIBS|R_PROFILE|R_ENVIRON)"
)

# The variables as this process got them, where the system still knows.
inherited_variables <- function() {
  if (file.access("/proc/self/environ", 4L) != 0L) {
    return(unclass(Sys.getenv()))
  }
  pairs <- readBin("/proc/self/environ", "character", 10000L)
  names <- sub("=.*", "", pairs, useBytes = TRUE)
  structure(sub("^[^=]*=", "", pairs, useBytes = TRUE), names = names)
}

# The variables that this session has `changed` or `removed`, and those that it `inherited`.
sorted_variables <- function(driver, is_local_mode) {
  all <- unclass(Sys.getenv())
  if (!identical(all, driver$variables$all)) {
    differs <- function(earlier) !(earlier[names(all)] == all) %in% TRUE
    inherited <- inherited_variables()
    is_changed <- differs(inherited) | differs(driver$first_variables)
    is_open <- !grepl(host_variables, names(all))
    removed <- setdiff(c(names(inherited), names(driver$first_variables)), names(all))
    # The workers of local mode got the secrets that there were when the session started.
    is_there <- is_local_mode & !differs(driver$first_variables) & looks_secret(names(all), all)
    is_changed <- is_changed & !is_there
    changed <- all[is_open & is_changed]
    driver$variables <- list(
      all = all,
      changed = changed,
      is_secret = looks_secret(names(changed), changed),
      inherited = all[is_open & !is_changed],
      removed = removed[!grepl(host_variables, removed)]
    )
  }
  driver$variables
}

# Gives the `values` to set, the `defaults` for a worker that lacks them, the names that are
# `removed`, and the values that are `offered` for when they are read, with NA for a secret.
driver_variables <- function(bag, is_local_mode) {
  driver <- current_driver()
  values <- configured_variables(driver$settings, is_local_mode)
  sorted <- sorted_variables(driver, is_local_mode)
  named <- if ("Sys.getenv" %in% bag$calls) c(bag$strings, bag$texts)
  changed <- sorted$changed
  is_free <- !names(changed) %in% names(values)
  # A word of the code is enough for the others, as in system("echo $REGION").
  is_named <- names(changed) %in% named | (names(changed) %in% bag$words & !sorted$is_secret)
  inherited <- sorted$inherited
  list(
    values = c(as.list(changed[is_free & is_named]), values),
    defaults = as.list(inherited[names(inherited) %in% setdiff(named, names(values))]),
    removed = sorted$removed,
    offered = replace(changed, sorted$is_secret, NA)[is_free & !is_named]
  )
}

configured_variables <- function(settings, is_local_mode) {
  prefix <- "^(spark\\.executorEnv|sparklyr\\.apply\\.env)\\."
  variables <- settings[grepl(prefix, names(settings))]
  names(variables) <- sub(prefix, "", names(variables))
  zone <- Sys.getenv("TZ", if (is_local_mode) NA else settings$embr.driver.timeZone)
  if (!is.na(zone) && is.null(variables[["TZ"]])) variables$TZ <- zone
  variables
}

# ---- Random numbers

# The seed of one call's streams, or NULL if this session has no random state.
#
# The state is put back, so the driver's own numbers do not depend on what runs on the workers. An
# attribute counts the calls that have used it, so that each gets other streams; set.seed() and any
# draw remove that.
stream_seed <- function() {
  saved <- globalenv()[[".Random.seed"]]
  if (is.null(saved)) {
    return(NULL)
  }
  uses <- attr(saved, "embr_uses") %||% 0
  on.exit(assign(".Random.seed", structure(saved, embr_uses = uses + 1), envir = globalenv()))
  c(stats::runif(3L), uses)
}
