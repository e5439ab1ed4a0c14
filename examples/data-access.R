# A tour of reading, changing and writing data, written as a script for sparklyr would be.
#
#   embr submit examples/data-access.R
#
# Workers read and write its files, so on several machines TMPDIR must be a folder that they share.
library(sparklyr)
library(dplyr, warn.conflicts = FALSE)

folder <- tempfile()
dir.create(folder)
at <- function(name) file.path(folder, name)
show <- function(title, value) {
  cat("\n==", title, "\n")
  print(value)
}

config <- spark_config()
config$spark.sql.warehouse.dir <- at("warehouse")
config$spark.sql.session.timeZone <- "UTC"
sc <- spark_connect(config = config)

# ---- From R, and through dplyr

flowers <- copy_to(sc, iris, "flowers")
show("Dots in names become underscores", flowers)
widest <- flowers %>%
  group_by(Species) %>%
  filter(Petal_Width == max(Petal_Width, na.rm = TRUE)) %>%
  summarise(width = max(Petal_Width, na.rm = TRUE), flowers = n()) %>%
  arrange(Species)
show_query(widest)
show("The widest petals", as.data.frame(collect(widest)))

day <- sdf_len(sc, 1) %>%
  mutate(day = timestamp(1419126103) %>% from_utc_timestamp("UTC") %>% to_date() %>% as.character())
show("Spark's own functions pass through", pull(day))

# ---- Files that are not as they should be

writeLines(c("bad", 1, 2, 3, "broken"), at("bad.csv"))
dropped <- spark_read_csv(
  sc, "dropped", at("bad.csv"),
  columns = list(foo = "integer"), infer_schema = FALSE, options = list(mode = "DROPMALFORMED")
)
show("Malformed lines dropped", pull(dropped))
kept <- spark_read_csv(
  sc, "kept", at("bad.csv"),
  columns = list(foo = "integer", `_corrupt_record` = "character"), infer_schema = FALSE
)
show("Malformed lines kept", as.data.frame(collect(kept)))

# ---- Formats, and a database

spark_write_csv(flowers, at("csv"))
spark_write_json(flowers, at("json"))
spark_write_orc(flowers, at("orc"))
spark_write_parquet(flowers, at("parquet"), partition_by = "Species")
spark_write_text(select(flowers, Species), at("text"))
writeLines(c("1 1:0.5 3:2", "0 2:1"), at("points.txt"))
database <- list(url = paste0("jdbc:sqlite:", at("flowers.db")), dbtable = "flowers")
spark_write_jdbc(flowers, "flowers", options = database)
show("Rows read back", sapply(FUN = sdf_nrow, list(
  csv = spark_read_csv(sc, path = at("csv")),
  json = spark_read_json(sc, path = at("json")),
  orc = spark_read_orc(sc, path = at("orc")),
  # This one is only mapped, so a filter on Species reads one folder.
  parquet = spark_read_parquet(sc, path = at("parquet"), memory = FALSE),
  text = spark_read_text(sc, path = at("text")),
  libsvm = spark_read_libsvm(sc, path = at("points.txt")),
  jdbc = spark_read_jdbc(sc, "from_database", database)
)))

# ---- The catalog, and SQL through DBI

invisible(DBI::dbExecute(sc, "CREATE DATABASE garden"))
spark_write_table(widest, "garden.widest")
show("A saved table", tbl(sc, dbplyr::in_schema("garden", "widest")) %>% pull(flowers) %>% sum())
tbl_change_db(sc, "garden")
show("Bound values", DBI::dbGetQuery(sc, "SELECT Species FROM widest WHERE width > ?", params = 2))

# ---- R on the workers

slopes <- spark_apply(
  flowers, ~ round(coef(lm(Petal_Width ~ Petal_Length, .x))[[2]], .y),
  group_by = "Species", context = 3, columns = "slope"
)
show("A model for each species", as.data.frame(collect(arrange(slopes, Species))))

spark_disconnect(sc)
