//! Frames that call an R function.

use embr_engine::plan::Step;
use embr_engine::{Apply, ApplyInput};
use embr_rdata::Writer;
use embr_sql::ast::Expr;
use embr_sql::{Attribute, Frame, StructField};
use serde::Deserialize;

use crate::Result;
use crate::driver::Driver;

/// What the function is called on.
#[derive(Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Each {
    Partition,
    Group(Vec<Expr>),
    Element,
    Task,
}

/// A function as blobs: its own, and those of its global variables.
pub(crate) struct Shipped {
    pub function: String,
    pub globals: Vec<(String, String)>,
}

/// R code that ends in a function or defines the one called `name`, for one of `adapters.R`.
pub(crate) fn ship_source(
    driver: &Driver,
    source: &str,
    name: Option<&str>,
    adapter: &str,
) -> String {
    let mut writer = Writer::default();
    writer.named_list(&["source", "name", "adapter"], |writer| {
        writer.strings(&[source]);
        writer.strings(name.as_slice());
        writer.strings(&[format!("({})${adapter}", include_str!("../r/adapters.R"))]);
    });
    driver.connection.blob(writer.finish())
}

pub(crate) fn apply(
    driver: &Driver,
    frame: &Frame,
    shipped: Shipped,
    each: Each,
    schema: Option<Vec<StructField>>,
) -> Result<Frame> {
    let names = |columns: &[Attribute]| columns.iter().map(|column| column.name.clone()).collect();
    let (source, input) = match each {
        Each::Partition => (frame.clone(), ApplyInput::Partition(names(frame.columns()))),
        Each::Element => (frame.clone(), ApplyInput::Element),
        Each::Task => (frame.clone(), ApplyInput::Task),
        Each::Group(keys) => {
            let keyed = driver.append(frame, keys)?;
            let keys = names(&keyed.columns()[frame.columns().len()..]);
            (keyed, ApplyInput::Group { columns: names(frame.columns()), keys })
        }
    };
    let Shipped { function, globals } = shipped;
    driver.jobs.packages.note_function();
    let files = driver.files.shipped().into_values().collect();
    Ok(Step::Apply(Apply { function, files, globals, input, schema }).over(&source, Vec::new())?)
}
