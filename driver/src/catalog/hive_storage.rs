//! The format and the options that read the files of a Hive table, or of one of its partitions.

use embr_connectors::formats::{HIVE_TEXT, source_name};

use super::hive::Properties;
use super::table::FileStorage;
use super::thrift::Tree;
use crate::Result;
use crate::error::unsupported;

/// The properties that change what `LazySimpleSerDe` reads.
const TEXT_PROPERTIES: &str = "field.delim serialization.format collection.delim colelction.delim \
    mapkey.delim escape.delim serialization.escape.crlf serialization.null.format \
    serialization.encoding serialization.last.column.takes.rest skip.header.line.count \
    timestamp.formats hive.lazysimple.extended_boolean_literal \
    hive.serialization.decode.binary.as.base64";

/// The source of a table that Spark has made with `USING`.
pub(super) fn provider(properties: &Properties) -> Option<&String> {
    properties.get("spark.sql.sources.provider").filter(|name| !name.eq_ignore_ascii_case("hive"))
}

/// `own` and `tables` are storage descriptors. As in Hive, a partition takes from its table what it
/// does not say itself, and the table's `properties` win over both.
pub(super) fn of(own: &Tree, tables: &Tree, properties: &Properties) -> Result<FileStorage> {
    let mut given = tables.field(7).field(3).map();
    if let Some(provider) = provider(properties) {
        given.remove("serialization.format");
        return Ok((source_name(provider)?.into(), given));
    }
    given.extend(own.field(7).field(3).map());
    given.extend(properties.clone());
    let get = |key: &str, default: &str| given.get(key).map_or(default.to_owned(), String::clone);
    let input_format = own.field(3).text();
    let is_text =
        input_format.ends_with(".TextInputFormat") && get("skip.footer.line.count", "0") == "0";
    match own.field(7).field(2).text().rsplit('.').next().unwrap_or_default() {
        "ParquetHiveSerDe" => Ok(("parquet".into(), Properties::new())),
        "OrcSerde" => Ok(("orc".into(), Properties::new())),
        "LazySimpleSerDe" if is_text => {
            given.retain(|key, _| TEXT_PROPERTIES.split_whitespace().any(|known| known == key));
            Ok((HIVE_TEXT.into(), given))
        }
        "OpenCSVSerde" if is_text => {
            let options = [
                ("skipRows", get("skip.header.line.count", "0")),
                ("multiLine", "false".into()),
                ("keepEmpty", "true".into()),
                ("sep", get("separatorChar", ",")),
                ("quote", get("quoteChar", "\"")),
                ("escape", get("escapeChar", "\\")),
                ("nullValue", "\0".into()),
                ("encoding", get("serialization.encoding", "UTF-8")),
            ];
            Ok(("csv".into(), options.map(|(key, value)| (key.into(), value)).into()))
        }
        other => unsupported(format!(
            "a Hive table that is stored with {other}, {input_format} and these properties"
        )),
    }
}
