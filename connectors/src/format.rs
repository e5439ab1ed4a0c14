//! What it takes to be a file format.

use datafusion::error::Result;
use embr_sql::settings::Settings;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Options;
use crate::reading::Reader;
use crate::writing::Writer;

/// A file format. Its reader and writer are its options in parsed form, and travel in plans.
pub(crate) trait Format {
    /// The first is the usual one. All are in lower case.
    const NAMES: &[&str];
    const ABILITIES: Abilities;

    type Reader: Reader + Clone + Serialize + DeserializeOwned;
    type Writer: Writer + Clone + Serialize + DeserializeOwned;

    /// Takes the options for reading.
    fn reader(options: &mut Options, context: &Context<'_>) -> Result<Self::Reader>;

    /// Takes the options for writing.
    fn writer(options: &mut Options, context: &Context<'_>) -> Result<Self::Writer>;
}

/// What tables and plans have to know about a format.
#[derive(Debug, Clone, Copy)]
pub struct Abilities {
    /// Users can name it. One that they cannot is only for the tables of a metastore.
    pub is_public: bool,
    /// A file says which columns it has, and has statistics by which filters can skip rows.
    pub stores_columns: bool,
    /// A file can be read with more columns than it was written with.
    pub takes_added_columns: bool,
    /// Columns go by their position in a record, so none can be left out of a schema.
    pub is_positional: bool,
    /// Some writers give columns numbers in place of their names.
    pub may_number_columns: bool,
}

impl Abilities {
    /// Those of a format whose columns are always the same.
    pub(crate) const FIXED: Self = Self {
        is_public: true,
        stores_columns: false,
        takes_added_columns: false,
        is_positional: false,
        may_number_columns: false,
    };
}

/// What a format may know of the session that uses it.
pub struct Context<'a> {
    /// The format's name as the user has written it.
    pub source: &'a str,
    /// The session's time zone.
    pub zone: &'a str,
    /// The session's settings, which give some options their defaults.
    pub settings: &'a Settings,
}
