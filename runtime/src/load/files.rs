//! The source files that an engine has loaded.

use crate::database::{Declared, Module, Predicate};
use crate::engine::Engine;
use crate::stable::Stable;
use rustc_hash::FxHashMap;
use std::time::SystemTime;

/// A file's number is never zero, which marks a clause that came from none.
pub type FileNumber = u32;

pub struct File {
    pub path: String,
    /// The file whose load read it: itself, unless it was included.
    pub owner: FileNumber,
    modified: Option<SystemTime>,
    /// The module that it declares.
    pub module: Option<Stable<Module>>,
    /// The module that last asked for it.
    pub context: Stable<Module>,
    /// Those that it gave clauses to.
    pub predicates: Vec<Stable<Predicate>>,
}

#[derive(Default)]
pub struct Files {
    files: Vec<File>,
    /// By path, and the file that includes it.
    numbers: FxHashMap<(String, Option<FileNumber>), FileNumber>,
    /// How many errors all loads have reported.
    pub error_count: usize,
    /// What the entries take, roughly.
    pub bytes: usize,
}

fn modified(path: &str) -> Option<SystemTime> {
    std::fs::metadata(path).and_then(|metadata| metadata.modified()).ok()
}

impl Files {
    pub fn get(&mut self, number: FileNumber) -> &mut File {
        &mut self.files[number as usize - 1]
    }

    /// A file that was loaded in its own right.
    pub fn find(&mut self, path: &str) -> Option<&mut File> {
        let number = *self.numbers.get(&(path.into(), None))?;
        Some(self.get(number))
    }

    /// Notes that a file is being read now.
    pub fn enter(&mut self, path: &str, includer: Option<FileNumber>, context: Stable<Module>) -> FileNumber {
        let number = *self.numbers.entry((path.into(), includer)).or_insert_with(|| {
            let owner = includer.unwrap_or(self.files.len() as FileNumber + 1);
            self.bytes += 2 * (size_of::<File>() + path.len());
            self.files.push(File {
                path: path.into(),
                owner,
                modified: None,
                module: None,
                context,
                predicates: Vec::new(),
            });
            self.files.len() as FileNumber
        });
        let file = self.get(number);
        (file.modified, file.context) = (modified(path), context);
        number
    }

    /// The files loaded in their own right, each with whether it or a file that it includes has
    /// changed since.
    pub fn loaded(&self) -> impl Iterator<Item = (&File, bool)> {
        let has_changed = |file: &File| modified(&file.path).is_some_and(|now| Some(now) != file.modified);
        let changed: Vec<FileNumber> =
            self.files.iter().filter(|file| has_changed(file)).map(|file| file.owner).collect();
        let numbered = self.files.iter().zip(1..).filter(|(file, number)| file.owner == *number);
        numbered.map(move |(file, number)| (file, changed.contains(&number)))
    }
}

impl Engine {
    /// Takes back the clauses that a file gave, before it is loaded again.
    pub(super) fn unload(&self, number: FileNumber) {
        let mut files = self.files.lock();
        files.get(number).module = None;
        for predicate in std::mem::take(&mut files.get(number).predicates) {
            for clause in predicate.clauses.snapshot() {
                if clause.file != 0 && files.get(clause.file).owner == number {
                    self.erase_clause(predicate, &clause);
                }
            }
            if predicate.clauses.count() == 0
                && !predicate.is(Declared::DYNAMIC)
                && !predicate.is(Declared::MULTIFILE)
            {
                self.abolish(predicate);
            }
        }
    }
}
