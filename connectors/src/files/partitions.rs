//! The names of `key=value` folders.

use datafusion::common::ScalarValue;
use embr_sql::StructField;
use percent_encoding::percent_decode_str;

use crate::rows::columns::{Column, Values};

/// What a partition folder is called when its value is null.
pub const NULL_PARTITION: &str = "__HIVE_DEFAULT_PARTITION__";

/// The name of a partition's folder, escaped as Hive does.
pub fn folder_name(key: &str, value: Option<&str>) -> String {
    let escaped = |text: &str| {
        let is_special = |c: char| c.is_ascii_control() || "\"#%'*/:=?\\{[]^".contains(c);
        text.chars()
            .map(|c| if is_special(c) { format!("%{:02X}", c as u8) } else { c.into() })
            .collect::<String>()
    };
    format!(
        "{}={}",
        escaped(key),
        escaped(value.filter(|value| !value.is_empty()).unwrap_or(NULL_PARTITION))
    )
}

/// One name for all spellings of a partition's folder, such as `month=01` and `Month=1`.
pub fn canonical_folder(keys: &[StructField], name: &str) -> String {
    let decode = |text| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let canonical = || {
        let (key, text) = name.split_once('=')?;
        let key = decode(key).to_lowercase();
        let field = keys.iter().find(|field| field.name.to_lowercase() == key)?;
        let mut column = Column::new(&field.data_type)?;
        let is_valid = column.push(Some(&decode(text)), &Values::plain("UTC").ok()?);
        let value = ScalarValue::try_from_array(&column.finish(), 0).ok().filter(|_| is_valid)?;
        Some(folder_name(&key, Some(&value.to_string())))
    };
    canonical().unwrap_or_else(|| name.into())
}

#[cfg(test)]
mod tests {
    use embr_sql::SqlType;

    use super::*;

    #[test]
    fn folders_are_one_partition_if_their_values_are_equal() {
        let keys = [("n", SqlType::Integer), ("day", SqlType::Date), ("s", SqlType::String)];
        let keys = keys.map(|(name, data_type)| StructField::new(name, data_type));
        let is_same = |a, b| canonical_folder(&keys, a) == canonical_folder(&keys, b);
        assert!(is_same("n=01", "N=1"));
        assert!(is_same("day=2024-1-5", "day=2024-01-05"));
        assert!(is_same("s=a%20b", "s=a b"));
        assert!(!is_same("s=01", "s=1"));
        assert!(!is_same("n=x", "n=y"));
        assert!(!is_same("n=x", "n=__HIVE_DEFAULT_PARTITION__"));
    }
}
