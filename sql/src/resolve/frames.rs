//! The frames of window functions.

use datafusion::common::ScalarValue;
use datafusion::logical_expr::{self as df, WindowFrameBound, WindowFrameUnits, cast};

use super::Resolver;
use super::scope::Scope;
use crate::ast::{FrameBound, WindowFrame};
use crate::error::{bail, unsupported};
use crate::functions::{Context, Typed, Value};
use crate::{Result, SqlType, TimeField};

/// How far a bound lies from the current row.
struct Offset {
    /// A constant that is not negative.
    size: Typed,
    precedes: bool,
}

impl Offset {
    /// The size in rows, days, months or microseconds.
    fn amount(&self) -> Result<i64> {
        Ok(self.size.evaluate()?.as_ref().map_or(0, Value::int))
    }

    fn is_duration(&self) -> bool {
        self.size.data_type.is_interval() && !self.size.data_type.is_months()
    }
}

impl Resolver<'_> {
    /// For offsets in a range, the one sort key becomes a value that the offsets can be added to.
    pub(super) fn window_frame(
        &mut self,
        frame: &WindowFrame,
        mut order: Vec<&mut Typed>,
    ) -> Result<df::WindowFrame> {
        let context = self.context;
        let start = self.offset(&frame.start)?;
        let end = self.offset(&frame.end)?;
        let offsets: Vec<_> = start.iter().chain(&end).collect();
        let has_months = offsets.iter().any(|offset| offset.size.data_type.is_months());
        let mut key_type = SqlType::Null;
        let units = match &mut order[..] {
            _ if frame.rows => WindowFrameUnits::Rows,
            [] if offsets.is_empty() => return Ok(df::WindowFrame::new(None)),
            // The same as a range that has no offsets, but for keys of any type.
            _ if offsets.is_empty() => WindowFrameUnits::Groups,
            [key]
                if key.data_type.is_numeric()
                    || key.data_type.is_datetime()
                    || key.data_type.is_interval() =>
            {
                key_type = key.data_type.clone();
                **key = range_key(key.clone(), &offsets, has_months, context)?;
                WindowFrameUnits::Range
            }
            _ => bail!(
                "a RANGE frame with an offset needs exactly one sort key: a number, a date, a timestamp or an interval"
            ),
        };
        let unbounded = match units {
            WindowFrameUnits::Range => ScalarValue::Null,
            _ => ScalarValue::UInt64(None),
        };
        let bound = |written: &FrameBound, offset: &Option<Offset>| -> Result<_> {
            let Some(offset) = offset else {
                return Ok(match written {
                    FrameBound::UnboundedPreceding => {
                        WindowFrameBound::Preceding(unbounded.clone())
                    }
                    FrameBound::UnboundedFollowing => {
                        WindowFrameBound::Following(unbounded.clone())
                    }
                    _ => WindowFrameBound::CurrentRow,
                });
            };
            let size = if has_months && key_type.is_datetime() {
                calendar_offset(offset)?
            } else {
                plain_offset(offset, &key_type, context)?
            };
            Ok(if ScalarValue::new_zero(&size.data_type()).is_ok_and(|zero| zero == size) {
                WindowFrameBound::CurrentRow
            } else if offset.precedes {
                WindowFrameBound::Preceding(size)
            } else {
                WindowFrameBound::Following(size)
            })
        };
        let start = bound(&frame.start, &start)?;
        let end = bound(&frame.end, &end)?;
        if is_reversed(&start, &end) {
            bail!("a window's frame cannot start after it ends");
        }
        Ok(df::WindowFrame::new_bounds(units, start, end))
    }

    fn offset(&mut self, bound: &FrameBound) -> Result<Option<Offset>> {
        let context = self.context;
        let (FrameBound::Preceding(written) | FrameBound::Following(written)) = bound else {
            return Ok(None);
        };
        let offset = self.expr(written, &Scope::default())?;
        let zero = context.call("*", [offset.clone(), Typed::integer(0)])?;
        let Some(Value::Bool(is_negative)) =
            context.call("<", [offset.clone(), zero])?.evaluate()?
        else {
            bail!("the offset of a window's frame must be a constant, not {}", offset.name);
        };
        let precedes = matches!(bound, FrameBound::Preceding(_)) != is_negative;
        Ok(Some(Offset { size: context.call("abs", [offset])?, precedes }))
    }
}

