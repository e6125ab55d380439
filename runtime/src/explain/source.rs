//! What a stored clause has lost: the names of its variables and the lines of its goals. Both come
//! from reading its file again, and are used only if the text there is still that clause.

use super::usage::variables;
use crate::compile::arguments;
use crate::database::{Clause, Module};
use crate::engine::Engine;
use crate::load::shown_path;
use crate::stable::Stable;
use crate::term::{BoxKind, Cell, Functor, Tag, big_integer};
use andiron_frontend::{
    Encoding, Node, Reader, TermSource, Tree, View, WriteOptions, decode, names_in_clause, translate_rule,
    write_atom, write_term,
};
use rustc_hash::FxHashMap;
use std::borrow::Cow;

const LONGEST_TEXT: usize = 160;

/// The files read so far: each one's text, and the offset of each of its lines.
pub struct Sources<'a> {
    engine: &'a Engine,
    texts: FxHashMap<u32, Option<(String, Vec<usize>)>>,
}

/// A clause as its author wrote it, as far as that is known.
pub struct Written<'a> {
    engine: &'a Engine,
    names: FxHashMap<Cell, String>,
    /// For each subterm. An atom has one line for each time that it occurs.
    lines: FxHashMap<Cell, Vec<u32>>,
}

impl<'a> Sources<'a> {
    pub fn new(engine: &'a Engine) -> Self {
        Sources { engine, texts: FxHashMap::default() }
    }

    /// The file as messages show it, and the line.
    pub fn place(&self, clause: &Clause) -> Option<(String, u32)> {
        let path = (clause.file != 0).then(|| self.engine.files.lock().get(clause.file).path.clone())?;
        Some((shown_path(&path).replace(char::is_control, "\u{fffd}"), clause.line))
    }

    pub fn written(&mut self, clause: &Clause, module: Stable<Module>) -> Written<'a> {
        let found = match module.library {
            Some(library) if clause.file == 0 => self.search_library(library.source, clause),
            _ => self.read_again(clause),
        };
        let mut written = found.unwrap_or(Written {
            engine: self.engine,
            names: FxHashMap::default(),
            lines: FxHashMap::default(),
        });
        written.name_the_rest(clause);
        written
    }

    fn search_library(&self, text: &str, clause: &Clause) -> Option<Written<'a>> {
        let (mut reader, operators) = (Reader::new(text), self.engine.operators.read().clone());
        std::iter::from_fn(|| reader.read(&operators, &Default::default()).transpose())
            .find_map(|tree| Written::matching(self.engine, &tree.ok()?, clause))
    }

    fn read_again(&mut self, clause: &Clause) -> Option<Written<'a>> {
        let engine = self.engine;
        let path = (clause.file != 0).then(|| engine.files.lock().get(clause.file).path.clone())?;
        let (text, starts) = self.texts.entry(clause.file).or_insert_with(|| read_text(&path)).as_ref()?;
        let line = (clause.line as usize).checked_sub(1)?;
        let (mut reader, end) = (Reader::at(text, *starts.get(line)?), starts.get(line + 1).copied());
        let (operators, options) = (engine.operators.read().clone(), engine.read_options.read().clone());
        // The line may begin with the end of another clause, or hold several.
        while end.is_none_or(|end| reader.offset() < end) {
            let Ok(tree) = reader.read(&operators, &options).transpose()? else { continue };
            if let Some(mut written) = Written::matching(engine, &tree, clause) {
                let names = names_in_clause(text, tree.span().start, options.iso);
                let line_of = |offset| starts.partition_point(|&start| start <= offset) as u32;
                written.find_lines(clause, names.into_iter().map(|(offset, name)| (name, line_of(offset))));
                return Some(written);
            }
        }
        None
    }
}

fn read_text(path: &str) -> Option<(String, Vec<usize>)> {
    // Reading a pipe or a terminal again would wait.
    let bytes =
        std::fs::metadata(path).ok().filter(|file| file.is_file()).and_then(|_| std::fs::read(path).ok())?;
    let text = decode(&bytes, None).or_else(|_| decode(&bytes, Encoding::from_name("iso_latin_1"))).ok()?;
    let starts = std::iter::once(0).chain(text.match_indices('\n').map(|(end, _)| end + 1)).collect();
    Some((text.into_owned(), starts))
}

impl<'a> Written<'a> {
    /// `None` unless the tree has the clause's shape.
    fn matching(engine: &'a Engine, tree: &Tree, clause: &Clause) -> Option<Self> {
        let translated = translate_rule(tree).ok();
        let tree = translated.as_ref().unwrap_or(tree);
        let (mut names, mut pending) = (FxHashMap::default(), vec![(tree.root(), clause.record.root())]);
        while let Some((node, cell)) = pending.pop() {
            let functor = cell.functor().map(|functor| (engine.atoms.name(functor.name()), functor.arity()));
            match tree.node(node) {
                Node::Variable(index) if cell.is_variable() => {
                    names.extend(tree.name_of_variable(index).map(|name| (cell, name.to_owned())));
                }
                Node::Variable(_) if functor == Some(("call", 1)) => {
                    pending.extend(arguments(cell).map(|goal| (node, goal)))
                }
                Node::Compound(name, parts) if functor == Some((name, parts.len())) => {
                    pending.extend(parts.iter().copied().zip(arguments(cell)));
                }
                Node::Compound(":", &[_, inner]) => pending.push((inner, cell)),
                Node::Atom(name) if functor == Some((name, 0)) => {}
                Node::Integer(value) if cell.as_small() == Some(value) => {}
                Node::Integer(_) | Node::BigInteger(_) | Node::Float(_) if cell.is(Tag::Boxed) => {}
                // What quotes stand for may have changed since.
                Node::String(_) => {}
                Node::Compound(".", _) if cell.box_kind() == Some(BoxKind::String) => {}
                _ => return None,
            }
        }
        Some(Written { engine, names, lines: FxHashMap::default() })
    }

