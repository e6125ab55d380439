//! Reading the clauses that need no help from Prolog. A long stretch of them is read in parallel.

use super::source::{Source, count_lines};
use crate::builtins::joins_goals;
use crate::database::MAX_ARITY;
use crate::engine::Engine;
use crate::term::{Cell, Functor, Record};
use andiron_frontend::{Node, Operators, ReadOptions, Reader, Span, Tree, split_clauses, translate_rule};
use rayon::prelude::*;

const CHUNK_BYTES: usize = 32 << 10;
/// Bounds the records that wait to be added, and the time between safepoints.
const BATCH_BYTES: usize = 1 << 20;

pub struct PlainClause {
    pub record: Record,
    pub functor: Functor,
    /// Counted from the start of its run.
    pub line: u32,
    pub end: usize,
}

/// Plain clauses that follow each other.
pub struct Run {
    pub start: usize,
    pub clauses: Vec<PlainClause>,
    /// What follows is not a plain clause.
    pub is_interrupted: bool,
}

pub struct PlainReader<'a> {
    pub engine: &'a Engine,
    pub operators: &'a Operators,
    pub options: &'a ReadOptions,
    pub minds_singletons: bool,
}

impl PlainReader<'_> {
    /// Reads ahead by no more than has just proved plain, since a directive voids the rest.
    pub fn read_batch(&self, source: &Source) -> Vec<Run> {
        let (text, start) = (source.text.as_str(), source.offset);
        let count = source.plain_bytes.min(BATCH_BYTES) / CHUNK_BYTES;
        let in_parallel = || {
            let chunks: Vec<Span> =
                split_clauses(&text[start..], CHUNK_BYTES, self.options.iso).take(count).collect();
            let read = || chunks.par_iter().map(|chunk| self.read_run(text, chunk.shifted(start))).collect();
            self.engine.in_parallel(read)
        };
        let is_worth_threads =
            count > 1 && text.len() - start > CHUNK_BYTES && self.engine.options.threads > 1;
        let runs = is_worth_threads.then(in_parallel).flatten();
        runs.unwrap_or_else(|| vec![self.read_run(text, Span::new(start, start + CHUNK_BYTES))])
    }

    fn read_run(&self, text: &str, span: Span) -> Run {
        let (mut reader, mut tree) = (Reader::at(text, span.start), Tree::new());
        let (mut clauses, mut counted, mut line) = (Vec::new(), span.start, 0);
        while reader.offset() < span.end {
            let is_read = reader.read_into(&mut tree, self.operators, self.options) == Ok(true);
            let Some((record, functor)) = is_read.then(|| self.plain_clause(&tree)).flatten() else {
                return Run { start: span.start, clauses, is_interrupted: true };
            };
            line += count_lines(&text.as_bytes()[counted..tree.span().start]);
            counted = tree.span().start;
            clauses.push(PlainClause { record, functor, line, end: reader.offset() });
        }
        Run { start: span.start, clauses, is_interrupted: false }
    }

    fn plain_clause(&self, tree: &Tree) -> Option<(Record, Functor)> {
        if self.minds_singletons && tree.singletons().next().is_some() {
            return None;
        }
        let translated = match tree.node(tree.root()) {
            Node::Compound("-->", [_, _]) => Some(translate_rule(tree).ok()?),
            _ => None,
        };
        let record = Record::from_tree(translated.as_ref().unwrap_or(tree), &self.engine.atoms);
        let mut head = record.root();
        if head.has_functor(Functor::CLAUSE) {
            let body = head.raw_argument(1).follow();
            head = is_stored_as_read(body).then(|| head.raw_argument(0).follow())?;
        }
        let functor = head.functor().filter(|functor| functor.arity() <= MAX_ARITY)?;
        let is_special = matches!(
            self.engine.atoms.name(functor.name()),
            ":-" | "?-" | ":" | "=>" | "." | "[]" | "end_of_file" | "term_expansion" | "goal_expansion"
        );
        (!is_special).then_some((record, functor))
    }
}

fn is_stored_as_read(body: Cell) -> bool {
    let mut pending: smallvec::SmallVec<[Cell; 8]> = smallvec::smallvec![body];
    while let Some(goal) = pending.pop() {
        match goal.functor() {
            Some(functor) if joins_goals(functor) => {
                pending.extend([1, 0].map(|index| goal.raw_argument(index).follow()))
            }
            Some(_) => {}
            None => return false,
        }
    }
    body != crate::term::Atom::TRUE.cell()
}
