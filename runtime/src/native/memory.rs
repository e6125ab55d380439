//! The memory that holds machine code. No page is ever both writable and executable.
//!
//! Functions are added while others on the same page run, so a page cannot change its access. A
//! chunk is therefore mapped twice, once to write and once to run. Where the system cannot do that,
//! each function gets pages of its own, which become executable once they are written.

use libc::{MAP_ANONYMOUS, MAP_PRIVATE, PROT_EXEC, PROT_NONE, PROT_READ, PROT_WRITE, c_int, c_void};
use std::{io, process, ptr};

const CHUNK_BYTES: usize = 1 << 20;
const FUNCTION_ALIGNMENT: usize = 32;
const PAGE_BYTES: usize = 4 << 10;

struct Mapping {
    start: usize,
    length: usize,
}

impl Mapping {
    fn new(length: usize, access: c_int, sharing: c_int) -> io::Result<Mapping> {
        // SAFETY: a new anonymous mapping touches nothing that exists.
        let start = unsafe { libc::mmap(ptr::null_mut(), length, access, sharing | MAP_ANONYMOUS, -1, 0) };
        Mapping::made_at(start, length)
    }

    fn made_at(start: *mut c_void, length: usize) -> io::Result<Mapping> {
        if start == libc::MAP_FAILED {
            return Err(io::Error::last_os_error());
        }
        Ok(Mapping { start: start.expose_provenance(), length })
    }

    /// An executable and a writable view of the same pages. Neither gains the right to execute after
    /// it is made, which a hardened system would refuse.
    #[cfg(target_os = "linux")]
    fn twins(length: usize) -> io::Result<(Mapping, Mapping)> {
        let code = Mapping::new(length, PROT_READ | PROT_EXEC, libc::MAP_SHARED)?;
        // SAFETY: with an old length of zero the call only adds a view of a shared mapping.
        let start = unsafe { libc::mremap(code.at(0), 0, length, libc::MREMAP_MAYMOVE) };
        let writable = Mapping::made_at(start, length)?;
        writable.protect(0, length, PROT_READ | PROT_WRITE)?;
        Ok((code, writable))
    }

    #[cfg(not(target_os = "linux"))]
    fn twins(_: usize) -> io::Result<(Mapping, Mapping)> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn at(&self, offset: usize) -> *mut c_void {
        ptr::with_exposed_provenance_mut(self.start + offset)
    }

    /// For pages that no thread is running.
    fn protect(&self, offset: usize, length: usize, access: c_int) -> io::Result<()> {
        assert!(offset + length <= self.length);
        // SAFETY: the range is inside the mapping, and no reference leads into it.
        let status = unsafe { libc::mprotect(self.at(offset), length, access) };
        if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
    }

    /// For writable bytes that no gate leads to yet.
    fn write(&self, offset: usize, code: &[u8]) {
        assert!(offset + code.len() <= self.length);
        // SAFETY: the range is inside the mapping, and nothing else uses it.
        unsafe { ptr::copy_nonoverlapping(code.as_ptr(), self.at(offset).cast(), code.len()) };
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: code is dropped with the engine, which every machine keeps alive.
        unsafe { libc::munmap(self.at(0), self.length) };
    }
}

#[derive(Default)]
pub struct CodeMemory {
    chunks: Vec<Mapping>,
    /// The other view of the last chunk, if it has one.
    writable: Option<Mapping>,
    used: usize,
    /// Who may add to the last chunk. A forked child shares its pages, and so must start its own.
    process: u32,
}

impl CodeMemory {
    /// The address of the copy. Fails if the system refuses executable memory.
    pub fn add(&mut self, code: &[u8]) -> io::Result<usize> {
        let fits = self.chunks.last().is_some_and(|chunk| self.used + code.len() <= chunk.length);
        if !fits || self.process != process::id() {
            self.start_chunk(code.len().next_multiple_of(CHUNK_BYTES))?;
        }
        let (chunk, offset) = (&self.chunks[self.chunks.len() - 1], self.used);
        if let Some(writable) = &self.writable {
            writable.write(offset, code);
            self.used += code.len().next_multiple_of(FUNCTION_ALIGNMENT);
        } else {
            let length = code.len().next_multiple_of(PAGE_BYTES);
            chunk.protect(offset, length, PROT_READ | PROT_WRITE)?;
            chunk.write(offset, code);
            chunk.protect(offset, length, PROT_READ | PROT_EXEC)?;
            self.used += length;
        }
        Ok(chunk.start + offset)
    }

    fn start_chunk(&mut self, length: usize) -> io::Result<()> {
        let (chunk, writable) = match Mapping::twins(length) {
            Ok((chunk, writable)) => (chunk, Some(writable)),
            Err(_) => (Mapping::new(length, PROT_NONE, MAP_PRIVATE)?, None),
        };
        self.chunks.push(chunk);
        (self.writable, self.used, self.process) = (writable, 0, process::id());
        Ok(())
    }
}

/// Why the system would give no executable memory now, if it would not.
pub fn refusal() -> Option<io::Error> {
    CodeMemory::default().add(&[0]).err()
}
