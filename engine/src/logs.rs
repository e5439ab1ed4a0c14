//! The end of this process's log, for the master's pages.

use std::collections::VecDeque;
use std::io::{self, Write};

use parking_lot::Mutex;

const KEPT_BYTES: usize = 128 << 10;

static TAIL: Mutex<VecDeque<u8>> = Mutex::new(VecDeque::new());

/// Writes to the error stream, and remembers the latest of that.
pub struct Log;

impl Log {
    /// The latest lines.
    pub fn tail() -> String {
        String::from_utf8_lossy(TAIL.lock().make_contiguous()).into()
    }
}

impl Write for Log {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut tail = TAIL.lock();
        tail.extend(bytes);
        let excess = tail.len().saturating_sub(KEPT_BYTES);
        tail.drain(..excess);
        drop(tail);
        io::stderr().write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
