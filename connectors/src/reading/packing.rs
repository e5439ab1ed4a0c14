//! The compressions of text files.

use std::io::{self, BufRead, Cursor, Read};

use crate::storage::Location;

/// Hadoop's blocks are 256 KiB unless it is told otherwise.
const LARGEST_BLOCK: usize = 256 << 20;

pub(super) enum Packing {
    Gzip,
    Bzip2,
    Zstd,
    Deflate,
    Snappy,
}

impl Packing {
    /// By a file's first bytes, or for Hadoop's own two, which have no clear mark, by its name.
    pub fn of(path: &Location, start: &[u8]) -> Option<Self> {
        match start {
            [0x1F, 0x8B, ..] => Some(Self::Gzip),
            [b'B', b'Z', b'h', _, 0x31, 0x41, 0x59, 0x26, ..]
            | [b'B', b'Z', b'h', _, 0x17, 0x72, ..] => Some(Self::Bzip2),
            [0x28, 0xB5, 0x2F, 0xFD, ..] => Some(Self::Zstd),
            _ if path.name().ends_with(".deflate") => Some(Self::Deflate),
            _ if path.name().ends_with(".snappy") => Some(Self::Snappy),
            _ => None,
        }
    }

    pub fn unpack(self, packed: Box<dyn BufRead>) -> io::Result<Box<dyn Read>> {
        Ok(match self {
            Self::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(packed)),
            Self::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(packed)),
            Self::Zstd => Box::new(zstd::Decoder::with_buffer(packed)?),
            Self::Deflate => Box::new(Zlib(flate2::bufread::ZlibDecoder::new(packed))),
            Self::Snappy => Box::new(HadoopSnappy { packed, left: 0, chunk: Cursor::default() }),
        })
    }
}

/// Streams of zlib, one after another, as files that were joined have them.
struct Zlib(flate2::bufread::ZlibDecoder<Box<dyn BufRead>>);

impl Read for Zlib {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.0.read(buffer)?;
            if count > 0 || buffer.is_empty() || self.0.get_mut().fill_buf()?.is_empty() {
                return Ok(count);
            }
            let rest = self.0.reset(Box::new(io::empty()));
            self.0.reset(rest);
        }
    }
}

/// Blocks that each have their plain length, and then chunks that each have their packed length.
struct HadoopSnappy {
    packed: Box<dyn BufRead>,
    /// The plain bytes of this block that are still to be unpacked.
    left: usize,
    chunk: Cursor<Vec<u8>>,
}

impl HadoopSnappy {
    fn length(&mut self) -> io::Result<usize> {
        let mut bytes = [0; 4];
        self.packed.read_exact(&mut bytes)?;
        let length = u32::from_be_bytes(bytes) as usize;
        if length > LARGEST_BLOCK { Err(not_snappy()) } else { Ok(length) }
    }
}

fn not_snappy() -> io::Error {
    io::Error::other("it is not in the blocks of Hadoop's snappy")
}

impl Read for HadoopSnappy {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.chunk.fill_buf()?.is_empty() {
            if self.left == 0 {
                if self.packed.fill_buf()?.is_empty() {
                    return Ok(0);
                }
                self.left = self.length()?;
                continue;
            }
            let mut packed = vec![0; self.length()?];
            self.packed.read_exact(&mut packed)?;
            let length = snap::raw::decompress_len(&packed)?;
            self.left = self.left.checked_sub(length).ok_or_else(not_snappy)?;
            self.chunk = Cursor::new(snap::raw::Decoder::new().decompress_vec(&packed)?);
        }
        self.chunk.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn unpacked(packing: Packing, bytes: &[u8]) -> io::Result<String> {
        io::read_to_string(packing.unpack(Box::new(Cursor::new(bytes.to_vec())))?)
    }

    #[test]
    fn joined_streams_are_read_whole_and_cut_ones_are_errors() -> io::Result<()> {
        let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
        encoder.write_all(b"line\n")?;
        let deflated = encoder.finish()?.repeat(2);
        assert_eq!(unpacked(Packing::Deflate, &deflated)?, "line\nline\n");
        assert!(unpacked(Packing::Deflate, &deflated[..deflated.len() - 6]).is_err());

        let chunk = snap::raw::Encoder::new().compress_vec(b"line\n")?;
        let chunk = [&(chunk.len() as u32).to_be_bytes(), &chunk[..]].concat();
        let block = [&10_u32.to_be_bytes(), &chunk[..], &chunk].concat();
        assert_eq!(unpacked(Packing::Snappy, &block.repeat(2))?, "line\n".repeat(4));
        assert!(unpacked(Packing::Snappy, &block[..4 + chunk.len()]).is_err());
        Ok(())
    }
}
