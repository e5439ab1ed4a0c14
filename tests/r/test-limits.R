groups <- function() createDataFrame(data.frame(k = 1:4))

in_third <- function(trouble) {
  force(trouble)
  gapply(groups(), "k", function(key, rows) if (key[[1]] == 3L) trouble() else rows, "k INT")
}

test_that("a segfault and quit() are reported as that, with the group", {
  expect_error(collect(in_third(function() tools::pskill(Sys.getpid(), 11L))), "segfault.*k = 3")
  expect_error(collect(in_third(function() quit("no"))), "quit\\(\\).*k = 3")
})

test_that("a call that passes a limit is stopped, and not tried again", {
  tally <- new_tally()
  with_settings(list(embr.r.timeoutSeconds = 3), list(embr.r.timeoutSeconds = 0), {
    expect_error(collect(in_third(function() repeat Sys.sleep(1))), "time limit of 3s.*k = 3")
  })
  with_settings(list(embr.r.memory = "400m"), list(embr.r.memory = 0), {
    greedy <- function() {
      tally$add()
      data.frame(k = length(rep(1, 6e7) + 0))
    }
    expect_error(collect(in_third(greedy)), "memory limit of 400 MiB.*k = 3")
  })
  expect_lte(length(tally$lines()), 2L)
})

test_that("on request the good groups come back, and the others are listed", {
  varied <- function(key, rows) {
    switch(key[[1]], stop("no data"), rows, quit("no"), data.frame(k = "x"))
  }
  with_settings(list(embr.r.onError = "skip"), list(embr.r.onError = "fail"), {
    expect_warning(found <- collect(gapply(groups(), "k", varied, "k INT")), "3 group")
    failed <- embr::failed_groups()
    expect_warning(listed <- spark.lapply(1:3, function(i) if (i == 2) stop("two") else i), "two")
  })
  expect_identical(found$k, 2L)
  expect_identical(failed$group, paste("k =", c(1, 3, 4)))
  expect_true(all(mapply(grepl, c("^no data$", "quit", "schema"), failed$message)))
  expect_identical(listed, list(1L, NULL, 3L))
})
