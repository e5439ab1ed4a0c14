//! Structs, and taking a part out of any nested value.

use datafusion::arrow::array::{Array, ArrayRef, AsArray};
use datafusion::arrow::compute::{is_null, nullif};
use datafusion::arrow::datatypes::Int32Type;

use super::{Body, Context, Function, Typed, Value, rewrite, row, with_body};
use crate::error::{bail, suggest};
use crate::{Result, SqlType, StructField};

pub(super) const TABLE: &[Function] = &[
    with_body("_struct", "", Body::Lenient(row!(|r| r.values.iter().copied().collect::<Value>()))),
    with_body("_member", "", Body::Arrays(member)),
    with_body(
        "_members",
        "",
        Body::Strict(row!(|r| super::maps::column(r.get(0), r.int(1) as usize))),
    ),
    rewrite("named_struct", |call| {
        if call.args.len() % 2 == 1 {
            return call.mismatch("names and values in pairs");
        }
        let member =
            |index| Ok((call.constant(index)?.text().to_owned(), call.args[index + 1].clone()));
        call.context
            .make_struct((0..call.args.len()).step_by(2).map(member).collect::<Result<_>>()?)
    }),
];

fn member(args: &[ArrayRef]) -> Result<ArrayRef> {
    let structs = args[0].as_struct();
    let member = structs.column(args[1].as_primitive::<Int32Type>().value(0) as usize);
    Ok(if member.data_type().is_null() {
        member.clone()
    } else {
        nullif(member, &is_null(structs)?)?
    })
}

fn field_index(fields: &[StructField], name: &str, owner: &str) -> Result<usize> {
    let mut found = fields
        .iter()
        .enumerate()
        .filter(|(_, field)| field.name.to_lowercase() == name.to_lowercase());
    match (found.next(), found.next()) {
        (Some((index, _)), None) => Ok(index),
        (None, _) => bail!(
            "{owner} has no field `{name}`.{}",
            suggest(name, fields.iter().map(|field| field.name.as_str()), 3)
        ),
        _ => bail!("{owner} has more than one field `{name}`"),
    }
}

impl Context {
    pub fn make_struct(&self, members: Vec<(String, Typed)>) -> Result<Typed> {
        let field = |(name, value): &(String, Typed)| StructField {
            name: name.clone(),
            data_type: value.data_type.clone(),
            nullable: value.nullable,
        };
        let data_type = SqlType::Struct(members.iter().map(field).collect());
        let built = self.kernel(
            "_struct",
            members.into_iter().map(|(_, value)| value).collect(),
            Vec::new(),
            data_type,
        )?;
        Ok(Typed { nullable: false, ..built })
    }

    /// Each member of a struct, under its own name.
    pub fn members(&self, value: &Typed) -> Result<Vec<Typed>> {
        let SqlType::Struct(fields) = &value.data_type else {
            bail!("{} is of type {}, and not a struct", value.name, value.data_type)
        };
        let member = |(index, field): (usize, &StructField)| {
            let taken = self.kernel(
                "_member",
                vec![value.clone(), Typed::integer(index as i32)],
                Vec::new(),
                field.data_type.clone(),
            )?;
            Ok(Typed { nullable: value.nullable || field.nullable, ..taken }.named(&field.name))
        };
        fields.iter().enumerate().map(member).collect()
    }

    /// `value[key]`.
    pub fn extract(&self, value: Typed, key: Typed) -> Result<Typed> {
        let indexed = format!("{}[{}]", value.name, key.name);
        let name = if key.data_type == SqlType::String { key.evaluate()? } else { None };
        let dotted = |name: &str| format!("{}.{name}", value.name);
        Ok(match (&value.data_type, value.data_type.part(0), name) {
            (SqlType::Struct(fields), _, Some(Value::Text(name))) => self
                .members(&value)?
                .swap_remove(field_index(fields, &name, &value.name)?)
                .named(dotted(&name)),
            (SqlType::Array { .. }, SqlType::Struct(fields), Some(Value::Text(name))) => {
                let index = field_index(&fields, &name, &value.name)?;
                let output = SqlType::array(fields[index].data_type.clone());
                let shown = dotted(&name);
                self.kernel(
                    "_members",
                    vec![value, Typed::integer(index as i32)],
                    Vec::new(),
                    output,
                )?
                .named(shown)
            }
            (SqlType::Array { .. }, ..)
                if key.data_type.is_numeric() || key.data_type == SqlType::Null =>
            {
                self.call("get", [value, key])?.named(indexed)
            }
            (SqlType::Map { .. }, key_type, _) => {
                // Brackets cast the key to the map's type, where element_at widens both.
                let is_cast = !key_type.is_nested() && key_type != SqlType::Null;
                let key = if is_cast { self.convert(key, &key_type)? } else { key };
                self.call("_lookup", [value, key])?.named(indexed)
            }
            (other, ..) => {
                bail!("cannot take {} from {}, which is of type {other}", key.name, value.name)
            }
        })
    }

    /// The struct with the field at `path` set, or dropped.
    pub fn update_field(&self, value: Typed, path: &[String], new: Option<Typed>) -> Result<Typed> {
        let mut members: Vec<_> =
            self.members(&value)?.into_iter().map(|member| (member.name.clone(), member)).collect();
        let Some((name, deeper)) = path.split_first() else { bail!("a field needs a name") };
        let new = match deeper {
            [] => new,
            _ => Some(self.update_field(
                self.extract(value.clone(), Typed::string(name))?,
                deeper,
                new,
            )?),
        };
        let step =
            new.as_ref().map_or("dropfield()".into(), |new| format!("WithField({})", new.name));
        match (
            members.iter().position(|(known, _)| known.to_lowercase() == name.to_lowercase()),
            new,
        ) {
            (Some(index), Some(new)) => members[index] = (name.clone(), new),
            (None, Some(new)) => members.push((name.clone(), new)),
            (Some(_), None) if members.len() == 1 => {
                bail!("cannot drop the last field of {}", value.name)
            }
            (Some(index), None) => drop(members.remove(index)),
            (None, None) => {}
        }
        // Spark shows a chain of updates as one call.
        let earlier = value.name.strip_prefix("update_fields(").and_then(|n| n.strip_suffix(')'));
        let shown = format!("update_fields({}, {step})", earlier.unwrap_or(&value.name));
        let nullable = value.nullable;
        let updated =
            self.call("when", [self.call("isnotnull", [value])?, self.make_struct(members)?])?;
        Ok(Typed { nullable, ..updated }.named(shown))
    }
}
