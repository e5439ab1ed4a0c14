# The state of this process that changes what R code gives. Each function starts from `pristine`,
# and adopts the driver's on top of that.

if (!l10n_info()[["UTF-8"]]) {
  for (locale in c("C.UTF-8", "en_US.UTF-8")) {
    if (nzchar(suppressWarnings(Sys.setlocale("LC_CTYPE", locale)))) break
  }
}
# To look for conflicts, library() would fetch variables from the driver.
options(conflicts.policy = list(warn = FALSE))

locale_categories <- paste0("LC_", c("CTYPE", "COLLATE", "TIME", "MONETARY", "NUMERIC", "MESSAGES"))

# Each as NAME=value. Sys.getenv() takes far longer, to split and sort them.
raw_variables <- function() .Internal(Sys.getenv(character(), ""))
variable_names <- function(pairs) sub("=.*", "", pairs, useBytes = TRUE)

# What packages set while they load is added to this, since they stay loaded.
pristine <- list(
  search = search(),
  namespaces = loadedNamespaces(),
  options = as.list(.Options),
  variables = raw_variables(),
  libraries = .libPaths(),
  locale = vapply(locale_categories, Sys.getlocale, ""),
  umask = Sys.umask(),
  jit = .Internal(enableJIT(-1L))
)

replace_in <- function(env, name, value) {
  unlockBinding(name, env)
  assign(name, value, env)
  lockBinding(name, env)
}

replace_in_base <- function(name, value) replace_in(baseenv(), name, value)

# The options of `earlier` that have other values now.
changed_options <- function(earlier) {
  now <- as.list(.Options)[names(earlier)]
  earlier[!vapply(seq_along(earlier), function(i) identical(now[[i]], earlier[[i]]), NA)]
}

set_locale <- function(locale) {
  for (category in names(locale)) {
    if (Sys.getlocale(category) != locale[[category]]) Sys.setlocale(category, locale[[category]])
  }
}

restore_options <- function() {
  added <- setdiff(names(.Options), names(pristine$options))
  removals <- structure(vector("list", length(added)), names = added)
  options(c(removals, changed_options(pristine$options)))
}

restore_variables <- function() {
  now <- raw_variables()
  Sys.unsetenv(variable_names(setdiff(now, pristine$variables)))
  lost <- setdiff(pristine$variables, now)
  if (length(lost) > 0L) {
    values <- sub("^[^=]*=", "", lost, useBytes = TRUE)
    do.call(Sys.setenv, as.list(structure(values, names = variable_names(lost))))
  }
}

# Undoes what the last function did. Namespaces stay loaded: that is what keeps a process warm.
restore <- function() {
  rm(list = names(globalenv()), envir = globalenv())
  hide_imports()
  for (name in setdiff(search(), pristine$search)) {
    suppressWarnings(detach(name, character.only = TRUE, force = TRUE))
  }
  while (sink.number() > 0L) sink()
  sink(type = "message")
  if (length(.Devices) > 1L) grDevices::graphics.off()
  Sys.umask(pristine$umask)
  set_locale(pristine$locale[setdiff(locale_categories, c("LC_COLLATE", "LC_TIME"))])
  restore_options()
  restore_variables()
  await_variables(character())
}

# Makes this process behave like the driver's.
adopt <- function(setting, request) {
  libraries <- unique(c(setting$libraries, pristine$libraries))
  if (!identical(libraries, .libPaths())) .libPaths(libraries)
  use_files <- request$has_files || is.null(setting$folder) || !dir.exists(setting$folder)
  setwd(if (use_files) request$files else setting$folder)
  options(setting$options)
  variables <- setting$variables
  Sys.unsetenv(variables$removed)
  is_lacking <- vapply(names(variables$defaults), function(name) is.na(plain_getenv(name, NA)), NA)
  values <- c(variables$defaults[is_lacking], variables$values)
  if (length(values) > 0L) do.call(Sys.setenv, values)
  await_variables(variables$offered)
  set_locale(setting$locale)
  if (!identical(RNGkind(), setting$random)) {
    suppressWarnings(do.call(RNGkind, as.list(setting$random)))
  }
}

# ---- Environment variables that the driver has set, and sends only when they are read

plain_getenv <- Sys.getenv
# Their values here at the start. One that the function has changed since is not asked for.
awaited <- character()

asking_getenv <- function(x = NULL, unset = "", names = NA) {
  for (name in intersect(as.character(x), base::names(awaited))) {
    is_untouched <- identical(plain_getenv(name, NA), awaited[[name]])
    if (is_untouched) fetch_environment_variable(name)
    awaited <<- awaited[base::names(awaited) != name]
  }
  plain_getenv(x, unset, names)
}

fetch_environment_variable <- function(name) {
  answer <- ask_driver("variable", current$scope, name = name)
  if (is.null(answer$problem)) {
    do.call(Sys.setenv, structure(list(answer$value), names = name))
  } else {
    warning(answer$problem, call. = FALSE)
  }
}

await_variables <- function(names) {
  awaited <<- if (length(names) > 0L) plain_getenv(names, NA, names = TRUE) else character()
  replace_in_base("Sys.getenv", if (length(names) > 0L) asking_getenv else plain_getenv)
}
