//! Every setting that embr acts on: its key, kind, default and description.

use super::setting::Fallback::{Described, Value};
use super::setting::Kind::*;
use super::setting::Setting;

/// Declares a constant for each setting, and a list of them all.
macro_rules! settings {
    ($list:ident; $($name:ident: $key:literal, $kind:expr, $default:expr, $description:literal;)*) => {
        $(
            #[doc = $description]
            pub const $name: Setting =
                Setting { key: $key, kind: $kind, default: $default, description: $description };
        )*
        pub(super) const $list: &[Setting] = &[$($name),*];
    };
}

settings! {
    OF_APPLICATIONS;
    MASTER: "spark.master", Text, Value("local[*]"),
        "Where jobs run: `local`, `local[N]`, `local[*]`, `spark://HOST:PORT`, `embr://HOST:PORT`, `yarn` or `slurm`";
    APP_NAME: "spark.app.name", Text, Value("embr"), "The application's name in the web UI";
    APP_ID: "spark.app.id", Text, Described("given by the master"), "The application's id. embr sets it";
    FILES: "spark.files", Text, Described("none"),
        "Files for the working folder of R functions and pipes, separated by commas";
    LOG_LEVEL: "spark.log.level", OneOf(&["OFF", "FATAL", "ERROR", "WARN", "INFO", "DEBUG", "TRACE", "ALL"]),
        Described("`EMBR_LOG`, or else `OFF`"),
        "How much the driver logs on the error stream; `setLogLevel()` sets it";
    UI_ENABLED: "spark.ui.enabled", Flag, Value("true"), "Whether the application has pages of its own";
    UI_PORT: "spark.ui.port", Port, Value("4040"), "The port of those pages; if it is in use, the next free one is taken";
    UI_HOST: "embr.ui.host", Text, Value("127.0.0.1"), "The address on which the pages listen";
    UI_AUTHENTICATE: "embr.ui.authenticate", Flag, Value("false"),
        "Whether the pages ask for a token on loopback too";
    UI_CERTIFICATE: "embr.ui.tlsCert", Text, Described("none"),
        "A certificate chain as PEM, with which the pages are served over HTTPS";
    UI_PRIVATE_KEY: "embr.ui.tlsKey", Text, Described("the same file"), "The certificate's private key as PEM";
    R_MEMORY: "embr.r.memory", Size, Described("what `--memory` leaves, and at least half of the machine"),
        "The most memory for one R process";
    R_TIMEOUT: "embr.r.timeoutSeconds", Seconds, Described("none"),
        "The longest time for one call of an R function";
    R_ON_ERROR: "embr.r.onError", OneOf(&["fail", "skip"]), Value("fail"),
        "With `skip`, groups whose function fails are left out";
    R_SEND_PACKAGES: "embr.r.sendPackages", Flag, Value("true"),
        "Whether a worker gets the driver's copy of an R package that it lacks, or has in another version";
    BIGINT: "embr.bigint", Text, Described("`numeric`"), "The default of `bigint` in `spark_connect()`";
    LOCAL_MEMORY: "embr.local.memory", Size, Described("half of the machine"),
        "The worker's `--memory` in local mode";
    SORT_MERGE_JOIN: "embr.sql.sortMergeJoin", Flag, Value("false"),
        "Whether joins can spill from the first attempt on";
    WORKER_WAIT: "embr.workerWaitSeconds", Seconds, Value("10"), "How long an action waits for a first worker";
    MASTER_WAIT: "embr.masterWaitSeconds", Seconds, Value("30"), "How long an action waits for a lost master";
    KEY_FILE: "embr.keyFile", Text, Described("`cluster.key` in `EMBR_HOME`"), "The file of the cluster key";
    PROXY: "embr.proxy", Text, Described("`EMBR_PROXY`"),
        "A proxy, as `socks5://HOST:PORT`, through which to reach the master";
    KEYTAB: "spark.kerberos.keytab", Text, Described("`spark.yarn.keytab`"),
        "A keytab from which the driver gets its Kerberos tickets, instead of from `kinit`";
    PRINCIPAL: "spark.kerberos.principal", Text, Described("`spark.yarn.principal`"), "Whose key in that keytab to use";
    DRIVER_TIME_ZONE: "embr.driver.timeZone", Text, Described("the machine's"),
        "The zone that `SET TIME ZONE LOCAL` goes back to. embr sets it";
}

