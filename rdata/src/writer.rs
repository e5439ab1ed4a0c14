//! Writes R's serialization format.

use std::collections::BTreeSet;

use crate::format::*;
use crate::{Error, Loss, Result};

/// Builds one serialized R object, front to back.
///
/// Each method writes one object. [`Self::list`] announces how many follow as its elements.
#[derive(Debug)]
pub struct Writer {
    bytes: Vec<u8>,
    /// Attribute names written so far, each with its place in R's table of references.
    symbols: Vec<(&'static str, i32)>,
    references: i32,
    pub(crate) losses: BTreeSet<Loss>,
}

impl Default for Writer {
    fn default() -> Self {
        let mut writer = Self {
            bytes: MAGIC.to_vec(),
            symbols: Vec::new(),
            references: 0,
            losses: BTreeSet::new(),
        };
        [VERSION, OLDEST_READER, OLDEST_READER].into_iter().for_each(|word| writer.int(word));
        writer
    }
}

impl Writer {
    /// The bytes for R's `unserialize()`.
    pub fn finish(self) -> Vec<u8> {
        self.bytes
    }

    /// `NULL`.
    pub fn null(&mut self) {
        self.int(NULL);
    }

    /// `TRUE`, `FALSE`, or `NA` for `None`.
    pub fn logical(&mut self, value: Option<bool>) {
        self.header(LOGICAL, 1);
        self.int(value.map_or(NA_INTEGER, i32::from));
    }

    /// One double.
    pub fn number(&mut self, value: f64) {
        self.header(DOUBLE, 1);
        self.double(value);
    }

    /// A character vector. R cannot hold a NUL character, so each becomes U+FFFD.
    pub fn strings<S: AsRef<str>>(&mut self, strings: &[S]) {
        self.header(STRINGS, strings.len());
        for string in strings.iter().map(AsRef::as_ref) {
            if string.contains('\0') {
                self.chars(Some(&string.replace('\0', "\u{FFFD}")));
            } else {
                self.chars(Some(string));
            }
        }
    }

    /// A raw vector.
    pub fn raw(&mut self, bytes: &[u8]) {
        self.header(RAW, bytes.len());
        self.bytes.extend_from_slice(bytes);
    }

    /// Starts an unnamed list; the next `length` objects are its elements.
    pub fn list(&mut self, length: usize) {
        self.header(LIST, length);
    }

    /// A named list, for which `elements` writes one object for each name.
    pub fn named_list<S: AsRef<str>, T>(
        &mut self,
        names: &[S],
        elements: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.header(LIST | HAS_ATTRIBUTES, names.len());
        let result = elements(self);
        self.attribute("names");
        self.strings(names);
        self.null();
        result
    }

    pub(crate) fn int(&mut self, value: i32) {
        self.bytes.extend_from_slice(&value.to_ne_bytes());
    }

    pub(crate) fn double(&mut self, value: f64) {
        self.bytes.extend_from_slice(&value.to_ne_bytes());
    }

    pub(crate) fn bulk(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    pub(crate) fn header(&mut self, flags: i32, length: usize) {
        self.int(flags);
        match i32::try_from(length) {
            Ok(short) => self.int(short),
            Err(_) => {
                [-1, (length >> 32) as i32, length as i32].into_iter().for_each(|w| self.int(w))
            }
        }
    }

    /// One element of a character vector. R finds out by itself that a string is ASCII.
    pub(crate) fn chars(&mut self, text: Option<&str>) {
        match text {
            Some(text) => {
                self.header(CHARS | UTF8, text.len());
                self.bytes.extend_from_slice(text.as_bytes());
            }
            None => [CHARS, -1].into_iter().for_each(|word| self.int(word)),
        }
    }

    /// Starts an attribute; the next object is its value. [`Self::null`] ends the attributes.
    pub(crate) fn attribute(&mut self, name: &'static str) {
        self.int(PAIRLIST | HAS_TAG);
        match self.symbols.iter().find(|(known, _)| *known == name) {
            Some(&(_, index)) => self.int(REFERENCE | index << 8),
            None => {
                self.symbol(name);
                // A reference has 23 bits for its index.
                if self.references < 1 << 23 {
                    self.symbols.push((name, self.references));
                }
            }
        }
    }

    /// Writes the `class` attribute as the last one.
    pub(crate) fn end_with_class(&mut self, class: &[&str]) {
        self.attribute("class");
        self.strings(class);
        self.null();
    }

    /// An environment, for which `value` writes the object bound to the name at each index.
    pub(crate) fn environment(
        &mut self,
        names: &[String],
        mut value: impl FnMut(&mut Self, usize) -> Result<()>,
    ) -> Result<()> {
        self.references += 1;
        [ENVIRONMENT, 0, EMPTY_ENVIRONMENT].into_iter().for_each(|word| self.int(word));
        for (index, name) in names.iter().enumerate() {
            if name.is_empty() || name.contains('\0') {
                return Err(Error::Unfit(format!(
                    "the map key {name:?} cannot be a name in R; use map_entries() on the map"
                )));
            }
            self.int(PAIRLIST | HAS_TAG);
            self.symbol(name);
            value(self, index)?;
        }
        // The end of the bindings, no hash table and no attributes.
        (0..3).for_each(|_| self.null());
        Ok(())
    }

    fn symbol(&mut self, name: &str) {
        self.references += 1;
        self.int(SYMBOL);
        self.chars(Some(name));
    }
}
