//! Hadoop's files of tokens.

use prost::Message;

use super::hadoop::{Credentials, Token};
use crate::Result;
use crate::error::{Context, refuse};

const MAGIC: &[u8] = b"HDTS";
const WRITABLE_FORMAT: u8 = 0;
const PROTOBUF_FORMAT: u8 = 1;

/// The token with which an ApplicationMaster signs in. Its node has put that in a file.
pub(super) fn of_application_master() -> Result<Token> {
    let path = std::env::var("HADOOP_TOKEN_FILE_LOCATION");
    let path = path.context("YARN has named no file in HADOOP_TOKEN_FILE_LOCATION")?;
    let bytes = std::fs::read(&path).context(format!("cannot read {path}"))?;
    let Some(tokens) = parse(&bytes) else { refuse!("{path} is not a file of Hadoop's tokens") };
    match tokens.into_iter().find(|token| token.kind == "YARN_AM_RM_TOKEN") {
        Some(token) => Ok(token),
        None => refuse!("{path} has no token for the ResourceManager"),
    }
}

fn parse(file: &[u8]) -> Option<Vec<Token>> {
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

/// A small number is one byte. Otherwise the bytes from 0x8f down say that 1 to 8 more follow.
fn count(rest: &mut &[u8]) -> Option<usize> {
    match *rest.split_off_first()? {
        small @ ..0x80 => Some(small.into()),
        marker @ 0x88..0x90 => {
            let digits = rest.split_off(..usize::from(0x90 - marker))?;
            Some(digits.iter().fold(0, |number, digit| number << 8 | usize::from(*digit)))
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::super::hadoop::NamedToken;
    use super::*;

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
        for file in [writable, protobuf] {
            assert_eq!(parse(&file), Some(vec![token.clone()]));
            assert!((0..file.len()).all(|end| parse(&file[..end]).is_none()));
        }
    }
}