// Spark's are `Text` and are checked at a launch, since any value does no harm with another master.
settings! {
    OF_LAUNCHES;
    WORKERS: "spark.executor.instances", Text, Value("2"), "The number of workers";
    WORKER_CORES: "spark.executor.cores", Text, Value("1"), "The cores of each worker";
    WORKER_MEMORY: "spark.executor.memory", Text, Value("1g"),
        "The memory of each worker, of which the query engine gets half and R the rest";
    WORKER_OVERHEAD: "spark.executor.memoryOverhead", Text, Described("a tenth of that, and at least `384m`"),
        "More memory for the R processes of each worker";
    WORKER_RSCRIPT: "spark.r.command", Text, Described("`Rscript`"), "The `Rscript` program on the nodes";
    YARN_QUEUE: "spark.yarn.queue", Text, Value("default"), "YARN's queue";
    SLURM_PARTITION: "embr.slurm.partition", Text, Described("Slurm's"), "Slurm's partition";
    SLURM_TIME: "embr.slurm.time", Text, Described("Slurm's"), "The job's time limit, as `sbatch --time` takes it";
    SLURM_ACCOUNT: "embr.slurm.account", Text, Described("Slurm's"), "The account that the job is charged to";
    SLURM_FLAGS: "embr.slurm.flags", Text, Described("none"), "More flags for `sbatch`, separated by spaces";
    STAGING: "embr.launch.stagingDir", Text,
        Described("`spark.yarn.stagingDir` or the home in HDFS on YARN, or else `EMBR_HOME`"),
        "The folder through which the program and the key reach the nodes";
    LAUNCH_PORTS: "embr.launch.ports", Text, Described("any"),
        "The ports that the master and the workers may listen on, as `FIRST-LAST`";
    LAUNCH_WAIT: "embr.launch.waitSeconds", Seconds, Described("none"),
        "The longest wait for a place in the queue";
}

// These apply when a query is resolved, so a view keeps the values that it was made with.
settings! {
    OF_QUERIES;
    TIME_ZONE: "spark.sql.session.timeZone", TimeZone, Described("the driver's"),
        "The zone for timestamps as text, and for their fields such as the hour";
    CORRUPT_RECORD_COLUMN: "spark.sql.columnNameOfCorruptRecord", Text, Value("_corrupt_record"),
        "The column that gets the text of a malformed CSV or JSON record";
    CROSS_JOINS: "spark.sql.crossJoin.enabled", Flag, Value("true"),
        "Whether a join may lack a condition without being called a cross join";
    PRECISION_LOSS: "spark.sql.decimalOperations.allowPrecisionLoss", Flag, Value("true"),
        "Whether a decimal result that needs over 38 digits gives up decimal places";
    GROUP_BY_ALIASES: "spark.sql.groupByAliases", Flag, Value("true"),
        "Whether `GROUP BY` can use a name that `SELECT` gives";
    GROUP_BY_ORDINAL: "spark.sql.groupByOrdinal", Flag, Value("true"),
        "Whether a number in `GROUP BY` is the position of a column";
    ORDER_BY_ORDINAL: "spark.sql.orderByOrdinal", Flag, Value("true"),
        "Whether a number in `ORDER BY` is the position of a column";
    JSON_SKIPS_NULLS: "spark.sql.jsonGenerator.ignoreNullFields", Flag, Value("true"),
        "Whether null fields are left out when JSON is written";
    OLD_ARRAY_INSERT: "spark.sql.legacy.negativeIndexInArrayInsert", Flag, Value("false"),
        "Whether `array_insert` at -1 inserts before the last element, instead of after it";
    SIZE_OF_NULL: "spark.sql.legacy.sizeOfNull", Flag, Value("true"),
        "Whether `size(NULL)` is -1, instead of null";
    REPEATED_MAP_KEYS: "spark.sql.mapKeyDedupPolicy", Supported(&["EXCEPTION", "LAST_WIN"]), Value("EXCEPTION"),
        "With `LAST_WIN`, a key that is repeated in a map keeps its last value and is no error";
    COLUMN_PATTERNS: "spark.sql.parser.quotedRegexColumnNames", Flag, Value("false"),
        "Whether a name in backticks after `SELECT` is a regular expression for columns";
}

const REBASE_MODES: &[&str] = &["EXCEPTION", "CORRECTED", "LEGACY"];

