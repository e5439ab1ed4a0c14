import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.hive.conf.HiveConf;
import org.apache.hadoop.hive.metastore.HiveMetaStoreClient;
import org.apache.hadoop.hive.metastore.api.*;

/** Adds an external Parquet table to a metastore: URI NAME LOCATION COLUMN:TYPE... */
public class CreateTable {
    public static void main(String[] args) throws Exception {
        HiveConf conf = new HiveConf();
        conf.setVar(HiveConf.ConfVars.METASTOREURIS, args[0]);
        HiveMetaStoreClient client = new HiveMetaStoreClient(conf);

        StorageDescriptor storage = new StorageDescriptor();
        for (String column : List.of(args).subList(3, args.length)) {
            storage.addToCols(new FieldSchema(column.split(":")[0], column.split(":")[1], null));
        }
        String parquet = "org.apache.hadoop.hive.ql.io.parquet.";
        storage.setInputFormat(parquet + "MapredParquetInputFormat");
        storage.setOutputFormat(parquet + "MapredParquetOutputFormat");
        storage.setSerdeInfo(new SerDeInfo(null, parquet + "serde.ParquetHiveSerDe", new HashMap<>()));
        Table table = new Table();
        table.setDbName("default");
        table.setTableName(args[1]);
        table.setTableType("EXTERNAL_TABLE");
        table.setSd(storage);
        table.setPartitionKeys(new ArrayList<>());
        table.putToParameters("EXTERNAL", "TRUE");
        client.createTable(table);

        // In a second step, the metastore takes the location without signing in to HDFS itself.
        storage.setLocation(args[2]);
        EnvironmentContext noStatistics = new EnvironmentContext(Map.of("DO_NOT_UPDATE_STATS", "true"));
        client.alter_table_with_environmentContext("default", args[1], table, noStatistics);
        client.close();
    }
}
