test_that("every export of sparklyr 1.9 exists", {
  wanted <- scan("sparklyr-exports.txt", "", comment.char = "#", quiet = TRUE)
  expect_identical(setdiff(wanted, getNamespaceExports("sparklyr")), character())
})

test_that("what is unsupported says why", {
  unsupported <- asNamespace("embr")$unsupported
  for (reason in names(unsupported)) {
    said <- vapply(unsupported[[reason]], function(name) {
      tryCatch(getExportedValue("sparklyr", name)(sc), embr_error = conditionMessage)
    }, "", USE.NAMES = FALSE)
    expect_identical(said, paste0(unsupported[[reason]], "() is unsupported: ", reason))
  }
})

test_that("names are made and quoted", {
  expect_match(random_string("part"), "^part_[[:xdigit:]]+$")
  expect_false(random_string() == random_string())
  expect_identical(spark_table_name(quote(cars)), "cars")
  expect_match(spark_table_name(quote(head(cars))), "^sparklyr_tmp_")
  expect_identical(quote_sql_name("a`b"), "`a``b`")
  expect_identical(tidy, generics::tidy)
})

test_that("open connections are found", {
  expect_identical(spark_connection_find(sc$master, sc$app_name), list(sc))
  expect_identical(spark_connection_find(app_name = "another"), list())
  expect_error(sdf_sql(sc, "SELECT * FROM never_made"))
  expect_message(spark_last_error(), "never_made")
})

test_that("a configuration gives its values", {
  config <- list(a = 1, off = FALSE, late = function() 2)
  expect_identical(spark_config_value(config, c("b", "late", "a")), 2)
  expect_identical(spark_config_value(config, "b", 3), 3)
  expect_identical(spark_config_value(config, "digits"), getOption("digits"))
  expect_identical(vapply(c("a", "off", "b"), spark_config_exists, NA, config = config), c(
    a = TRUE, off = FALSE, b = FALSE
  ))
  expect_identical(connection_config(sc, "spark.", "spark.sql"), list(ui.port = 0))
  expect_named(spark_config_settings(), c("name", "description"))
})

test_that("single settings are set and read", {
  for (case in list(
    list(spark_adaptive_query_execution, TRUE, "true"),
    list(spark_coalesce_shuffle_partitions, TRUE, "true"),
    list(spark_advisory_shuffle_partition_size, 1e6, "1000000"),
    list(spark_coalesce_initial_num_partitions, 8, "8"),
    list(spark_coalesce_min_num_partitions, 1, "1"),
    list(spark_auto_broadcast_join_threshold, "10m", "10m")
  )) {
    case[[1L]](sc, case[[2L]])
    expect_identical(unname(case[[1L]](sc)), case[3L])
  }
  expect_identical(hive_context_config(sc), spark_session_config(sc))
  expect_identical(get_spark_sql_catalog_implementation(sc), "in-memory")
})

test_that("embr is the installed Spark", {
  versions <- c(
    spark_installed_versions()$spark, spark_versions()$spark, spark_default_version()$spark,
    spark_available_versions(show_minor = TRUE)$spark, spark_install_find()$sparkVersion,
    spark_version_from_home(spark_home_dir())
  )
  expect_identical(unique(versions), format(spark_version(sc)))
  expect_identical(spark_available_versions(TRUE), data.frame(spark = "3.5", hadoop = "3"))
  expect_true(spark_require_version(sc, "3.0.0"))
  expect_error(spark_require_version(sc, "4.0.0", "variants"), "variants requires Spark 4.0.0")
})

test_that("spark_submit runs a script with its settings", {
  out <- tempfile()
  script <- tempfile(fileext = ".R")
  writeLines(con = script, deparse(bquote(
    writeLines(embr::spark_session_config(embr::spark_connect())$spark.own, .(out))
  )))
  spark_submit("local[1]", script, config = list(spark.own = "it's set", spark.ui.enabled = FALSE))
  expect_identical(readLines(out), "it's set")
})

test_that("an extension can load, and an IDE can look around", {
  register_extension("someextension")
  expect_identical(registered_extensions(), "someextension")
  expect_identical(spark_dependency(jars = "a.jar")$jars, "a.jar")
  expect_identical(spark_dependency_fallback("3.5", c("2.4", "4.0", "3.2")), "3.2")
  copy_to(sc, data.frame(a = 1:3), "browsed")
  expect_identical(spark_ide_objects(sc, name = "browsed")$name, "browsed")
  expect_identical(spark_ide_columns(sc, "browsed"), data.frame(name = "a", type = "int"))
  expect_identical(spark_ide_preview(sc, 2, "browsed"), data.frame(a = 1:2))
})
