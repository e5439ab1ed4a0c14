# The parts of sparklyr that scripts often call and embr lacks. Each is a function that says so.

unsupported <- list(
  "embr has no JVM" = c(
    "invoke", "invoke_new", "invoke_static", "spark_context", "spark_session", "spark_dataframe",
    "spark_jobj", "hive_context"
  ),
  "embr has no MLlib; fit models with R's own packages in spark_apply()" = c(
    "ml_pipeline", "ml_fit", "ml_predict", "ml_linear_regression", "ml_logistic_regression",
    "ml_generalized_linear_regression", "ml_decision_tree", "ml_random_forest",
    "ml_gradient_boosted_trees", "ml_kmeans", "ml_pca", "ml_als", "ml_naive_bayes", "ft_binarizer",
    "ft_bucketizer", "ft_string_indexer", "ft_tokenizer", "ft_vector_assembler",
    "ft_standard_scaler", "ft_one_hot_encoder"
  ),
  "embr has no structured streaming" = c(
    "stream_read_csv", "stream_read_json", "stream_read_kafka", "stream_read_parquet",
    "stream_read_text"
  ),
  "embr has neither Avro nor Delta" = c(
    "spark_read_avro", "spark_read_delta", "spark_write_avro", "spark_write_delta"
  )
)

for (reason in names(unsupported)) {
  for (name in unsupported[[reason]]) {
    assign(
      name,
      eval(bquote(function(...) abort(.(sprintf("%s() is unsupported: %s", name, reason)))))
    )
  }
}
rm(reason, name)
