# The parts of sparklyr that embr lacks. Each is a function that says so.

unsupported <- list(
  "embr has no JVM" = c(
    "compile_package_jars", "download_scalac", "find_scalac", "hive_context", "invoke",
    "invoke_method", "invoke_new", "invoke_static", "j_invoke", "j_invoke_method", "j_invoke_new",
    "j_invoke_static", "jarray", "java_context", "jfloat", "jfloat_array", "jobj_class",
    "jobj_set_param", "list_sparklyr_jars", "print_jobj", "spark_compilation_spec", "spark_compile",
    "spark_config_packages", "spark_context", "spark_dataframe", "spark_default_compilation_spec",
    "spark_extension", "spark_get_java", "spark_jobj", "spark_session", "sparklyr_get_backend_port"
  ),
  "embr has no MLlib; fit models with R's own packages in spark_apply()" = c(
    "ft_binarizer", "ft_bucketed_random_projection_lsh", "ft_bucketizer", "ft_chisq_selector",
    "ft_count_vectorizer", "ft_dct", "ft_discrete_cosine_transform", "ft_dplyr_transformer",
    "ft_elementwise_product", "ft_feature_hasher", "ft_hashing_tf", "ft_idf", "ft_imputer",
    "ft_index_to_string", "ft_interaction", "ft_max_abs_scaler", "ft_min_max_scaler",
    "ft_minhash_lsh", "ft_ngram", "ft_normalizer", "ft_one_hot_encoder",
    "ft_one_hot_encoder_estimator", "ft_pca", "ft_polynomial_expansion", "ft_quantile_discretizer",
    "ft_r_formula", "ft_regex_tokenizer", "ft_robust_scaler", "ft_sql_transformer",
    "ft_standard_scaler", "ft_stop_words_remover", "ft_string_indexer", "ft_string_indexer_model",
    "ft_tokenizer", "ft_vector_assembler", "ft_vector_indexer", "ft_vector_slicer", "ft_word2vec",
    "is_ml_estimator", "is_ml_transformer", "ml_add_stage", "ml_aft_survival_regression", "ml_als",
    "ml_approx_nearest_neighbors", "ml_approx_similarity_join", "ml_association_rules",
    "ml_binary_classification_eval", "ml_binary_classification_evaluator", "ml_bisecting_kmeans",
    "ml_call_constructor", "ml_chisquare_test", "ml_classification_eval", "ml_clustering_evaluator",
    "ml_clustering_pipeline", "ml_compute_cost", "ml_compute_silhouette_measure",
    "ml_construct_model_clustering", "ml_construct_model_supervised", "ml_corr",
    "ml_cross_validator", "ml_decision_tree", "ml_decision_tree_classifier",
    "ml_decision_tree_regressor", "ml_default_stop_words", "ml_describe_topics", "ml_evaluate",
    "ml_feature_importances", "ml_find_synonyms", "ml_fit", "ml_fit_and_transform", "ml_fpgrowth",
    "ml_freq_itemsets", "ml_freq_seq_patterns", "ml_gaussian_mixture", "ml_gbt_classifier",
    "ml_gbt_regressor", "ml_generalized_linear_regression", "ml_gradient_boosted_trees",
    "ml_is_set", "ml_isotonic_regression", "ml_kmeans", "ml_labels", "ml_lda",
    "ml_linear_regression", "ml_linear_svc", "ml_load", "ml_log_likelihood", "ml_log_perplexity",
    "ml_logistic_regression", "ml_metrics_binary", "ml_metrics_multiclass", "ml_metrics_regression",
    "ml_model_data", "ml_multiclass_classification_evaluator", "ml_multilayer_perceptron",
    "ml_multilayer_perceptron_classifier", "ml_naive_bayes", "ml_one_vs_rest", "ml_param",
    "ml_param_map", "ml_params", "ml_pca", "ml_pipeline", "ml_power_iteration", "ml_predict",
    "ml_prefixspan", "ml_random_forest", "ml_random_forest_classifier",
    "ml_random_forest_regressor", "ml_recommend", "ml_regression_evaluator", "ml_save", "ml_stage",
    "ml_stages", "ml_standardize_formula", "ml_sub_models", "ml_summary", "ml_supervised_pipeline",
    "ml_survival_regression", "ml_topics_matrix", "ml_train_validation_split", "ml_transform",
    "ml_tree_feature_importance", "ml_uid", "ml_validation_metrics", "ml_vocabulary",
    "new_ml_classification_model", "new_ml_classifier", "new_ml_clustering_model",
    "new_ml_estimator", "new_ml_model", "new_ml_model_classification", "new_ml_model_clustering",
    "new_ml_model_prediction", "new_ml_model_regression", "new_ml_prediction_model",
    "new_ml_predictor", "new_ml_probabilistic_classification_model",
    "new_ml_probabilistic_classifier", "new_ml_transformer", "sdf_fit", "sdf_fit_and_transform",
    "sdf_predict", "sdf_project", "sdf_residuals", "sdf_transform", "spark_pipeline_stage"
  ),
  "embr has no structured streaming" = c(
    "reactiveSpark", "stream_find", "stream_generate_test", "stream_id", "stream_lag",
    "stream_name", "stream_read_cloudfiles", "stream_read_csv", "stream_read_delta",
    "stream_read_json", "stream_read_kafka", "stream_read_orc", "stream_read_parquet",
    "stream_read_socket", "stream_read_table", "stream_read_text", "stream_render", "stream_stats",
    "stream_stop", "stream_trigger_continuous", "stream_trigger_interval", "stream_view",
    "stream_watermark", "stream_write_console", "stream_write_csv", "stream_write_delta",
    "stream_write_json", "stream_write_kafka", "stream_write_memory", "stream_write_orc",
    "stream_write_parquet", "stream_write_table", "stream_write_text"
  ),
  "embr has neither Avro nor Delta" = c(
    "sdf_from_avro", "sdf_to_avro", "spark_read_avro", "spark_read_delta", "spark_write_avro",
    "spark_write_delta"
  ),
  "embr decodes no images; read their bytes with spark_read_binary()" = "spark_read_image",
  "embr connects only to its own master" = c(
    "connection_spark_shinyapp", "livy_available_versions", "livy_config", "livy_home_dir",
    "livy_install", "livy_install_dir", "livy_installed_versions", "livy_service_start",
    "livy_service_stop", "spark_config_kubernetes", "spark_connect_method", "spark_integ_test_skip"
  ),
  "embr installs no Spark" = c(
    "spark_install_dir", "spark_install_tar", "spark_uninstall"
  ),
  "embr sends R packages to the workers by itself" = c(
    "spark_apply_bundle", "worker_spark_apply_unbundle"
  ),
  "embr moves all data without the package arrow" = "arrow_enabled_object"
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
