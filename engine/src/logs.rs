//! This process's log: how much it says, and its end for the master's pages.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::OnceLock;

use parking_lot::Mutex;

const KEPT_BYTES: usize = 128 << 10;

static TAIL: Mutex<VecDeque<u8>> = Mutex::new(VecDeque::new());

type LevelSetter = Box<dyn Fn(Option<&str>) + Send + Sync>;
static SET_LEVEL: OnceLock<LevelSetter> = OnceLock::new();

/// Writes to the error stream, and remembers the latest of that.
pub struct Log;

impl Log {
    /// Says how the level is changed. Only the program that has set up logging knows that.
    pub fn on_level(set: impl Fn(Option<&str>) + Send + Sync + 'static) {
        SET_LEVEL.get_or_init(|| Box::new(set));
    }

    /// Changes to a level by Spark's name for it, or back to the one that the process started with.
    pub fn set_level(level: Option<&str>) {
        if let Some(set) = SET_LEVEL.get() {
            set(level);
        }
    }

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
