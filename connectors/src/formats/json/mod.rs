//! JSON: a value on each line, or with `multiLine` any layout.

mod read;

use datafusion::arrow::datatypes::SchemaRef;
use datafusion::error::Result;
use embr_sql::ast::Expr;
use embr_sql::settings;
use embr_sql::{Attribute, SqlType};
use serde::{Deserialize, Serialize};

use crate::format::Format;
use crate::storage::NewFile;
use crate::writing::{FileWriter, LineStyle, Writer, references};
use crate::{Abilities, Context, Options};
use read::JsonOptions;

pub(super) struct Json;

impl Format for Json {
    const NAMES: &[&str] = &["json"];
    const ABILITIES: Abilities = Abilities { takes_added_columns: true, ..Abilities::FIXED };

    type Reader = JsonOptions;
    type Writer = JsonStyle;

    fn reader(options: &mut Options, context: &Context<'_>) -> Result<JsonOptions> {
        JsonOptions::parse(options, context.zone)
    }

    fn writer(options: &mut Options, context: &Context<'_>) -> Result<JsonStyle> {
        options.set_default("ignoreNullFields", settings::JSON_SKIPS_NULLS.given(context.settings));
        let names = ["dateFormat", "timestampFormat", "ignoreNullFields", "pretty"].into_iter();
        let own = names.filter_map(|name| Some((name.into(), options.text(name)?))).collect();
        Ok(JsonStyle { options: own, lines: LineStyle::parse(options, context.source)? })
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct JsonStyle {
    /// Those of `to_json`.
    options: Vec<(String, String)>,
    lines: LineStyle,
}

impl Writer for JsonStyle {
    fn prepare(&self, columns: &[Attribute]) -> Result<Vec<Expr>> {
        let words = self.options.iter().flat_map(|(name, value)| [name, value]).map(Expr::string);
        let options = Expr::Cast {
            expr: Box::new(Expr::call("map", words.collect::<Vec<_>>())),
            to: SqlType::map(SqlType::String, SqlType::String),
            is_try: false,
        };
        Ok(vec![Expr::call("to_json", [Expr::call("struct", references(columns)), options])])
    }

    fn extension(&self) -> String {
        self.lines.extension("json")
    }

    fn open(&self, file: NewFile, _: &SchemaRef) -> Result<Box<dyn FileWriter>> {
        self.lines.open(file)
    }
}
