# The variables that a function could see and did not take along. Workers get their names, and ask
# for a value when the function reads it.
#
# A scope has one `source` of values for the global environment, and one for each enclosing one.
# While an action runs at once, those are the environments themselves. A lazy frame must give the
# values that they had at the call, so it has snapshots. These last as long as the session, and
# therefore keep only small values, unless the function is among the last few that compute names.

most_full_snapshots <- 8L

# For the global and each enclosing environment, the names that workers may ask for.
offered_names <- function(bag) {
  offer <- function(env, names) {
    # To call c(), R would fetch a variable of that name, only to see that it is no function.
    for (name in intersect(names, bag$calls)) {
      if (is_small(try_read(name, env)$value)) pack_name(name, env, bag)
    }
    setdiff(names, bag$calls)
  }
  globals <- setdiff(global_names(), c(names(bag$globals), names(bag$driver_only), ".Random.seed"))
  globals <- offer(globalenv(), globals[!is_s4_definition(globals)])
  locals <- lapply(bag$enclosures, function(env) {
    offer(env, setdiff(names(env), c(names(copy_of(env, bag)), "...")))
  })
  c(list(globals), locals)
}

# With those of attached data, unless a package hides them.
global_names <- function() {
  path <- search()
  names <- names(globalenv())
  is_data <- !grepl("^(package:|tools:|Autoloads$|devtools_shims$|\\.GlobalEnv$|org:)", path)
  for (position in which(is_data)) {
    earlier <- unlist(lapply(seq_len(position - 1L), function(index) names(as.environment(index))))
    names <- c(names, setdiff(names(as.environment(position)), earlier))
  }
  names
}

# Keeps a scope for the workers' questions, and gives its name.
open_scope <- function(bag, offered, variables, is_lazy) {
  driver <- current_driver()
  envs <- bag$enclosures[seq_len(length(offered) - 1L)]
  scope <- list2env(list(envs = envs, offered = offered, variables = variables, units = list()))
  if (!is_lazy) {
    scope$sources <- c(globalenv(), envs)
    driver$scopes[["running"]] <- scope
    return("running")
  }
  scope$sources <- Map(snapshot, c(globalenv(), envs), offered)
  if (bag$computes_names) {
    driver$full_scopes <- c(driver$full_scopes, scope)
  } else {
    shrink_scope(scope)
  }
  if (length(driver$full_scopes) > most_full_snapshots) {
    shrink_scope(driver$full_scopes[[1L]])
    driver$full_scopes <- driver$full_scopes[-1L]
  }
  driver$last_scope <- driver$last_scope + 1L
  name <- as.character(driver$last_scope)
  driver$scopes[[name]] <- scope
  name
}

close_scope <- function(driver) driver$scopes[["running"]] <- NULL

# The values of `names`. Promises and active bindings are left to be read when they are asked for.
snapshot <- function(env, names) {
  is_here <- names %in% names(env)
  is_here[is_here] <- !vapply(names[is_here], bindingIsActive, NA, env)
  here <- names[is_here]
  values <- if (is_local(env)) {
    peeked <- as.list(peek(list_of_names(here), env))[-1L]
    peeked[!vapply(peeked, is.language, NA) | vapply(peeked, is.object, NA)]
  } else {
    if (isNamespaceLoaded("rlang")) here <- here[!rlang::env_binding_are_lazy(env, here)]
    tryCatch(without_restart_warning(mget(here, env)), error = function(error) list())
  }
  # What a global lacks holds on to nothing, and so outlasts shrinking.
  lasting <- if (!is_local(env)) setdiff(names, names(values))
  structure(list2env(values, parent = env), lasting = lasting)
}

# Lets go of large values and of the enclosing environments.
shrink_scope <- function(scope) {
  stand_ins <- lapply(scope$envs, function(env) new.env(parent = emptyenv()))
  shrink <- function(source) {
    values <- as.list(source, all.names = TRUE)
    for (name in names(Filter(is.function, values))) {
      index <- position_of(environment(values[[name]]), scope$envs)
      if (index > 0L) environment(values[[name]]) <- stand_ins[[index]]
    }
    is_kept <- function(value) {
      is_small(value) || (is.function(value) && position_of(environment(value), stand_ins) > 0L)
    }
    kept <- list2env(Filter(is_kept, values), parent = emptyenv())
    lapply(attr(source, "lasting"), function(name) {
      do.call(delayedAssign, list(name, as.name(name), globalenv(), kept))
    })
    kept
  }
  scope$sources <- lapply(scope$sources, shrink)
  scope$envs <- stand_ins
}

# ---- Questions

# Gives the serialized answer: a `value`, or a `problem` for the worker to raise.
answer_question <- function(driver, question) {
  Encoding(question) <- "UTF-8"
  parts <- strsplit(question, "\n", fixed = TRUE)[[1L]]
  scope <- driver$scopes[[parts[[2L]]]]
  driver$is_answering <- TRUE
  on.exit(driver$is_answering <- FALSE)
  tryCatch(
    switch(parts[[1L]],
      value = answer_value(scope, as.integer(parts[[3L]]) + 1L, parts[[4L]]),
      variable = answer_variable(scope, parts[[3L]]),
      unit = answer_unit(scope, parts[[3L]], parts[[4L]]),
      package = answer_package(parts[[2L]])
    ),
    error = function(error) serialize(list(problem = conditionMessage(error)), NULL)
  )
}

answer_value <- function(scope, index, name) {
  source <- scope$sources[[index]]
  if (!name %in% scope$offered[[index]] || !exists(name, source)) {
    abort(sprintf(
      "'%s' was not kept for this frame, as its function does not name it; %s",
      name, sprintf("mention it there, as in force(%s)", name)
    ))
  }
  value <- without_restart_warning(get(name, source))
  problem <- travel_problem(value, name)
  if (!is.null(problem)) abort(problem)
  bag <- new_bag(follows_names = FALSE)
  inspect(value, bag)
  answer <- list(
    value = value,
    has_pointer = length(bag$pointers) > 0L,
    definitions = if (bag$has_s4) s4_definitions(),
    revive = if ("data.table" %in% bag$classes) portable(revive_tables)
  )
  # The worker has its own copies of the enclosing environments.
  serialize(answer, NULL, xdr = FALSE, refhook = function(reference) {
    index <- position_of(reference, scope$envs)
    if (index > 0L) as.character(index)
  })
}

answer_variable <- function(scope, name) {
  value <- scope$variables[[name]]
  if (is.na(value)) {
    abort(sprintf(
      "the environment variable %s looks like a secret, and so stays on the driver; %s",
      name, sprintf("to send it, call Sys.getenv(\"%s\") in the function", name)
    ))
  }
  serialize(list(value = value), NULL)
}

# The unit that the first worker has reported for a column of durations.
answer_unit <- function(scope, column, unit) {
  scope$units[[column]] <- scope$units[[column]] %||% unit
  serialize(list(value = scope$units[[column]]), NULL)
}

answer_package <- function(package) {
  if (!suppressMessages(requireNamespace(package, quietly = TRUE))) {
    abort(sprintf("a result needs the package '%s', which the driver cannot load", package))
  }
  serialize(list(), NULL)
}
