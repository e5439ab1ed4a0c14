//! Reads R's serialization format.
//!
//! Data can carry anything in its attributes (a formula, a compiled function, data.table's
//! pointer), so every kind of object has to be read, if only to find where it ends.

use crate::format::*;
use crate::{Data, Error, Numbers, Result, Text, Value};

/// Deeper objects are refused, since reading and converting them recurses.
const MAX_DEPTH: usize = 600;

type Pairs<'a> = Vec<(&'a [u8], Value<'a>)>;

/// Reads one object written by `serialize(x, NULL, xdr = FALSE, version = 2)`.
pub fn parse(bytes: &[u8]) -> Result<Value<'_>> {
    let rest = bytes.strip_prefix(MAGIC).ok_or(Error::Malformed("not native binary format"))?;
    let mut parser = Parser { rest, references: Vec::new(), depth: 0 };
    if parser.int()? != VERSION {
        return Err(Error::Malformed("not format version 2"));
    }
    parser.take(8)?; // the versions of the writer and of the oldest reader
    parser.item()
}

struct Parser<'a> {
    rest: &'a [u8],
    references: Vec<Data<'a>>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..count).ok_or(Error::Malformed("it ends early"))
    }

    fn int(&mut self) -> Result<i32> {
        let (bytes, rest) =
            self.rest.split_first_chunk().ok_or(Error::Malformed("it ends early"))?;
        self.rest = rest;
        Ok(i32::from_ne_bytes(*bytes))
    }

    /// Every element takes a byte at least, which bounds what a wrong length can allocate.
    fn length(&mut self) -> Result<usize> {
        let length = match self.int()? {
            -1 => i64::from(self.int()?) << 32 | i64::from(self.int()?.cast_unsigned()),
            short => short.into(),
        };
        let fits = usize::try_from(length).ok().filter(|&length| length <= self.rest.len());
        fits.ok_or(Error::Malformed("a length is out of range"))
    }

    fn numbers<const WIDTH: usize>(&mut self) -> Result<Numbers<'a, WIDTH>> {
        let length = self.length()?;
        Ok(Numbers(self.take(length * WIDTH)?.as_chunks().0))
    }

    fn bytes(&mut self) -> Result<&'a [u8]> {
        let length = self.length()?;
        self.take(length)
    }

    fn text(&mut self) -> Result<Option<Text<'a>>> {
        let flags = self.int()?;
        if flags & 0xFF != CHARS {
            return Err(Error::Malformed("a string is missing"));
        }
        match usize::try_from(self.int()?) {
            Ok(length) => Ok(Some(Text { bytes: self.take(length)?, latin1: flags & LATIN1 != 0 })),
            Err(_) => Ok(None),
        }
    }

    fn repeated<T>(&mut self, read: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let length = self.length()?;
        let mut items = Vec::with_capacity(length.min(1 << 16));
        for _ in 0..length {
            items.push(read(self)?);
        }
        Ok(items)
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_DEPTH {
            return Err(Error::Unfit(format!(
                "an R object is nested over {MAX_DEPTH} levels deep"
            )));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    fn item(&mut self) -> Result<Value<'a>> {
        let flags = self.int()?;
        self.nested(|parser| parser.item_with(flags))
    }

    fn item_with(&mut self, flags: i32) -> Result<Value<'a>> {
        let data = match flags & 0xFF {
            NULL => return Ok(Value::default()),
            REFERENCE => return self.reference(flags).map(Value::from),
            LOGICAL => Data::Logical(self.numbers()?),
            INTEGER => Data::Integer(self.numbers()?),
            DOUBLE => Data::Double(self.numbers()?),
            STRINGS => Data::Strings(self.repeated(Self::text)?),
            RAW => Data::Raw(self.bytes()?),
            LIST => Data::List(self.repeated(Self::item)?),
            SYMBOL => {
                let symbol = Data::Symbol(self.text()?.map_or(b"NA", |text| text.bytes));
                self.references.push(symbol.clone());
                symbol
            }
            ENVIRONMENT => return self.environment().map(Value::from),
            PAIRLIST | CALL | CLOSURE | PROMISE | DOTS => {
                self.pairs_with(flags)?;
                let kind = if flags & 0xFF == CLOSURE { "function" } else { "language" };
                return Ok(Data::Other(kind).into());
            }
            kind => Data::Other(self.skip_other(kind)?),
        };
        let attributes = if flags & HAS_ATTRIBUTES == 0 { Vec::new() } else { self.pairs()? };
        Ok(Value { data, attributes })
    }

    fn skip_other(&mut self, kind: i32) -> Result<&'static str> {
        match kind {
            BASE_ENVIRONMENT | EMPTY_ENVIRONMENT | GLOBAL_ENVIRONMENT | BASE_NAMESPACE => {
                Ok("a built-in environment")
            }
            MISSING_ARGUMENT | UNBOUND => Ok("a missing value"),
            S4 => Ok("an S4 object"),
            COMPLEX => self.numbers::<16>().map(|_| "complex"),
            EXPRESSIONS => self.repeated(Self::item).map(|_| "expression"),
            SPECIAL | BUILTIN => self.bytes().map(|_| "function"),
            PACKAGE | NAMESPACE => {
                self.int()?;
                self.repeated(Self::text)?;
                Ok(self.remember("a package environment"))
            }
            WEAK_REFERENCE => Ok(self.remember("a weak reference")),
            EXTERNAL_POINTER => {
                let name = self.remember("externalptr");
                self.item()?;
                self.item().map(|_| name)
            }
            BYTECODE => {
                self.int()?;
                self.skip_bytecode().map(|()| "bytecode")
            }
            _ => Err(Error::Malformed("an object has an unknown type")),
        }
    }

    fn remember(&mut self, name: &'static str) -> &'static str {
        self.references.push(Data::Other(name));
        name
    }

    fn reference(&mut self, flags: i32) -> Result<Data<'a>> {
        let index = match flags >> 8 {
            0 => self.int()?,
            packed => packed,
        };
        let index = usize::try_from(index).ok().and_then(|index| index.checked_sub(1));
        let found = index.and_then(|index| self.references.get(index));
        found.cloned().ok_or(Error::Malformed("a reference leads nowhere"))
    }

    fn pairs(&mut self) -> Result<Pairs<'a>> {
        let flags = self.int()?;
        self.nested(|parser| parser.pairs_with(flags))
    }

    /// The tagged cells of a pairlist. It loops along the list, which can be long.
    fn pairs_with(&mut self, mut flags: i32) -> Result<Pairs<'a>> {
        let mut pairs = Vec::new();
        while matches!(flags & 0xFF, PAIRLIST | CALL | CLOSURE | PROMISE | DOTS) {
            if flags & HAS_ATTRIBUTES != 0 {
                self.pairs()?;
            }
            let tag = if flags & HAS_TAG == 0 { Data::Null } else { self.item()?.data };
            let value = self.item()?;
            if let Data::Symbol(name) = tag {
                pairs.push((name, value));
            }
            flags = self.int()?;
        }
        self.nested(|parser| parser.item_with(flags))?;
        Ok(pairs)
    }

    fn environment(&mut self) -> Result<Data<'a>> {
        let slot = self.references.len();
        self.remember("an environment that holds itself");
        self.int()?; // whether it is locked
        self.item()?; // its parent
        let mut bindings = self.pairs()?;
        if self.int()? & 0xFF == LIST {
            bindings.extend(self.repeated(Self::pairs)?.into_iter().flatten());
        }
        self.pairs()?; // its attributes
        bindings.sort_by_key(|(name, _)| *name);
        self.references[slot] = Data::Environment(bindings.into());
        Ok(self.references[slot].clone())
    }

    fn skip_bytecode(&mut self) -> Result<()> {
        self.item()?;
        for _ in 0..self.length()? {
            match self.int()? {
                BYTECODE => self.nested(Self::skip_bytecode)?,
                kind => self.skip_constant(kind)?,
            }
        }
        Ok(())
    }

    /// Calls among the constants of bytecode have a format of their own, which shares cells.
    fn skip_constant(&mut self, mut kind: i32) -> Result<()> {
        loop {
            if kind == BYTECODE_DEFINITION {
                self.int()?;
                kind = self.int()?;
            }
            match kind {
                BYTECODE_REFERENCE => return self.int().map(drop),
                CALL_WITH_ATTRIBUTES | PAIRLIST_WITH_ATTRIBUTES => drop(self.item()?),
                CALL | PAIRLIST => {}
                _ => return self.item().map(drop),
            }
            self.item()?; // the tag
            let head = self.int()?;
            self.nested(|parser| parser.skip_constant(head))?;
            kind = self.int()?;
        }
    }
}
