//! Hashes, and encodings of bytes.

use base64::engine::general_purpose::{GeneralPurpose, NO_PAD, STANDARD};
use base64::{Engine, alphabet};
use bigdecimal::num_bigint::BigInt;
use datafusion_spark::function::hash as spark;
use encoding_rs::Encoding;

use super::{Body, Call, Function, Row, Value, row, ruled, strict, with_body};
use crate::error::bail;
use crate::{Result, SqlType, StructField};

pub(super) const TABLE: &[Function] = &[
    with_body("md5", "binary -> string", Body::Borrowed(datafusion::functions::crypto::md5)),
    with_body("sha1 sha", "binary -> string", Body::Borrowed(spark::sha1)),
    with_body("sha2", "binary, int -> string?", Body::Borrowed(spark::sha2)),
    with_body("crc32", "binary -> bigint", Body::Borrowed(spark::crc32)),
    ruled("xxhash64", xxhash_type, Body::Borrowed(spark::xxhash64)),
    with_body("_hashed", "", Body::Strict(row!(|r| hashed(r.get(0), r.type_of(0))))),
    ruled(
        "hash",
        |call| hash_type(call, SqlType::Integer),
        Body::Lenient(row!(|r| {
            r.values
                .iter()
                .enumerate()
                .fold(42, |seed, (index, value)| hash(value, r.type_of(index), seed))
        })),
    ),
    // Like Java's MIME encoder, in lines of 76 characters.
    strict(
        "base64",
        "binary -> string",
        row!(|r| r
            .get(0)
            .bytes()
            .chunks(57)
            .map(|line| STANDARD.encode(line))
            .collect::<Vec<_>>()
            .join("\r\n")),
    ),
    strict("unbase64", "string -> binary", |r| match unbase64(r.text(0)) {
        Some(bytes) => Ok(bytes.into()),
        None => bail!("'{:.60}' is not base64; try_to_binary gives null instead", r.text(0)),
    }),
    ruled(
        "hex",
        |call| {
            call.signature(if call.type_of(0).is_numeric() {
                "bigint -> string"
            } else {
                "string or binary -> string"
            })
        },
        Body::Strict(|r| {
            Ok(if let Value::Int(number) = r.get(0) {
                format!("{number:X}")
            } else {
                hex(r.get(0).bytes())
            }
            .into())
        }),
    ),
    strict("unhex", "string -> binary?", row!(|r| unhex(r.text(0)))),
    strict("to_binary try_to_binary", "string, string=hex -> binary?", to_binary),
    strict("encode", "string, string -> binary", |r| {
        encode(r.text(0), r.text(1)).map(Value::Bytes)
    }),
    strict("_decode", "binary, string -> string", |r| {
        decode(r.get(0).bytes(), r.text(1)).map(Value::Text)
    }),
];

fn hash_type(call: &mut Call<'_>, output: SqlType) -> Result<SqlType> {
    call.nullable = Some(false);
    call.signature("hashable, hashable*").map(|_| output)
}

fn xxhash_type(call: &mut Call<'_>) -> Result<SqlType> {
    hash_type(call, SqlType::Long)?;
    for arg in &mut call.args {
        let to = hashed_type(&arg.data_type);
        if to.to_arrow() != arg.data_type.to_arrow() {
            *arg =
                call.context.kernel("_hashed", vec![arg.clone()], Vec::new(), to)?.named(&arg.name);
        }
    }
    Ok(SqlType::Long)
}

/// The type as which Spark hashes a value. The library takes no intervals, and has other bytes for
/// a long decimal.
fn hashed_type(data_type: &SqlType) -> SqlType {
    let row = |parts: Vec<SqlType>| {
        let field = |(index, part): (usize, _)| StructField::new(index.to_string(), part);
        SqlType::Struct(parts.into_iter().enumerate().map(field).collect())
    };
    match data_type {
        SqlType::Decimal { precision: 19.., .. } => SqlType::Binary,
        SqlType::Interval(..) if data_type.is_months() => SqlType::Integer,
        SqlType::Interval(..) => SqlType::Long,
        SqlType::CalendarInterval => row(vec![SqlType::Long, SqlType::Integer, SqlType::Integer]),
        SqlType::Array { element, .. } => SqlType::array(hashed_type(element)),
        SqlType::Struct(_) => row(data_type.parts().into_iter().map(hashed_type).collect()),
        other => other.clone(),
    }
}

/// A value as its [`hashed_type`].
fn hashed(value: &Value, data_type: &SqlType) -> Value {
    match data_type {
        _ if value.is_null() => Value::Null,
        SqlType::Decimal { precision: 19.., .. } => {
            BigInt::from(value.digits()).to_signed_bytes_be().into()
        }
        SqlType::CalendarInterval => {
            let parts = value.interval(data_type);
            [parts.micros, parts.days, parts.months].into_iter().collect()
        }
        _ if data_type.is_nested() => {
            let parts = value.list().iter().zip(data_type.parts().into_iter().cycle());
            parts.map(|(part, of)| hashed(part, of)).collect()
        }
        _ => value.clone(),
    }
}

pub(super) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect()
}

pub(crate) fn unhex(text: &str) -> Option<Vec<u8>> {
    let digits = text.chars().map(|digit| digit.to_digit(16)).collect::<Option<Vec<_>>>()?;
    Some(
        digits
            .rchunks(2)
            .rev()
            .map(|pair| pair.iter().fold(0, |byte, digit| byte * 16 + digit) as u8)
            .collect(),
    )
}

