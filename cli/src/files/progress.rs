//! A progress bar for long work, on a terminal only.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicBool, Ordering};

/// The bar appears once this many bytes have been read.
const QUIET: u64 = 16 << 20;

/// Whether a bar is on the screen. Two threads would draw theirs over one another.
static SHOWN: AtomicBool = AtomicBool::new(false);

/// Shows how far the reading of one file has come.
pub struct Progress {
    size: Option<u64>,
    read: u64,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub fn new(size: Option<u64>) -> Self {
        Self {
            size,
            read: 0,
            bar: None,
        }
    }

    /// Says that `count` more bytes have been read, up to this position.
    pub fn advance(&mut self, count: usize, position: u64) {
        let was_quiet = self.read < QUIET;
        self.read += count as u64;
        if was_quiet
            && self.read >= QUIET
            && io::stderr().is_terminal()
            && !SHOWN.swap(true, Ordering::SeqCst)
        {
            self.bar = Some(self.new_bar());
        }
        if count == 0 || Some(position) == self.size {
            // What is printed next must not land in the bar's line.
            self.clear();
        } else if let Some(bar) = &self.bar {
            bar.set_position(position);
        }
    }

    fn new_bar(&self) -> ProgressBar {
        let (bar, look) = match self.size {
            Some(size) => (
                ProgressBar::new(size),
                "{wide_bar} {bytes}/{total_bytes}, {eta} left",
            ),
            None => (ProgressBar::no_length(), "{bytes}, {bytes_per_sec}"),
        };
        let style = ProgressStyle::with_template(look).unwrap_or(ProgressStyle::default_bar());
        bar.with_style(style).with_finish(ProgressFinish::AndClear)
    }

    fn clear(&mut self) {
        self.read = 0;
        if self.bar.take().is_some() {
            SHOWN.store(false, Ordering::SeqCst);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}
