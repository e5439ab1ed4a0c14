//! Hadoop's files of tokens.

use prost::Message;

use crate::Token;
use crate::messages::Credentials;

const MAGIC: &[u8] = b"HDTS";
const WRITABLE_FORMAT: u8 = 0;
const PROTOBUF_FORMAT: u8 = 1;
/// The first byte of a number that has 1 to 8 more is this, less their count.
const LONG_NUMBER: u8 = 0x90;

/// A file with these tokens, in the format that every Hadoop reads.
pub fn encode(tokens: &[Token]) -> Vec<u8> {
    let mut file = [MAGIC, &[WRITABLE_FORMAT]].concat();
    put_number(tokens.len(), &mut file);
    for Token { identifier, password, kind, service } in tokens {
        // The service is the token's name in the file too.
        for field in [service.as_bytes(), identifier, password, kind.as_bytes(), service.as_bytes()]
        {
            put_number(field.len(), &mut file);
            file.extend(field);
        }
    }
    // No secret keys follow.
    put_number(0, &mut file);
    file
}

fn put_number(number: usize, file: &mut Vec<u8>) {
    let digits = (number as u64).to_be_bytes();
    let zeros = (number as u64).leading_zeros() as usize / 8;
    match number {
        ..0x80 => file.push(number as u8),
        _ => {
            file.extend([&[LONG_NUMBER - (digits.len() - zeros) as u8], &digits[zeros..]].concat())
        }
    }
}

/// When a delegation token was issued, and when it can no longer be renewed, in milliseconds.
pub(crate) fn lifetime(token: &Token) -> Option<(u64, u64)> {
    let (_version, mut rest) = token.identifier.split_first()?;
    for _name in ["owner", "renewer", "real user"] {
        field(&mut rest)?;
    }
    let issued = count(&mut rest)? as u64;
    Some((issued, count(&mut rest)? as u64))
}

/// The tokens in a file, unless it is damaged.
pub fn decode(file: &[u8]) -> Option<Vec<Token>> {
    match file.strip_prefix(MAGIC)?.split_first()? {
        (&WRITABLE_FORMAT, mut rest) => (0..count(&mut rest)?).map(|_| token(&mut rest)).collect(),
        (&PROTOBUF_FORMAT, rest) => {
            let all = Credentials::decode_length_delimited(rest).ok()?;
            Some(all.tokens.into_iter().map(|named| named.token).collect())
        }
        _ => None,
    }
}

fn token(rest: &mut &[u8]) -> Option<Token> {
    let _alias = field(rest)?;
    Some(Token {
        identifier: field(rest)?,
        password: field(rest)?,
        kind: String::from_utf8(field(rest)?).ok()?,
        service: String::from_utf8(field(rest)?).ok()?,
    })
}

fn field(rest: &mut &[u8]) -> Option<Vec<u8>> {
    let length = count(rest)?;
    rest.split_off(..length).map(Vec::from)
}

fn count(rest: &mut &[u8]) -> Option<usize> {
    match *rest.split_off_first()? {
        small @ ..0x80 => Some(small.into()),
        marker @ 0x88..LONG_NUMBER => {
            let digits = rest.split_off(..usize::from(LONG_NUMBER - marker))?;
            Some(digits.iter().fold(0, |number, digit| number << 8 | usize::from(*digit)))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::messages::NamedToken;

    #[test]
    fn reads_both_formats_and_refuses_a_file_that_is_cut_short() {
        let token = Token {
            identifier: vec![7; 300],
            password: b"pw".into(),
            kind: "K".into(),
            service: String::new(),
        };
        let writable =
            [b"HDTS\0\x01\x01a\x8e\x01\x2c", token.identifier.as_slice(), b"\x02pw\x01K\0"]
                .concat();
        let all = Credentials { tokens: vec![NamedToken { token: token.clone() }] };
        let protobuf = [b"HDTS\x01", all.encode_length_delimited_to_vec().as_slice()].concat();
        assert_eq!(decode(&encode(std::slice::from_ref(&token))), Some(vec![token.clone()]));
        for file in [writable, protobuf] {
            assert_eq!(decode(&file), Some(vec![token.clone()]));
            assert!((0..file.len()).all(|end| decode(&file[..end]).is_none()));
        }
    }
}