/// Like Java's MIME decoder, which passes over foreign characters and spare bits.
fn unbase64(text: &str) -> Option<Vec<u8>> {
    let engine =
        GeneralPurpose::new(&alphabet::STANDARD, NO_PAD.with_decode_allow_trailing_bits(true));
    engine.decode(text.replace(|c| !is_base64_digit(c), "")).ok()
}

fn is_base64_digit(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '+' || character == '/'
}

/// Only white space may be added, and padding must complete the last four characters.
fn is_strict_base64(text: &str) -> bool {
    let compact = text.replace(char::is_whitespace, "");
    let digits = compact.trim_end_matches('=');
    let padding = compact.len() - digits.len();
    digits.chars().all(is_base64_digit)
        && (padding == 0 || (padding <= 2 && compact.len().is_multiple_of(4)))
}

fn to_binary(row: &Row<'_>) -> Result<Value> {
    let bytes = match row.text(1).to_lowercase().as_str() {
        "hex" => unhex(row.text(0)),
        "base64" => unbase64(row.text(0)).filter(|_| is_strict_base64(row.text(0))),
        "utf-8" | "utf8" => Some(row.text(0).into()),
        _ => None,
    };
    if bytes.is_none() && row.name() == "to_binary" {
        bail!(
            "'{}' cannot be read as {}; the formats are hex, base64 and utf-8",
            row.text(0),
            row.text(1)
        );
    }
    Ok(bytes.into())
}

fn charset(name: &str) -> Result<&'static Encoding> {
    match Encoding::for_label_no_replacement(name.as_bytes()) {
        Some(encoding) => Ok(encoding),
        None => bail!("the character set '{name}' is not supported"),
    }
}

fn encode(text: &str, name: &str) -> Result<Vec<u8>> {
    let narrow = |last: u8| {
        text.chars()
            .map(|c| u8::try_from(c).ok().filter(|&byte| byte <= last).unwrap_or(b'?'))
            .collect()
    };
    Ok(match name.to_uppercase().as_str() {
        "US-ASCII" => narrow(0x7F),
        "ISO-8859-1" => narrow(0xFF),
        _ if text.is_empty() => Vec::new(),
        "UTF-32" | "UTF-32BE" => text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
        "UTF-16" => {
            std::iter::once(0xFEFF).chain(text.encode_utf16()).flat_map(u16::to_be_bytes).collect()
        }
        "UTF-16BE" => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        "UTF-16LE" => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ => charset(name)?.encode(text).0.into(),
    })
}

fn decode(bytes: &[u8], name: &str) -> Result<String> {
    Ok(match name.to_uppercase().as_str() {
        "US-ASCII" => {
            let character = |&byte: &u8| {
                if byte.is_ascii() { byte.into() } else { char::REPLACEMENT_CHARACTER }
            };
            bytes.iter().map(character).collect()
        }
        "ISO-8859-1" => bytes.iter().copied().map(char::from).collect(),
        "UTF-16" => encoding_rs::UTF_16BE.decode(bytes).0.into(),
        _ => charset(name)?.decode_without_bom_handling(bytes).0.into(),
    })
}

fn hash(value: &Value, data_type: &SqlType, seed: u32) -> u32 {
    let parts = data_type.parts();
    let x = if value.float().is_nan() { f64::NAN } else { value.float() + 0.0 };
    match data_type {
        _ if value.is_null() => seed,
        SqlType::Boolean => murmur3(&i32::from(value.is_true()).to_le_bytes(), seed),
        SqlType::Float => murmur3(&(x as f32).to_le_bytes(), seed),
        SqlType::Double => murmur3(&x.to_le_bytes(), seed),
        SqlType::String | SqlType::Binary => murmur3(value.bytes(), seed),
        SqlType::Decimal { precision: 19.., .. } | SqlType::CalendarInterval => {
            hash(&hashed(value, data_type), &hashed_type(data_type), seed)
        }
        _ if data_type.is_nested() => value
            .list()
            .iter()
            .zip(parts.iter().cycle())
            .fold(seed, |seed, (item, part)| hash(item, part, seed)),
        _ if data_type.bits().is_some_and(|bits| bits < 64)
            || *data_type == SqlType::Date
            || data_type.is_months() =>
        {
            murmur3(&(value.int() as i32).to_le_bytes(), seed)
        }
        _ => murmur3(&(value.digits() as i64).to_le_bytes(), seed),
    }
}

/// MurmurHash3 as Spark has it, which mixes each byte of the tail as a word of its own.
pub fn murmur3(bytes: &[u8], seed: u32) -> u32 {
    let (words, tail) = bytes.as_chunks();
    let words = words
        .iter()
        .map(|word| u32::from_le_bytes(*word))
        .chain(tail.iter().map(|&byte| byte as i8 as u32));
    let mixed = words.fold(seed, |hash, word| {
        let word = word.wrapping_mul(0xcc9e_2d51).rotate_left(15).wrapping_mul(0x1b87_3593);
        (hash ^ word).rotate_left(13).wrapping_mul(5).wrapping_add(0xe654_6b64)
    });
    let mut hash = mixed ^ bytes.len() as u32;
    hash = (hash ^ hash >> 16).wrapping_mul(0x85eb_ca6b);
    hash = (hash ^ hash >> 13).wrapping_mul(0xc2b2_ae35);
    hash ^ hash >> 16
}