fn is_reversed(start: &WindowFrameBound, end: &WindowFrameBound) -> bool {
    match (start, end) {
        (WindowFrameBound::Preceding(a), WindowFrameBound::Preceding(b)) => {
            b.is_null() || (!a.is_null() && a < b)
        }
        (WindowFrameBound::Following(a), WindowFrameBound::Following(b)) => {
            a.is_null() || (!b.is_null() && a > b)
        }
        (WindowFrameBound::Following(_), _) | (_, WindowFrameBound::Preceding(_)) => true,
        _ => false,
    }
}

/// Months are added to a date or a clock reading. All other offsets are added to a number.
fn range_key(
    mut key: Typed,
    offsets: &[&Offset],
    has_months: bool,
    context: &Context,
) -> Result<Typed> {
    let mut has_days = false;
    for offset in offsets {
        has_days |= offset.is_duration() && offset.amount()? >= TimeField::Day.size();
    }
    // A day is one of the calendar, which has 23 or 25 hours when the clocks change.
    if key.data_type == SqlType::Timestamp && (has_months || has_days) {
        key = context.convert(key, &SqlType::TimestampNtz)?;
    }
    match key.data_type.clone() {
        time if time.is_datetime() && has_months => Ok(key),
        SqlType::Date => context.convert(context.call("unix_date", [key])?, &SqlType::Long),
        months if months.is_months() => {
            context.convert(context.convert(key, &SqlType::MONTHS)?, &SqlType::Long)
        }
        micros if micros.is_timestamp() || micros.is_interval() => {
            let expr = cast(key.expr, SqlType::Long.to_arrow());
            Ok(Typed { expr, data_type: SqlType::Long, ..key })
        }
        number if number.is_integral() => context.convert(key, &SqlType::Long),
        _ => Ok(key),
    }
}

fn calendar_offset(offset: &Offset) -> Result<ScalarValue> {
    match i32::try_from(offset.amount()?) {
        Ok(months) if offset.size.data_type.is_months() || months == 0 => {
            Ok(ScalarValue::new_interval_mdn(months, 0, 0))
        }
        _ => bail!("a window's frame cannot have one offset in months and one in other units"),
    }
}

/// An offset in the type that DataFusion wants: rows, or that of the key from [`range_key`].
fn plain_offset(offset: &Offset, key: &SqlType, context: &Context) -> Result<ScalarValue> {
    let size = &offset.size;
    let is_whole = size.data_type.is_integral();
    Ok(match key {
        SqlType::Null if is_whole => ScalarValue::UInt64(Some(offset.amount()? as u64)),
        SqlType::Date if is_whole => offset.amount()?.into(),
        SqlType::Date if offset.is_duration() => (offset.amount()? / TimeField::Day.size()).into(),
        _ if key.is_timestamp() && offset.is_duration() => offset.amount()?.into(),
        _ if key.is_interval()
            && size.data_type.is_interval()
            && key.is_months() == size.data_type.is_months() =>
        {
            offset.amount()?.into()
        }
        _ if key.is_integral() && size.data_type.is_numeric() => {
            let whole = context.convert(size.clone(), &SqlType::Long)?.evaluate()?;
            whole.map(|value| value.int()).into()
        }
        _ if key.is_numeric() && size.data_type.is_numeric() => {
            let value = context.convert(size.clone(), key)?.evaluate()?;
            match Typed::constant(value, key.clone())?.expr {
                df::Expr::Literal(scalar, _) => scalar,
                _ => ScalarValue::Null,
            }
        }
        _ => {
            return unsupported(format!(
                "a window frame with an offset of type {}",
                size.data_type
            ));
        }
    })
}