settings! {
    OF_JOBS_AND_TABLES;
    SHUFFLE_PARTITIONS: "spark.sql.shuffle.partitions", Partitions, Described("one for each slot"),
        "The number of partitions of a join or an aggregate";
    BROADCAST_THRESHOLD: "spark.sql.autoBroadcastJoinThreshold", Threshold, Value("10485760b"),
        "A side of a join that is smaller than this is sent to every task; with `-1` none is";
    LARGEST_SPLIT: "spark.sql.files.maxPartitionBytes", SizeAboveZero, Value("134217728b"),
        "The most bytes of files that one partition reads";
    ROWS_PER_FILE: "spark.sql.files.maxRecordsPerFile", Whole, Value("0"),
        "The most rows in a file that is written; with `0` there is no limit";
    SKIP_CORRUPT_FILES: "spark.sql.files.ignoreCorruptFiles", Flag, Value("false"),
        "Whether the rest of a damaged file is skipped with a warning";
    SKIP_MISSING_FILES: "spark.sql.files.ignoreMissingFiles", Flag, Value("false"),
        "Whether a file that has gone since it was listed is skipped with a warning";
    DEFAULT_FORMAT: "spark.sql.sources.default", Text, Value("parquet"),
        "The format of a read or write that names none";
    INFER_PARTITION_TYPES: "spark.sql.sources.partitionColumnTypeInference.enabled", Flag, Value("true"),
        "Whether the values in folder names such as `year=2024` get a type, instead of staying strings";
    PARTITION_OVERWRITE: "spark.sql.sources.partitionOverwriteMode", Supported(&["STATIC", "DYNAMIC"]),
        Value("STATIC"), "With `DYNAMIC`, an overwrite replaces only the partitions that it writes";
    ORC_CODEC: "spark.sql.orc.compression.codec", Text, Value("snappy"), "How ORC files are compressed";
    ORC_MERGE_SCHEMA: "spark.sql.orc.mergeSchema", Flag, Value("false"),
        "Whether the columns come from all ORC files, instead of from one";
    PARQUET_CODEC: "spark.sql.parquet.compression.codec", Text, Value("snappy"),
        "How Parquet files are compressed";
    PARQUET_MERGE_SCHEMA: "spark.sql.parquet.mergeSchema", Flag, Value("false"),
        "Whether the columns come from all Parquet files, instead of from one";
    DATE_REBASE: "spark.sql.parquet.datetimeRebaseModeInRead", Supported(REBASE_MODES), Value("EXCEPTION"),
        "How to read very old dates from a Parquet file that names no calendar: `CORRECTED` or `LEGACY`";
    INT96_REBASE: "spark.sql.parquet.int96RebaseModeInRead", Supported(REBASE_MODES), Value("EXCEPTION"),
        "How to read very old INT96 timestamps from such a file";
    OLD_DATE_REBASE: "spark.sql.legacy.parquet.datetimeRebaseModeInRead", Supported(REBASE_MODES),
        Described("none"), "The older name of `spark.sql.parquet.datetimeRebaseModeInRead`";
    OLD_INT96_REBASE: "spark.sql.legacy.parquet.int96RebaseModeInRead", Supported(REBASE_MODES),
        Described("none"), "The older name of `spark.sql.parquet.int96RebaseModeInRead`";
    WAREHOUSE: "spark.sql.warehouse.dir", Text, Described("`spark-warehouse`"),
        "The folder of the catalog and its tables";
    CATALOG_KIND: "spark.sql.catalogImplementation", Supported(&["hive", "in-memory"]), Value("in-memory"),
        "Setting it to `in-memory` makes embr pass over a Hive metastore that is configured";
    SQL_ON_FILES: "spark.sql.runSQLOnFiles", Flag, Value("true"),
        "Whether a query can name a format and a path in place of a table";
    STORE_ASSIGNMENT: "spark.sql.storeAssignmentPolicy", Supported(&["ANSI", "LEGACY"]), Value("ANSI"),
        "With `LEGACY`, `INSERT` casts a value that does not fit its column, instead of failing";
    CHAR_AS_VARCHAR: "spark.sql.charAsVarchar", Flag, Value("false"),
        "Whether a new `CHAR` column is made a `VARCHAR` column, which is not padded";
    NULL_DEFAULTS: "spark.sql.defaultColumn.useNullsForMissingDefaultValues", Flag, Value("true"),
        "Whether `INSERT` may leave out a column that has no default, which then is null";
    SUBSTITUTE_VARIABLES: "spark.sql.variable.substitute", Flag, Value("true"),
        "Whether `${name}` in SQL is replaced by the setting of that name";
    MOST_PIVOT_VALUES: "spark.sql.pivotMaxValues", Whole, Value("10000"),
        "The most values that SparkR's `pivot` finds by itself";
    EAGER_PRINTING: "spark.sql.repl.eagerEval.enabled", Flag, Value("false"),
        "Whether printing a SparkDataFrame shows its rows";
    EAGER_ROWS: "spark.sql.repl.eagerEval.maxNumRows", Whole, Value("20"), "How many rows that shows";
    EAGER_WIDTH: "spark.sql.repl.eagerEval.truncate", Whole, Value("20"),
        "How many characters of a value that shows";
}

