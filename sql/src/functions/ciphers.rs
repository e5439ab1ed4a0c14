//! AES in Spark's layout: the initialisation vector, if the mode has one, and then the ciphertext.

use aes::cipher::block_padding::Pkcs7;
use aes::cipher::consts::{U12, U16};
use aes::cipher::{
    BlockCipher, BlockDecrypt, BlockDecryptMut, BlockEncrypt, BlockEncryptMut, BlockSizeUser,
    InnerIvInit, KeyInit,
};
use aes::{Aes128, Aes192, Aes256};
use aes_gcm::{AeadInPlace, AesGcm};

use super::{Function, Row, Value, strict};
use crate::error::bail;
use crate::{Result, SqlError};

const BLOCK: usize = 16;

pub(super) const TABLE: &[Function] = &[
    strict("aes_encrypt", "binary, binary, string=GCM, string=DEFAULT, binary='', binary=''", run),
    strict("aes_decrypt", "binary, binary, string=GCM, string=DEFAULT, binary=''", run),
    strict("try_aes_decrypt", "binary, binary, string=GCM, string=DEFAULT, binary='' -> 0?", |r| {
        Ok(run(r).unwrap_or_default())
    }),
];

#[derive(Debug, Clone, Copy, PartialEq)]
enum Mode {
    Ecb,
    Cbc,
    Gcm,
}

impl Mode {
    fn new(mode: &str, padding: &str) -> Result<Self> {
        Ok(match (mode.to_uppercase().as_str(), padding.to_uppercase().as_str()) {
            ("ECB", "PKCS" | "DEFAULT") => Self::Ecb,
            ("CBC", "PKCS" | "DEFAULT") => Self::Cbc,
            ("GCM", "NONE" | "DEFAULT") => Self::Gcm,
            _ => bail!(
                "AES has no mode {mode} with the padding {padding}; ECB and CBC take PKCS, and GCM takes NONE"
            ),
        })
    }

    fn vector_length(self) -> usize {
        match self {
            Self::Ecb => 0,
            Self::Cbc => BLOCK,
            Self::Gcm => 12,
        }
    }
}

fn run(row: &Row<'_>) -> Result<Value> {
    match row.get(1).bytes().len() {
        24 => run_with::<Aes192>(row),
        32 => run_with::<Aes256>(row),
        _ => run_with::<Aes128>(row),
    }
}

fn run_with<C>(row: &Row<'_>) -> Result<Value>
where
    C: BlockCipher + BlockSizeUser<BlockSize = U16> + BlockEncrypt + BlockDecrypt + KeyInit,
{
    let key = row.get(1).bytes();
    let Ok(cipher) = C::new_from_slice(key) else {
        bail!("an AES key has 16, 24 or 32 bytes, not {}", key.len());
    };
    let mode = Mode::new(row.text(2), row.text(3))?;
    let associated = row.get(row.values.len() - 1).bytes();
    if mode != Mode::Gcm && !associated.is_empty() {
        bail!("only the AES mode GCM takes additional authenticated data");
    }
    let input = row.get(0).bytes();
    let output = if row.name() == "aes_encrypt" {
        let vector = vector(mode, row.get(4).bytes())?;
        encrypt(cipher, mode, input, &vector, associated).map(|sealed| [vector, sealed].concat())
    } else {
        decrypt(cipher, mode, input, associated)
    };
    output.map(Value::Bytes).ok_or_else(|| {
        SqlError::Analysis(format!("{} failed: the input does not fit the key or mode", row.name()))
    })
}

/// The given initialisation vector, or a random one.
fn vector(mode: Mode, given: &[u8]) -> Result<Vec<u8>> {
    let length = mode.vector_length();
    match given.len() {
        0 => Ok(std::iter::repeat_with(rand::random::<u8>).take(length).collect()),
        other if other == length => Ok(given.to_vec()),
        other => {
            bail!("this AES mode takes an initialisation vector of {length} bytes, not {other}")
        }
    }
}

fn encrypt<C>(cipher: C, mode: Mode, plain: &[u8], iv: &[u8], associated: &[u8]) -> Option<Vec<u8>>
where
    C: BlockCipher + BlockSizeUser<BlockSize = U16> + BlockEncrypt,
{
    let mut buffer = [plain, &[0; BLOCK]].concat();
    let sealed = match mode {
        Mode::Ecb => cipher.encrypt_padded::<Pkcs7>(&mut buffer, plain.len()).ok()?,
        Mode::Cbc => cbc::Encryptor::inner_iv_slice_init(cipher, iv)
            .ok()?
            .encrypt_padded_mut::<Pkcs7>(&mut buffer, plain.len())
            .ok()?,
        Mode::Gcm => {
            let (text, tag) = buffer.split_at_mut(plain.len());
            let gcm = AesGcm::<C, U12>::from(cipher);
            tag.copy_from_slice(&gcm.encrypt_in_place_detached(iv.into(), associated, text).ok()?);
            &buffer[..]
        }
    };
    Some(sealed.to_vec())
}

fn decrypt<C>(cipher: C, mode: Mode, input: &[u8], associated: &[u8]) -> Option<Vec<u8>>
where
    C: BlockCipher + BlockSizeUser<BlockSize = U16> + BlockEncrypt + BlockDecrypt,
{
    let (iv, sealed) = input.split_at_checked(mode.vector_length())?;
    let mut buffer = sealed.to_vec();
    let plain: &[u8] = match mode {
        Mode::Ecb | Mode::Cbc if sealed.is_empty() => &[],
        Mode::Ecb => cipher.decrypt_padded::<Pkcs7>(&mut buffer).ok()?,
        Mode::Cbc => cbc::Decryptor::inner_iv_slice_init(cipher, iv)
            .ok()?
            .decrypt_padded_mut::<Pkcs7>(&mut buffer)
            .ok()?,
        Mode::Gcm => {
            let (text, tag) = buffer.split_at_mut(sealed.len().checked_sub(BLOCK)?);
            let gcm = AesGcm::<C, U12>::from(cipher);
            gcm.decrypt_in_place_detached(iv.into(), associated, text, (&*tag).into()).ok()?;
            text
        }
    };
    Some(plain.to_vec())
}
