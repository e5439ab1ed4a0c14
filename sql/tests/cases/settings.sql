SET spark.sql.ansi.enabled
-- => [["key: string", "value: string"], ["spark.sql.ansi.enabled", "false"]]
SET spark.sql.files.maxPartitionBytes
-- => [["key: string", "value: string"], ["spark.sql.files.maxPartitionBytes", "134217728b"]]
SET spark.sql.adaptive.autoBroadcastJoinThreshold
-- => [["key: string", "value: string"], ["spark.sql.adaptive.autoBroadcastJoinThreshold", "<undefined>"]]
SET spark.sql.codegen.wholeStage = false
-- => [["key: string", "value: string"], ["spark.sql.codegen.wholeStage", "false"]]
RESET spark.sql.codegen.wholeStage
-- => [[]]
SET spark.sql.codegen.wholeStage
-- => [["key: string", "value: string"], ["spark.sql.codegen.wholeStage", "true"]]
SET spark.sql.codegen.wholeStage = maybe
-- => error
SET spark.sql.files.maxRecordsPerFile = many
-- => error
SET spark.sql.sources.partitionOverwriteMode = sometimes
-- => error
SET spark.sql.legacy.timeParserPolicy = CORRECTED
-- => [["key: string", "value: string"], ["spark.sql.legacy.timeParserPolicy", "CORRECTED"]]
RESET spark.sql.legacy.timeParserPolicy
-- => [[]]
SET harbour = Oslo
-- => [["key: string", "value: string"], ["harbour", "Oslo"]]
SELECT '${harbour}' v
-- => [["v: string"], ["Oslo"]]
SET spark.sql.variable.substitute = false
-- => [["key: string", "value: string"], ["spark.sql.variable.substitute", "false"]]
SELECT '${harbour}' v
-- => [["v: string"], ["${harbour}"]]
RESET spark.sql.variable.substitute
-- => [[]]
SET TIME ZONE INTERVAL 3 HOURS
-- => [["key: string", "value: string"], ["spark.sql.session.timeZone", "+03:00"]]
CREATE OR REPLACE TEMP VIEW instants AS SELECT timestamp_seconds(0) v
-- => [[]]
CREATE OR REPLACE TEMP VIEW hours AS SELECT hour(v) h FROM instants
-- => [[]]
SET TIME ZONE INTERVAL 19 HOURS
-- => error
SET TIME ZONE 'UTC'
-- => [["key: string", "value: string"], ["spark.sql.session.timeZone", "UTC"]]
CREATE OR REPLACE TEMP VIEW instants AS SELECT timestamp_seconds(3600) v, 1 added
-- => [[]]
SELECT * FROM hours
-- => [["h: int"], ["4"]]