const READ_LEVELS: &[&str] = &[
    "ONE",
    "TWO",
    "THREE",
    "QUORUM",
    "ALL",
    "LOCAL_ONE",
    "LOCAL_QUORUM",
    "EACH_QUORUM",
    "SERIAL",
    "LOCAL_SERIAL",
];
const WRITE_LEVELS: &[&str] =
    &["ANY", "ONE", "TWO", "THREE", "QUORUM", "ALL", "LOCAL_ONE", "LOCAL_QUORUM", "EACH_QUORUM"];

// Each is also an option of one read or write.
settings! {
    OF_CASSANDRA;
    CASSANDRA_HOST: "spark.cassandra.connection.host", Text, Value("localhost"),
        "Nodes to connect to, as `NAME` or `NAME:PORT`, separated by commas";
    CASSANDRA_PORT: "spark.cassandra.connection.port", Port, Value("9042"),
        "The port of a host that names none";
    CASSANDRA_LOCAL_DC: "spark.cassandra.connection.localDC", Text, Described("that of the first host that answers"),
        "The data center whose nodes get the requests";
    CASSANDRA_CONNECT_TIMEOUT: "spark.cassandra.connection.timeoutMS", Whole, Value("5000"),
        "How long to wait for a socket. Logging in may take six times as long";
    CASSANDRA_REQUEST_TIMEOUT: "spark.cassandra.read.timeoutMS", Whole, Value("120000"),
        "How long to wait for the reply to a request";
    CASSANDRA_RETRIES: "spark.cassandra.query.retry.count", Whole, Value("7"),
        "How often a request is repeated after a timeout, a lost connection or a lack of replicas";
    CASSANDRA_USER: "spark.cassandra.auth.username", Text, Described("none"),
        "The user to log in as";
    CASSANDRA_PASSWORD: "spark.cassandra.auth.password", Text, Described("none"),
        "That user's password";
    CASSANDRA_TLS: "spark.cassandra.connection.ssl.enabled", Flag, Value("false"),
        "Whether connections use TLS";
    CASSANDRA_TRUST_STORE: "spark.cassandra.connection.ssl.trustStore.path", Text, Described("the system's authorities"),
        "A JKS or PEM file with the certificates to trust";
    CASSANDRA_CLIENT_AUTH: "spark.cassandra.connection.ssl.clientAuth.enabled", Flag, Value("false"),
        "Whether embr shows a certificate of its own";
    CASSANDRA_KEY_STORE: "spark.cassandra.connection.ssl.keyStore.path", Text, Described("none"),
        "A PEM file with that certificate and its key";
    CASSANDRA_READ_LEVEL: "spark.cassandra.input.consistency.level", OneOf(READ_LEVELS), Value("LOCAL_ONE"),
        "The consistency level of reads";
    CASSANDRA_PAGE_ROWS: "spark.cassandra.input.fetch.sizeInRows", Whole, Value("1000"),
        "The rows in one page of a read";
    CASSANDRA_SPLIT_SIZE: "spark.cassandra.input.split.sizeInMB", Whole, Value("512"),
        "About how much of a large table one task reads";
    CASSANDRA_WRITE_LEVEL: "spark.cassandra.output.consistency.level", OneOf(WRITE_LEVELS), Value("LOCAL_QUORUM"),
        "The consistency level of writes";
    CASSANDRA_WRITES_IN_FLIGHT: "spark.cassandra.output.concurrent.writes", Whole, Value("64"),
        "The most rows that a task has sent without a reply";
    CASSANDRA_IGNORE_NULLS: "spark.cassandra.output.ignoreNulls", Flag, Value("false"),
        "Whether a null leaves the stored value as it is, instead of deleting it";
    CASSANDRA_IF_NOT_EXISTS: "spark.cassandra.output.ifNotExists", Flag, Value("false"),
        "Whether a row is left out if its key is in the table already";
    CASSANDRA_TTL: "spark.cassandra.output.ttl", Whole, Value("0"),
        "The seconds after which written values expire; with `0` the table's default applies";
    CASSANDRA_WRITE_TIME: "spark.cassandra.output.timestamp", Whole, Value("0"),
        "The write time of the values, in microseconds since 1970; with `0` it is the worker's clock";
}
