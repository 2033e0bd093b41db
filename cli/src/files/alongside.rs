//! Writes on a second thread, while the first makes the content.

use std::io::{self, Write};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::{mem, thread};

/// Bytes handed over at a time.
const BATCH: usize = 128 << 10;
/// How many batches may wait.
const WAITING: usize = 4;

/// The first thread's end. It fails only if the second has stopped with an error of its own.
pub struct Handover {
    batch: Vec<u8>,
    full: SyncSender<Vec<u8>>,
    /// Batches that have been written come back to be filled again.
    empty: Receiver<Vec<u8>>,
}

impl Write for Handover {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.batch.extend_from_slice(bytes);
        if self.batch.len() >= BATCH {
            self.flush()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let batch = mem::replace(&mut self.batch, self.empty.try_recv().unwrap_or_default());
        self.full
            .send(batch)
            .map_err(|_| io::ErrorKind::BrokenPipe.into())
    }
}

/// Runs `make`, and has another thread write to `output` all that it gives. The outer error is that
/// of the output. If `make` fails, the last of its content may be left out.
pub fn alongside<T, E>(
    output: &mut (impl Write + Send),
    make: impl FnOnce(&mut Handover) -> Result<T, E>,
) -> io::Result<Result<T, E>> {
    let (full, to_write) = mpsc::sync_channel::<Vec<u8>>(WAITING);
    let (written, empty) = mpsc::channel();
    let write_all = move || {
        to_write.into_iter().try_for_each(|mut batch| {
            output.write_all(&batch)?;
            batch.clear();
            _ = written.send(batch);
            io::Result::Ok(())
        })
    };
    thread::scope(|scope| {
        let writer = thread::Builder::new().spawn_scoped(scope, write_all)?;
        let mut handover = Handover {
            batch: Vec::new(),
            full,
            empty,
        };
        let made = make(&mut handover);
        if made.is_ok() {
            // A failure here is the writer's, which is returned below.
            _ = handover.flush();
        }
        drop(handover);
        writer
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        Ok(made)
    })
}
