//! Reads a table or query, in partitions, with the columns and filters that a scan needs.

use datafusion::arrow::temporal_conversions::date32_to_datetime;
use datafusion::common::{exec_err, plan_datafusion_err, plan_err};
use datafusion::error::Result;
use embr_sql::{SqlType, StructField, text};
use serde::{Deserialize, Serialize};

use super::{Address, Cells, Database, Dialect, LAST_DAY};
use crate::Options;
use crate::rows::columns::{Column, Values};
use crate::rows::{BATCH_BYTES, BATCH_ROWS, Bound, Emit, Range, Selection, batch};

/// A table or query, of which a scan selects some columns and rows.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Select {
    /// What follows `FROM`.
    from: String,
    zone: String,
    /// For each column, whether filters on it may go to the database.
    comparable: Vec<bool>,
}

impl Select {
    /// Takes the options, and asks the database for the columns. It also gives each partition's
    /// condition: one of the `predicates`, a range of a column, or none.
    pub fn plan(
        database: &mut dyn Database,
        dialect: &'static dyn Dialect,
        options: &mut Options,
        zone: &str,
        predicates: Vec<String>,
    ) -> Result<(Self, Vec<StructField>, Vec<Option<String>>)> {
        let from = match (options.text("dbtable"), options.text("query")) {
            (Some(subquery), None) if subquery.trim_start().starts_with('(') => subquery,
            (Some(table), None) => dialect.quote_table(&table),
            (None, Some(query)) => {
                format!("({}\n) embr_query", query.trim_end().trim_end_matches(';'))
            }
            _ => return plan_err!("reading a database needs one of the options dbtable and query"),
        };
        let pushes = options.flag("pushDownPredicate")?.unwrap_or(true);
        let described = database.describe(&format!("SELECT * FROM {from}"))?;
        let (mut fields, mut comparable): (Vec<_>, Vec<_>) =
            described.into_iter().map(|c| (c.field, c.is_comparable && pushes)).unzip();
        let custom =
            options.text("customSchema").map(|text| embr_sql::SqlSession::parse_schema(&text));
        for field in custom.transpose().map_err(crate::errors::from_sql)?.unwrap_or_default() {
            let index = position(&fields, &field.name)?;
            fields[index].data_type = field.data_type;
            comparable[index] = false;
        }
        if let Some(field) = fields.iter().find(|field| Column::new(&field.data_type).is_none()) {
            return plan_err!("a database's column cannot be read as {}", field.data_type);
        }
        let conditions = match options.text("partitionColumn") {
            Some(_) if !predicates.is_empty() => {
                return plan_err!("give either partitionColumn or predicates");
            }
            Some(name) => strides(&fields[position(&fields, &name)?], dialect, options)?,
            None => predicates,
        };
        options.pass_over("numPartitions");
        let whole = conditions.is_empty().then_some(None);
        let conditions = conditions.into_iter().map(Some).chain(whole).collect();
        Ok((Self { from, zone: zone.into(), comparable }, fields, conditions))
    }

    pub(crate) fn sql(
        &self,
        dialect: &'static dyn Dialect,
        wanted: &Selection,
        condition: Option<&str>,
    ) -> String {
        let name = |index: usize| dialect.quote(&wanted.fields[index].name);
        let columns: Vec<_> = wanted.projection.iter().copied().map(name).collect();
        let ranges = wanted.ranges.iter().filter(|range| self.comparable[range.column]);
        let tests: Vec<_> = ranges
            .flat_map(|range| tests(&name(range.column), range))
            .chain(condition.map(|c| format!("({c}\n)")))
            .collect();
        let mut sql = format!(
            "SELECT {} FROM {}",
            if columns.is_empty() { "1".into() } else { columns.join(", ") },
            self.from
        );
        sql.extend((!tests.is_empty()).then(|| format!(" WHERE {}", tests.join(" AND "))));
        sql.extend(wanted.limit.map(|rows| format!(" LIMIT {rows}")));
        sql
    }

