//! What orc-rust does not pass on from a file's footers, and what it must not see there.
//!
//! It drops the calendar and the attributes of types. It panics on a writer's zone that only Java
//! knows, such as `PST`, and has no summer time after 2099. So it gets each stripe without its zone.

use std::io::{self, Read};

use bytes::Bytes;
use orc_prost::Message;
use orc_rust::compression::{Compression, Decompressor};
use orc_rust::proto::{Footer, PostScript, StripeFooter};
use orc_rust::stripe::StripeMetadata;

use crate::storage::{OpenFile, Reader};

/// What orc-rust asks for first. It holds the footers of most files.
const TAIL_BYTES: u64 = 16 << 10;
/// A block's header has 23 bits for its length.
const LARGEST_BLOCK: usize = 1 << 22;

/// A file's bytes, as orc-rust is to see them.
#[derive(Clone)]
pub(super) struct Chunks {
    file: OpenFile,
    /// Fetched once, though the reader of each stripe wants it.
    tail: Bytes,
    /// The offset of a stripe's footer, and what stands in for that.
    stripe_footer: Option<(u64, Bytes)>,
}

fn decode<M: Message + Default>(bytes: Bytes, compression: Option<Compression>) -> io::Result<M> {
    let mut plain = Vec::new();
    Decompressor::new(bytes, compression, Vec::new()).read_to_end(&mut plain)?;
    M::decode(plain.as_slice()).map_err(io::Error::other)
}

impl Chunks {
    pub fn new(file: OpenFile) -> io::Result<Self> {
        let length = file.size.min(TAIL_BYTES);
        Ok(Self { tail: file.bytes(file.size - length, length)?, file, stripe_footer: None })
    }

    fn stored(&self, start: u64, length: u64) -> io::Result<Bytes> {
        match start.checked_sub(self.file.size - self.tail.len() as u64) {
            Some(offset) if offset.saturating_add(length) <= self.tail.len() as u64 => {
                Ok(self.tail.slice(offset as usize..(offset + length) as usize))
            }
            _ => self.file.bytes(start, length),
        }
    }

    /// The file ends in its footer, its postscript, and one byte with the postscript's length.
    pub fn file_footer(&self, compression: Option<Compression>) -> io::Result<Footer> {
        let length = u64::from(self.tail.last().copied().unwrap_or(0));
        let start = self.file.size.saturating_sub(length + 1);
        let postscript: PostScript = decode(self.stored(start, length)?, None)?;
        let length = postscript.footer_length();
        decode(self.stored(start.saturating_sub(length), length)?, compression)
    }

    /// The same file, with a stripe that names no zone, and the zone that it did name.
    pub fn without_zone(
        &self,
        stripe: &StripeMetadata,
        compression: Option<Compression>,
    ) -> io::Result<(Self, Option<String>)> {
        let stored = self.stored(stripe.footer_offset(), stripe.footer_length())?;
        let mut footer: StripeFooter = decode(stored, compression)?;
        let zone = footer.writer_timezone.take().filter(|zone| !zone.is_empty());
        let mut bytes = Vec::new();
        for block in footer.encode_to_vec().chunks(LARGEST_BLOCK) {
            if compression.is_some() {
                // The lowest bit says that the block is not compressed.
                bytes.extend_from_slice(&((block.len() as u32) << 1 | 1).to_le_bytes()[..3]);
            }
            bytes.extend_from_slice(block);
        }
        let stripe_footer = Some((stripe.footer_offset(), bytes.into()));
        Ok((Self { stripe_footer, ..self.clone() }, zone))
    }
}

impl orc_rust::reader::ChunkReader for Chunks {
    type T = Reader;

    fn len(&self) -> u64 {
        self.file.size
    }

    fn get_read(&self, start: u64) -> io::Result<Reader> {
        Ok(self.file.reader(start))
    }

    fn get_bytes(&self, start: u64, length: u64) -> io::Result<Bytes> {
        // An empty stream, or the file's tail, can start at the same place.
        let is_footer = length > 0 && start.saturating_add(length) < self.file.size;
        match &self.stripe_footer {
            Some((offset, footer)) if *offset == start && is_footer => Ok(footer.clone()),
            _ => self.stored(start, length),
        }
    }
}
