# Scripts that must give the same whether `map` is lapply() or spark.lapply(). The package `tides`
# is in the library `tides_library`, and is loaded only where a script does that.
expression(
  "a global read from the global environment" = {
    toll <- 7
    fare <- 2
    map(1, function(i) c(.GlobalEnv$toll, globalenv()[[paste0("fa", "re")]]))
  },
  "globals that elements name" = {
    a <- 1
    c <- 3
    map(c("a", "c", "absent_name"), function(name) c(exists(name), get0(name)))
  },
  "globals that are listed" = {
    quota_north <- 4
    quota_south <- 9
    map(1, function(i) mget(ls(globalenv(), pattern = "^q.*h$"), globalenv()))
  },
  "a helper with a computed name, and its own globals" = {
    offset <- 0.5
    by_half <- local({
      divisor <- 2
      function(x) x / divisor + offset
    })
    map("half", function(how) do.call(paste("by", how, sep = "_"), list(9)))
  },
  "variables of an enclosing function, by computed names" = {
    outer_function <- function(width, height) {
      area <- function() width * height
      map(c("width", "area"), function(name) if (name == "width") get(name) else get(name)())
    }
    outer_function(3, 2 + 2)
  },
  "a formula and a template in variables" = {
    bends <- 3
    town <- "Ely"
    texts <- list(model = "dist ~ poly(speed, bends)", label = "to {town}")
    map(1, function(i) list(coef(lm(texts$model, cars)), format(glue::glue(texts$label))))
  },
  "dots and embraced arguments that name columns" = {
    speed <- 0
    keep <- function(rows, ...) dplyr::filter(rows, ...)
    fast <- function(...) function(i) nrow(keep(cars, ...))
    near <- function(...) function(i) nrow(subset(cars, ...))
    top <- function(column) function(i) dplyr::summarise(cars, most = max({{ column }}))
    rows <- function(test) function(i) nrow(keep(cars, !!rlang::enquo(test)))
    both <- function(least) {
      c(map(1, fast(speed > least)), map(1, top(dist / least)), map(1, rows(dist < least)))
    }
    c(both(23), map(1, near(dist < speed)))
  },
  "dots that are evaluated once" = {
    count <- 0
    shifted <- function(...) map(1:4, function(i) sum(i, ...))
    list(shifted(count <- count + 1), count)
  },
  "a promise that is never used" = {
    delayedAssign("trap", stop("forced"))
    (function(unused) map(1, function(i) i))(stop("forced"))
  },
  "a closure that is returned, and used again" = {
    make <- function(step, other) map(1, function(i) function(x) x + step)[[1]]
    add <- make(2, 0)
    list(add(1), map(5, add))
  },
  "methods for a class in a variable, and registered ones" = {
    label <- paste0("ran", "ked")
    xtfrm.ranked <- function(x) -unclass(x)
    .S3method("toString", "ranked", function(x, ...) paste(label, length(x)))
    map(1, function(i) {
      x <- structure(c(2, 9, 4), class = label)
      list(order(x), toString(x))
    })
  },
  "an S4 object under a computed name" = {
    setClass("Reel", representation(metres = "numeric"), where = globalenv())
    setMethod("length", "Reel", function(x) 12L, where = globalenv())
    reel <- new("Reel", metres = 1)
    found <- map("leer", function(name) length(get(intToUtf8(rev(utf8ToInt(name))))))
    removeMethod("length", "Reel", where = globalenv())
    c(found, map(1, function(i) length(reel)))
  },
  "an S4 generic under a computed name" = {
    suppressMessages(capture.output(
      setGeneric("girth", function(x) standardGeneric("girth"), where = globalenv())
    ))
    setMethod("girth", "numeric", function(x) 2 * x, where = globalenv())
    map("GIRTH", function(name) do.call(tolower(name), list(3)))
  },
  "the methods, options and functions of an attached package" = {
    library(tides, lib.loc = tides_library)
    old <- options(tides.datum = 5)
    found <- map("height", function(name) list(rev(Sys.Date() - Sys.Date()), do.call(name, list())))
    options(old)
    unloadNamespace("tides")
    rm(list = "rev.difftime", envir = baseenv()[[".__S3MethodsTable__."]])
    found
  },
  "no methods of a package that only a worker has loaded" = {
    map(1, function(i) as.numeric(rev(as.difftime(1:2, units = "days"))))
  },
  "options that are lists or functions" = {
    bonus <- 10
    old <- options(
      depot = list(bays = 2, rule = function(x) x + bonus),
      na.action = na.exclude
    )
    found <- map("depot", function(name) {
      depot <- getOption(name)
      list(depot$rule(depot$bays), length(fitted(lm(Ozone ~ Wind, airquality))))
    })
    options(old)
    found
  },
  "environment variables, by name or computed" = {
    Sys.setenv(DEPOT_ZONE = "west", DEPOT_BAY = "4", DEPOT_TOKEN = "t")
    found <- map("BAY", function(part) {
      c(system("echo $DEPOT_ZONE", TRUE), Sys.getenv(c(paste0("DEPOT_", part), "DEPOT_TOKEN")))
    })
    Sys.unsetenv(c("DEPOT_ZONE", "DEPOT_BAY", "DEPOT_TOKEN"))
    found
  },
  "nothing that another function has left" = {
    map(1, function(i) {
      list(
        exists("litter"), getOption("litter"), getOption("depot"), format(0.5), Sys.umask(),
        Sys.getenv(c("LITTER", "DEPOT_BAY")), RNGkind(), "package:splines" %in% search()
      )
    })
  },
  "data.tables that gain a column in place" = {
    shelves <- list(top = data.table::data.table(n = 1))
    mark <- function(rows) data.table::set(rows, j = "seen", value = TRUE)
    found <- map(list(data.table::data.table(m = 2)), function(rows) {
      list(mark(rows), mark(shelves$top))
    })
    lapply(found[[1]], function(rows) as.list(data.table::set(rows, j = "back", value = 1)))
  },
  "set.seed() inside the function" = {
    set.seed(3)
    map(1:2, function(i) {
      set.seed(i)
      c(runif(1), rnorm(1), sample(10, 1))
    })
  }
)
