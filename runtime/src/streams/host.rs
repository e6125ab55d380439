//! What a host gives an engine in place of the process's standard streams.

use parking_lot::Mutex;
use std::fmt;
use std::io::{self, Read, Write};
use std::sync::Arc;

/// Receives an engine's standard output or standard error. Clones share one writer.
#[derive(Clone)]
pub struct Sink(Arc<Mutex<Box<dyn Write + Send>>>);

impl Sink {
    pub fn new(writer: impl Write + Send + 'static) -> Sink {
        Sink(Arc::new(Mutex::new(Box::new(writer))))
    }

    pub(super) fn deliver(&self, bytes: &[u8]) -> io::Result<()> {
        let mut writer = self.0.lock();
        writer.write_all(bytes)?;
        writer.flush()
    }
}

/// Supplies an engine's standard input. Clones share one reader.
#[derive(Clone)]
pub struct Source(Arc<Mutex<Box<dyn Read + Send>>>);

impl Source {
    pub fn new(reader: impl Read + Send + 'static) -> Source {
        Source(Arc::new(Mutex::new(Box::new(reader))))
    }

    pub(super) fn read(&self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.lock().read(buffer)
    }
}

/// The standard input of a sandbox.
pub(super) struct Refusal;

impl Read for Refusal {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::ErrorKind::PermissionDenied.into())
    }
}

impl fmt::Debug for Sink {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Sink")
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Source")
    }
}
