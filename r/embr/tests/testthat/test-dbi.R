# Each test of DBItest that is left out, by the reason.
left_out <- list(
  "embr is not named as drivers are" = "package_name",
  "DBI is optional, so its methods are defined on first use and not exported" =
    c("package_dependencies", "compliance", "reexport", "ellipsis"),
  "Spark SQL has no transactions" = c("begin_(?!formals).*", "with_transaction_(?!formals).*"),
  "Spark SQL has no UPDATE or DELETE for these tables" = c(
    "send_statement_params", "execute_params", "rows_affected_statement",
    "bind_(return_value|repeated|repeated_untouched)(_statement)?", "bind_multi_row_statement"
  ),
  # An older DBItest has no such tests, and would warn that the pattern is unused.
  "DBI itself turns Arrow into data.frames, for the methods that the other tests call" =
    if ("test_arrow" %in% getNamespaceExports("DBItest")) "(arrow|stream)_.*",
  "Spark SQL has no type for a time of day; time_typed is off too" = "data_time(_current)?",
  "as in Spark, the name of a stored table has only letters, digits and _" = c(
    "(read|create|append|write|exists|remove)_table_name(_quoted)?", "list_(tables|objects)_quote"
  ),
  "as in sparklyr, a bigint is a double unless the option bigint says otherwise" =
    c("data_64_bit_lossless", "(append_)?roundtrip_64_bit_character")
)

DBItest::make_context(
  methods::new(
    "DBIConnector",
    .drv = embr(),
    .conn_args = list(master = sc$master, config = c(config, spark.ui.enabled = FALSE))
  ),
  name = "embr",
  tweaks = DBItest::tweaks(
    constructor_name = "embr", placeholder_pattern = c("?", ":name"), time_typed = FALSE,
    blob_cast = function(x) sprintf("binary(%s)", x), dbitest_version = "1.7.3"
  )
)
DBItest::test_all(skip = unlist(left_out))

# With that option, 64-bit integers do pass.
lossless <- DBItest::get_default_context()
lossless$cnr@.conn_args$bigint <- "integer64"
DBItest::test_all(run_only = utils::tail(left_out, 1L)[[1L]], ctx = lossless)
