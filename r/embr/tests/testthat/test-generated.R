# PIPELINES and PIPELINE_SEED give more pipelines, or others.
first_seed <- as.integer(Sys.getenv("PIPELINE_SEED", "1"))

for (seed in seq(first_seed, length.out = as.integer(Sys.getenv("PIPELINES", "40")))) {
  test_that(sprintf("the pipeline of seed %d gives local dplyr's rows in their order", seed), {
    set.seed(seed)
    local <- random_table(30L)
    partitions <- one_of(1:3)
    pipeline <- random_pipeline(local, one_of(3:7))
    remote <- copy_to(sc, setNames(local, letters[seq_along(local)]), "random",
      overwrite = TRUE, memory = FALSE, repartition = partitions
    )
    names(remote) <- names(local)
    for (step in pipeline$steps) remote <- run_step(step, remote)
    expect_like_local(remote, pipeline$result, info = paste(pipeline$steps, collapse = "\n"))
  })
}
