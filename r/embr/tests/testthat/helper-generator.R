# Random pipelines of dplyr verbs.
#
# A step is a list of code in terms of the table `.`. Where a rule of SQL applies, a second element
# has the code for local dplyr.

one_of <- function(choices) choices[[sample.int(length(choices), 1L)]]

random_table <- function(size) {
  drawn <- function(values) sample(values, size, replace = TRUE)
  tibble(
    id = sample(size), k = drawn(c(1:4, NA)), x = drawn(c(-8:8 / 4, NA, NA)),
    s = drawn(c(sample(awkward_text, 5L), NA)), `it's t` = drawn(awkward_text),
    b = drawn(c(TRUE, FALSE, NA))
  )
}

# Random parts of code for a table. Each is drawn anew whenever a template names it.
code_parts <- function(table) {
  column <- function(is_kind, among = names(table)) {
    names <- among[vapply(table[among], is_kind, NA)]
    if (length(names) == 0L) stop(errorCondition("", class = "no_column"))
    as.name(one_of(names))
  }
  ungrouped <- setdiff(names(table), group_vars(table))
  list(
    NUMBER = function() column(is.numeric),
    TEXT = function() column(is.character),
    ANY = function() column(is.atomic),
    FREE = function() column(is.atomic, ungrouped),
    COUNT = function() one_of(1:6),
    VALUE = function() one_of(c(awkward_text, na.omit(unlist(Filter(is.character, table))))),
    TEST = function() filled(one_of(random_tests), table)
  )
}

filled <- function(template, table) {
  parts <- code_parts(table)
  fill <- function(code) {
    if (is.name(code) && as.character(code) %in% names(parts)) {
      parts[[as.character(code)]]()
    } else if (is.call(code)) {
      as.call(lapply(code, fill))
    } else {
      code
    }
  }
  fill(template)
}

random_tests <- expression(
  NUMBER > COUNT - 3, NUMBER != NUMBER, !is.na(ANY), TEXT != VALUE, TEXT >= VALUE,
  !TEXT %in% c(VALUE, VALUE), TEXT == VALUE | NUMBER < COUNT, row_number() <= COUNT,
  !grepl(paste0(VALUE, "'"), TEXT, fixed = TRUE), NUMBER >= lag(NUMBER), NUMBER < n(),
  min_rank(ANY) <= COUNT, !startsWith(TEXT, paste0("O", VALUE))
)

random_values <- expression(
  NUMBER + NUMBER * COUNT, COUNT - NUMBER, row_number(), cumsum(NUMBER), cummax(NUMBER), n(),
  lag(ANY), lead(ANY, COUNT), first(ANY), last(ANY), dense_rank(desc(ANY)), row_number(ANY),
  NUMBER - sum(NUMBER, na.rm = TRUE), if_else(TEST, VALUE, TEXT), coalesce(TEXT, VALUE), VALUE,
  str_c(TEXT, VALUE), na_if(TEXT, VALUE), case_when(TEST ~ VALUE, TRUE ~ VALUE), TEST,
  gsub(paste0("'", VALUE), VALUE, TEXT, fixed = TRUE), n_distinct(ANY)
)

random_summaries <- expression(
  n(), sum(NUMBER, na.rm = TRUE), n_distinct(ANY), first(ANY), last(ANY), sum(TEST, na.rm = TRUE)
)

random_steps <- expression(
  filter(., TEST), filter(., TEST | TEST), head(., COUNT * 4), tail(., COUNT * 4),
  select(., -FREE), relocate(., ANY), group_by(., ANY), group_by(., FREE, .add = TRUE), ungroup(.),
  distinct(.), distinct(., ANY, .keep_all = TRUE), slice_head(., n = COUNT),
  slice_tail(., n = COUNT), tidyr::fill(., FREE), union_all(., .),
  semi_join(., filter(., TEST), by = names(.)[[1L]], na_matches = "na"),
  setdiff(., filter(., TEST))
)

random_step <- function(table) {
  new_name <- one_of(c(setdiff(names(table), group_vars(table)), "u", "v", "w`", "S"))
  named <- function(verb, templates) {
    rlang::call2(verb, quote(.), !!new_name := filled(one_of(templates), table))
  }
  switch(one_of(c("any", "any", "any", "mutate", "mutate", "arrange", "summarise", "join")),
    any = list(filled(one_of(random_steps), table)),
    mutate = list(named("mutate", random_values)),
    arrange = random_sort(filled(quote(ANY), table)),
    summarise = random_summary(named("summarise", random_summaries)),
    join = list(random_join(filled(quote(ANY), table)))
  )
}

# Missing values sort first.
random_sort <- function(column) {
  one_of(list(
    list(bquote(arrange(., desc(.(column))))),
    list(bquote(arrange(., .(column))), bquote(arrange(., !is.na(.(column)), .(column))))
  ))
}

# A sort by grouping columns would outlast the summary, but not one by a constant.
random_summary <- function(code) {
  code[[2L]] <- quote(arrange(., 0))
  code$.groups <- "drop_last"
  list(code)
}

random_join <- function(key) {
  verb <- as.name(one_of(c("inner_join", "left_join", "right_join", "full_join")))
  other <- bquote(transmute(head(ungroup(.), 5), .(key), place = row_number()))
  bquote(.(verb)(., .(other), by = .(as.character(key)), suffix = c("_x", "_y"), na_matches = "na"))
}

run_step <- function(code, table) suppressMessages(eval(code, list(. = table), globalenv()))

# Gives the `steps` for embr, and the `result` of local dplyr.
random_pipeline <- function(table, length) {
  steps <- list()
  while (length(steps) < length) {
    step <- tryCatch(random_step(table), no_column = function(error) NULL)
    if (is.null(step)) next
    # Local dplyr warns of joins of many to many.
    result <- suppressWarnings(run_step(step[[length(step)]], table))
    if (nrow(result) == 0L || ncol(result) == 0L) next
    steps <- c(steps, step[1L])
    table <- result
  }
  list(steps = steps, result = table)
}
