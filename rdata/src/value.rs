//! An R object, borrowed from its serialized bytes.

use std::borrow::Cow;
use std::sync::Arc;

use crate::format::NA_INTEGER;
use crate::{Error, Result};

/// An R object with its attributes.
#[derive(Debug, Clone, Default)]
pub struct Value<'a> {
    /// What the object holds.
    pub data: Data<'a>,
    pub(crate) attributes: Vec<(&'a [u8], Value<'a>)>,
}

/// The contents of an R object.
#[derive(Debug, Clone, Default)]
pub enum Data<'a> {
    /// `NULL`.
    #[default]
    Null,
    /// A logical vector.
    Logical(Numbers<'a, 4>),
    /// An integer vector.
    Integer(Numbers<'a, 4>),
    /// A double vector.
    Double(Numbers<'a, 8>),
    /// A character vector; `None` is `NA`.
    Strings(Vec<Option<Text<'a>>>),
    /// A raw vector.
    Raw(&'a [u8]),
    /// A list.
    List(Vec<Value<'a>>),
    /// The bindings of an environment, sorted by name.
    Environment(Arc<[(&'a [u8], Value<'a>)]>),
    /// A name.
    Symbol(&'a [u8]),
    /// Something that is not data, by its R type.
    Other(&'static str),
}

/// The unaligned elements of a numeric vector, `WIDTH` bytes each.
#[derive(Debug, Clone, Copy)]
pub struct Numbers<'a, const WIDTH: usize>(pub(crate) &'a [[u8; WIDTH]]);

impl<'a> Numbers<'a, 4> {
    /// The elements; `None` is `NA`.
    pub fn iter(self) -> impl ExactSizeIterator<Item = Option<i32>> + 'a {
        self.0.iter().map(|bytes| Some(i32::from_ne_bytes(*bytes)).filter(|&n| n != NA_INTEGER))
    }
}

impl<'a> Numbers<'a, 8> {
    /// The elements; `NA` is one of the NaNs.
    pub fn iter(self) -> impl ExactSizeIterator<Item = f64> + 'a {
        self.0.iter().map(|bytes| f64::from_ne_bytes(*bytes))
    }
}

/// One string, in the encoding that R marked it with.
#[derive(Debug, Clone, Copy)]
pub struct Text<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) latin1: bool,
}

/// Bytes 0x80 to 0x9F of Windows-1252, which is how R reads a string marked as latin1.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

impl<'a> Text<'a> {
    /// The string as UTF-8. One that is not marked as latin1 has to be UTF-8 already.
    pub fn to_str(self) -> Result<Cow<'a, str>> {
        if self.latin1 {
            let decode = |&byte: &u8| {
                let special =
                    byte.checked_sub(0x80).and_then(|i| WINDOWS_1252.chars().nth(i.into()));
                special.unwrap_or(char::from(byte))
            };
            return Ok(self.bytes.iter().map(decode).collect());
        }
        std::str::from_utf8(self.bytes).map(Cow::Borrowed).map_err(|_| {
            Error::Unfit(format!(
                "the text \"{}\" is not valid UTF-8; declare its encoding with Encoding() or \
                 convert it with iconv()",
                self.bytes[..self.bytes.len().min(40)].escape_ascii()
            ))
        })
    }

    /// The string as UTF-8, with a replacement character for each byte that is not.
    pub fn to_string_lossy(self) -> String {
        self.to_str().unwrap_or_else(|_| String::from_utf8_lossy(self.bytes)).into_owned()
    }
}

impl<'a> From<Data<'a>> for Value<'a> {
    fn from(data: Data<'a>) -> Self {
        Self { data, attributes: Vec::new() }
    }
}

impl<'a> Value<'a> {
    /// The attribute of this name.
    pub fn attribute(&self, name: &str) -> Option<&Value<'a>> {
        self.attributes.iter().find(|(key, _)| *key == name.as_bytes()).map(|(_, value)| value)
    }

    /// The elements of a character vector, and none for anything else.
    pub fn strings(&self) -> &[Option<Text<'a>>] {
        match &self.data {
            Data::Strings(strings) => strings,
            _ => &[],
        }
    }

    /// The elements of a list, and none for anything else.
    pub fn elements(&self) -> &[Value<'a>] {
        match &self.data {
            Data::List(elements) => elements,
            _ => &[],
        }
    }

    /// The `names` attribute, or none.
    pub fn names(&self) -> &[Option<Text<'a>>] {
        self.attribute("names").map_or(&[], Value::strings)
    }

    /// The list element of this name, like `x[[name]]`.
    pub fn get(&self, name: &str) -> Option<&Value<'a>> {
        self.elements().get(position(self.names(), name)?)
    }

    /// Whether the `class` attribute includes `class`.
    pub fn inherits(&self, class: &str) -> bool {
        self.attribute("class").and_then(|classes| position(classes.strings(), class)).is_some()
    }

    /// R's `length()`.
    pub fn length(&self) -> usize {
        match &self.data {
            Data::Null => 0,
            Data::Logical(numbers) | Data::Integer(numbers) => numbers.0.len(),
            Data::Double(numbers) => numbers.0.len(),
            Data::Strings(strings) => strings.len(),
            Data::Raw(bytes) => bytes.len(),
            Data::List(elements) => elements.len(),
            Data::Environment(bindings) => bindings.len(),
            Data::Symbol(_) | Data::Other(_) => 1,
        }
    }

    /// Whether this is `NULL` or an atomic vector with nothing but `NA` in it.
    pub(crate) fn is_all_missing(&self) -> bool {
        match &self.data {
            Data::Null => true,
            Data::Logical(numbers) | Data::Integer(numbers) => numbers.iter().all(|n| n.is_none()),
            Data::Double(numbers) => !self.inherits("integer64") && numbers.iter().all(f64::is_nan),
            Data::Strings(strings) => strings.iter().all(Option::is_none),
            _ => false,
        }
    }

    /// Whether this stands for a null in a list: `NULL` or a plain `NA`.
    pub(crate) fn is_null_cell(&self) -> bool {
        match self.data {
            Data::Null => true,
            Data::Logical(_) => self.length() == 1 && self.is_all_missing(),
            _ => false,
        }
    }

    /// The class that an R user would call this.
    pub fn class_name(&self) -> String {
        let classes = self.attribute("class").map_or(&[][..], Value::strings);
        if let Some(class) = classes.iter().flatten().find(|class| class.bytes != b"AsIs") {
            return class.to_string_lossy();
        }
        match self.data {
            Data::Null => "NULL",
            Data::Logical(_) => "logical",
            Data::Integer(_) => "integer",
            Data::Double(_) => "numeric (double)",
            Data::Strings(_) => "character",
            Data::Raw(_) => "raw",
            Data::List(_) => "list",
            Data::Environment(_) => "environment",
            Data::Symbol(_) => "name",
            Data::Other(name) => name,
        }
        .into()
    }
}

fn position(strings: &[Option<Text<'_>>], wanted: &str) -> Option<usize> {
    strings.iter().position(|text| text.is_some_and(|text| text.bytes == wanted.as_bytes()))
}