    pub(crate) fn read(
        &self,
        database: &mut dyn Database,
        dialect: &'static dyn Dialect,
        address: &Address,
        wanted: &Selection,
        condition: Option<&str>,
        emit: Emit<'_>,
    ) -> Result<()> {
        let schema = wanted.output_schema();
        let cells = Cells {
            dialect,
            address,
            zone: text::Zone::new(&self.zone).map_err(crate::errors::from_sql)?,
            values: Values::plain(&self.zone)?,
        };
        let fields: Vec<_> = wanted.projection.iter().map(|&index| &wanted.fields[index]).collect();
        let mut columns: Vec<_> =
            fields.iter().filter_map(|field| Column::new(&field.data_type)).collect();
        let mut flush = |columns: &mut [Column], rows| {
            emit(batch(&schema, columns.iter_mut().map(Column::finish).collect(), rows)?)
        };
        let mut rows = 0;
        let mut bytes = 0;
        database.query(&self.sql(dialect, wanted, condition), &mut |row| {
            for ((column, field), cell) in columns.iter_mut().zip(&fields).zip(row) {
                bytes += cell.map_or(0, <[u8]>::len);
                if !cells.push(column, *cell) {
                    let text = String::from_utf8_lossy(cell.unwrap_or_default());
                    return exec_err!("'{text:.40}' in the column {} is not a valid {}; choose another type with the option customSchema", field.name, field.data_type);
                }
            }
            rows += 1;
            if rows == BATCH_ROWS || bytes >= BATCH_BYTES {
                flush(&mut columns, rows)?;
                rows = 0;
                bytes = 0;
            }
            Ok(())
        })?;
        flush(&mut columns, rows)
    }
}

fn position(fields: &[StructField], name: &str) -> Result<usize> {
    let found = fields
        .iter()
        .position(|field| field.name.eq_ignore_ascii_case(name.trim_matches(['"', '`'])));
    found.ok_or_else(|| plan_datafusion_err!("the database's table has no column {name}"))
}

fn date_literal(days: i32) -> Option<String> {
    Some(format!("'{}'", date32_to_datetime(days)?.date())).filter(|text| text.len() == 12)
}

/// Strings are only tested for equality, since the database may order them differently.
fn tests(column: &str, range: &Range) -> Vec<String> {
    let literal = |bound: &Option<Bound>| match bound.as_ref()? {
        Bound::Integer(number) => Some(number.to_string()),
        // What is read as this day may be infinite in the database.
        Bound::Date(LAST_DAY..) => None,
        Bound::Date(days) => date_literal(*days),
        Bound::Text(text)
            if range.least == range.most
                && text.chars().all(|c| c.is_ascii() && !"\\\0".contains(c)) =>
        {
            Some(format!("'{}'", text.replace('\'', "''")))
        }
        Bound::Text(_) => None,
    };
    let bounds = if range.least == range.most {
        vec![("=", &range.least)]
    } else {
        vec![(">=", &range.least), ("<=", &range.most)]
    };
    bounds
        .into_iter()
        .filter_map(|(operator, bound)| Some(format!("{column} {operator} {}", literal(bound)?)))
        .collect()
}

/// Conditions that cut a column into equal ranges, and between them take every row.
fn strides(
    field: &StructField,
    dialect: &'static dyn Dialect,
    options: &mut Options,
) -> Result<Vec<String>> {
    let is_time = matches!(field.data_type, SqlType::Date | SqlType::Timestamp);
    let mut bound = |name| {
        let text = options
            .text(name)
            .ok_or_else(|| plan_datafusion_err!("partitionColumn needs the option {name}"))?;
        let seconds = || {
            text::parse_timestamp(&text, &text::Zone::UTC)
                .map(|micros| i128::from(micros / 1_000_000))
        };
        let number = if is_time {
            seconds()
        } else {
            text.parse().ok().or(text.parse::<f64>().ok().map(|x| x as i128))
        };
        number.ok_or_else(|| {
            plan_datafusion_err!("the option {name} must be a {}, not '{text}'", field.data_type)
        })
    };
    let lower = bound("lowerBound")?;
    let upper = bound("upperBound")?;
    let count = options.parsed::<u16>("numPartitions", "a number up to 65535")?;
    let count = count
        .ok_or_else(|| plan_datafusion_err!("partitionColumn needs the option numPartitions"))?;
    if lower > upper
        || matches!(field.data_type, SqlType::String | SqlType::Binary | SqlType::Boolean)
    {
        return plan_err!(
            "partitionColumn must be a number, date or timestamp, with lowerBound up to upperBound"
        );
    }
    let literal = |value: i128| match (&field.data_type, is_time) {
        (SqlType::Date, _) => date_literal(value.div_euclid(86_400) as i32),
        (_, true) => datafusion::arrow::temporal_conversions::timestamp_s_to_datetime(value as i64)
            .map(|time| format!("'{time}'")),
        _ => Some(value.to_string()),
    };
    let count = i128::from(count).min(upper - lower);
    let mut cuts: Vec<_> =
        (1..count).filter_map(|part| literal(lower + (upper - lower) * part / count)).collect();
    cuts.dedup();
    let name = dialect.quote(&field.name);
    let first = cuts.first().map(|cut| format!("{name} < {cut} OR {name} IS NULL"));
    let middle =
        cuts.windows(2).map(|pair| format!("{name} >= {} AND {name} < {}", pair[0], pair[1]));
    Ok(first
        .into_iter()
        .chain(middle)
        .chain(cuts.last().map(|cut| format!("{name} >= {cut}")))
        .collect())
}
