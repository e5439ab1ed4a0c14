//! R lists as serde's data model.
//!
//! R has no scalars, so the wanted type decides: a vector is a sequence where one is wanted, and
//! must have length one elsewhere. An enum is its variant's name, or a list with one named element.

use std::fmt;

use embr_rdata::{Data, Value};
use serde::de::value::{MapAccessDeserializer, MapDeserializer, SeqDeserializer};
use serde::de::{self, DeserializeOwned, IntoDeserializer, Visitor};
use serde::forward_to_deserialize_any;

pub(super) fn from_value<T: DeserializeOwned>(value: &Value<'_>) -> crate::Result<T> {
    T::deserialize(Item::Value(value))
        .map_err(|Invalid(why)| crate::Error::Invalid(format!("invalid argument: {why}")))
}

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Invalid(String);

impl de::Error for Invalid {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self(message.to_string())
    }
}

/// An R object, or one element of an atomic vector.
enum Item<'v, 'a> {
    Value(&'v Value<'a>),
    Missing,
    Flag(bool),
    Number(f64),
    Text(embr_rdata::Text<'a>),
}

impl<'v, 'a> Item<'v, 'a> {
    fn elements(self) -> Result<Vec<Self>, Invalid> {
        let Self::Value(value) = self else { return Ok(vec![self]) };
        Ok(match &value.data {
            Data::Null => Vec::new(),
            Data::List(elements) => elements.iter().map(Self::Value).collect(),
            Data::Logical(flags) => {
                flags.iter().map(|f| f.map_or(Self::Missing, |f| Self::Flag(f != 0))).collect()
            }
            Data::Integer(all) => {
                all.iter().map(|n| n.map_or(Self::Missing, |n| Self::Number(n.into()))).collect()
            }
            Data::Double(numbers) => numbers.iter().map(Self::Number).collect(),
            Data::Strings(texts) => {
                texts.iter().map(|text| text.map_or(Self::Missing, Self::Text)).collect()
            }
            Data::Raw(bytes) => bytes.iter().map(|&byte| Self::Number(byte.into())).collect(),
            _ => return Err(Invalid(format!("{} cannot be used here", value.class_name()))),
        })
    }

    /// The one element of an atomic vector; anything else as it is.
    fn scalar(self) -> Result<Self, Invalid> {
        match self {
            Self::Value(Value { data: Data::Null | Data::List(_), .. }) => Ok(self),
            Self::Value(vector) => match <[Self; 1]>::try_from(self.elements()?) {
                Ok([element]) => Ok(element),
                Err(all) => Err(Invalid(format!(
                    "one value is needed, not {} of {}",
                    all.len(),
                    vector.class_name()
                ))),
            },
            element => Ok(element),
        }
    }

    fn members(
        self,
    ) -> Result<MapDeserializer<'static, impl Iterator<Item = (Self, Self)>, Invalid>, Invalid>
    {
        let names = if let Self::Value(value) = self { value.names() } else { &[] };
        let elements = self.elements()?;
        if names.len() != elements.len() {
            return Err(Invalid("a named list is needed".into()));
        }
        Ok(MapDeserializer::new(
            names.iter().map(|name| name.map_or(Self::Missing, Self::Text)).zip(elements),
        ))
    }
}

impl IntoDeserializer<'static, Invalid> for Item<'_, '_> {
    type Deserializer = Self;

    fn into_deserializer(self) -> Self {
        self
    }
}

type Visited<V> = Result<<V as Visitor<'static>>::Value, Invalid>;

impl de::Deserializer<'static> for Item<'_, '_> {
    type Error = Invalid;

    fn deserialize_any<V: Visitor<'static>>(self, visitor: V) -> Visited<V> {
        match self.scalar()? {
            Self::Missing => Err(Invalid("NA cannot be used here".into())),
            Self::Flag(flag) => visitor.visit_bool(flag),
            Self::Number(number) if number as i64 as f64 == number => {
                visitor.visit_i64(number as i64)
            }
            Self::Number(number) => visitor.visit_f64(number),
            Self::Text(text) => visitor.visit_str(&text.to_str().map_err(de::Error::custom)?),
            Self::Value(Value { data: Data::Null, .. }) => visitor.visit_unit(),
            list => list.deserialize_seq(visitor),
        }
    }

    fn deserialize_f64<V: Visitor<'static>>(self, visitor: V) -> Visited<V> {
        match self.scalar()? {
            Self::Number(number) => visitor.visit_f64(number),
            other => other.deserialize_any(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'static>>(self, visitor: V) -> Visited<V> {
        match self {
            Self::Value(Value { data: Data::Null, .. }) => visitor.visit_none(),
            present => visitor.visit_some(present),
        }
    }

    fn deserialize_unit<V: Visitor<'static>>(self, visitor: V) -> Visited<V> {
        visitor.visit_unit()
    }

    fn deserialize_ignored_any<V: Visitor<'static>>(self, visitor: V) -> Visited<V> {
        visitor.visit_unit()
    }

    fn deserialize_newtype_struct<V: Visitor<'static>>(self, _: &str, visitor: V) -> Visited<V> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'static>>(self, visitor: V) -> Visited<V> {
        SeqDeserializer::new(self.elements()?.into_iter()).deserialize_any(visitor)
    }

    fn deserialize_tuple<V: Visitor<'static>>(self, _: usize, visitor: V) -> Visited<V> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_map<V: Visitor<'static>>(self, visitor: V) -> Visited<V> {
        visitor.visit_map(self.members()?)
    }

    fn deserialize_struct<V: Visitor<'static>>(
        self,
        _: &str,
        _: &[&str],
        visitor: V,
    ) -> Visited<V> {
        self.deserialize_map(visitor)
    }

    fn deserialize_enum<V: Visitor<'static>>(self, _: &str, _: &[&str], visitor: V) -> Visited<V> {
        match self.scalar()? {
            Self::Text(name) => visitor.visit_enum(name.to_string_lossy().into_deserializer()),
            tagged => visitor.visit_enum(MapAccessDeserializer::new(tagged.members()?)),
        }
    }

    forward_to_deserialize_any! {
        <W: Visitor<'static>>
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 char str string bytes byte_buf unit_struct
        tuple_struct identifier
    }
}