    /// The nth subterm with a name is taken to be the nth token with it.
    fn find_lines(&mut self, clause: &Clause, tokens: impl DoubleEndedIterator<Item = (String, u32)>) {
        let mut by_name = FxHashMap::<String, Vec<u32>>::default();
        tokens.rev().for_each(|(name, line)| by_name.entry(name).or_default().push(line));
        let mut pending = vec![clause.record.root()];
        while let Some(term) = pending.pop() {
            let name = term.functor().map(|functor| self.engine.atoms.name(functor.name()));
            if let Some(line) = name.and_then(|name| by_name.get_mut(name)?.pop()) {
                self.lines.entry(term).or_default().push(line);
            }
            pending.extend(arguments(term).rev());
        }
    }

    /// Names what the author did not, as `listing/1` would. A variable that occurs once stays `_`.
    fn name_the_rest(&mut self, clause: &Clause) {
        let mut occurrences = FxHashMap::<Cell, usize>::default();
        let found =
            variables(clause.record.root(), |variable| *occurrences.entry(variable).or_default() += 1);
        let taken: rustc_hash::FxHashSet<String> = self.names.values().cloned().collect();
        let spell = |number: usize| {
            let letter = char::from(b'A' + (number % 26) as u8);
            if number < 26 { letter.to_string() } else { format!("{letter}{}", number / 26) }
        };
        let mut fresh = (0..).map(spell).filter(|name| !taken.contains(name));
        for variable in found.into_iter().filter(|variable| occurrences[variable] > 1) {
            self.names.entry(variable).or_insert_with(|| fresh.next().unwrap_or_default());
        }
    }

    pub fn name(&self, variable: Cell) -> String {
        self.names.get(&variable).map_or("_", String::as_str).into()
    }

    /// The line of a goal that is known to stand no earlier than `earliest`.
    pub fn line(&self, mut goal: Cell, earliest: u32) -> Option<u32> {
        while goal.functor().is_some_and(|functor| {
            matches!(
                functor,
                Functor::CONJUNCTION | Functor::DISJUNCTION | Functor::IF_THEN | Functor::SOFT_IF_THEN
            )
        }) {
            goal = goal.raw_argument(0).follow();
        }
        let lines = self.lines.get(&goal).map_or(&[][..], Vec::as_slice);
        let line = lines.iter().copied().find(|&line| line >= earliest);
        (!self.lines.is_empty()).then_some(line.unwrap_or(earliest))
    }

    /// Passes over one occurrence of an atom, so that the next is found on its own line.
    pub fn pass(&mut self, goal: Cell, line: u32) {
        if let Some(lines) = self.lines.get_mut(&goal).filter(|lines| lines.len() > 1) {
            lines.iter().position(|&other| other == line).map(|position| lines.remove(position));
        }
    }

    pub fn text(&self, term: Cell) -> String {
        const MOST_VIEWS: usize = 8 * LONGEST_TEXT;
        const COMPARISON: u16 = 700;
        let options = WriteOptions { quoted: true, space_arguments: true, ..WriteOptions::default() };
        let (mut text, operators) = (String::new(), self.engine.operators.read().clone());
        let shown = Shown(self, MOST_VIEWS.into());
        let name =
            term.functor().filter(|own| own.arity() == 2).map(|own| self.engine.atoms.name(own.name()));
        // `N < 2` reads better than `N<2`.
        match name.filter(|name| operators.infix(name).is_some_and(|infix| infix.priority == COMPARISON)) {
            Some(name) => {
                let options = WriteOptions { priority: COMPARISON - 1, ..options };
                write_term(&mut text, &shown, shown.argument(term, 0), &operators, &options);
                text.push(' ');
                write_atom(&mut text, name, false);
                text.push(' ');
                write_term(&mut text, &shown, shown.argument(term, 1), &operators, &options);
            }
            None => write_term(&mut text, &shown, term, &operators, &options),
        }
        if let Some((end, _)) = text.char_indices().nth(LONGEST_TEXT) {
            text.replace_range(end.., "...");
        }
        text
    }
}

/// With how many more subterms may be looked at: a term that shares them could be endless as text.
struct Shown<'a>(&'a Written<'a>, std::cell::Cell<usize>);

impl TermSource for Shown<'_> {
    type Term = Cell;

    fn view(&self, term: Cell) -> View<'_> {
        let is_spent = self.1.replace(self.1.get().saturating_sub(1)) == 0;
        match (term.functor(), term.box_kind(), term.as_float()) {
            _ if is_spent => View::Opaque("...".into()),
            _ if term.is_variable() => View::Variable(0),
            (Some(functor), ..) => match (self.0.engine.atoms.name(functor.name()), functor.arity()) {
                (name, 0) => View::Atom(name),
                (name, arity) => View::Compound(name, arity),
            },
            (_, _, Some(value)) => View::Float(value),
            (_, Some(BoxKind::String), _) => View::String(term.address().text().into()),
            (_, Some(kind), _) => {
                View::BigInteger(Cow::Owned(big_integer(term, kind == BoxKind::NegativeInteger)))
            }
            _ => View::Integer(term.small_value()),
        }
    }

    fn argument(&self, term: Cell, index: usize) -> Cell {
        term.raw_argument(index).follow()
    }

    fn variable_name(&self, term: Cell) -> Option<Cow<'_, str>> {
        Some(self.0.name(term).into())
    }
}
