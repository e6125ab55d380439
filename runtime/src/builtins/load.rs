//! The primitives of `library/system/load.pl`.

use super::files::expect_path;
use super::options::boolean_term;
use super::{Builtin, EFFECT};
use crate::error::{Outcome, Signal};
use crate::host::SUBTERM_BYTES;
use crate::load::{Load, LoadError, Next, Objection, shown_path};
use crate::machine::Machine;
use crate::term::{Atom, Cell, Functor, Record};
use andiron_frontend::{Encoding, Severity, decode, split_clauses};
use std::borrow::Cow;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

pub const BUILTINS: &[Builtin] = &[
    Builtin::new("$find_source", 2, EFFECT, "", find_source).outside(),
    Builtin::new("$open_source", 3, EFFECT, "", open_source),
    Builtin::new("$include", 1, EFFECT, "", include).outside(),
    Builtin::new("$check_encoding", 1, EFFECT, "", check_encoding),
    Builtin::new("$next_term", 2, EFFECT, "", next_term),
    Builtin::new("$add_clause", 2, EFFECT, "", add_clause),
    Builtin::new("$start_module", 1, EFFECT, "", start_module),
    Builtin::new("$after_load", 1, EFFECT, "", after_load),
    Builtin::new("$close_source", 1, EFFECT, "", close_source),
    Builtin::new("$clause_hook", 1, EFFECT, "", set_clause_hook),
    Builtin::new("$current_clause_hook", 1, EFFECT, "", clause_hook),
    Builtin::new("$style", 3, EFFECT, "", style),
    Builtin::new("$loading", 4, EFFECT, "", loading),
    Builtin::new("$source_files", 1, EFFECT, "", source_files).outside(),
    Builtin::new("$source_module", 2, EFFECT, "", source_module),
    Builtin::new("$shown_path", 2, EFFECT, "", show_path),
    Builtin::new("$at_source", 3, EFFECT, "", at_source),
    Builtin::new("$note_load_error", 3, EFFECT, "", note_load_error),
];

impl Machine {
    /// The name of a source: an atom, a string, or several joined by `/`.
    pub(super) fn path_text(&self, path: Cell) -> Result<String, Signal> {
        let path = self.resolve(path);
        match expect_path(self, path) {
            Err(Signal::Error(formal)) if formal.is_compound() => Err(self.domain_error("source_sink", path)),
            _ if path.is_number() => Err(self.domain_error("source_sink", path)),
            outcome => outcome,
        }
    }

    fn expect_loading(&self, culprit: Cell) -> Result<usize, Signal> {
        self.loads
            .open
            .len()
            .checked_sub(1)
            .ok_or_else(|| self.permission_error("execute", "directive", culprit))
    }
}

/// Looks beside the file being loaded, then in the working directory, with and without `.pl`.
fn find_source(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let name = machine.path_text(terms[0])?;
    let beside = machine.loads.open.last().and_then(|load| Path::new(&load.source.path).parent());
    let names = [format!("{name}.pl"), name.clone(), format!("{name}.prolog")];
    let candidates = beside
        .into_iter()
        .chain([Path::new("")])
        .flat_map(|folder| names.iter().map(|name| folder.join(name)));
    let found = candidates.into_iter().find(|path| path.metadata().is_ok_and(|metadata| !metadata.is_dir()));
    let Some(path) = found else { return Ok(false) };
    // The true name of a pipe cannot be opened.
    let path: PathBuf = if path.is_file() { path.canonicalize().unwrap_or(path) } else { path };
    Ok(machine.unify(terms[1], machine.atom(&path.to_string_lossy())))
}

fn expect_encoding(machine: &Machine, term: Cell) -> Result<Option<Encoding>, Signal> {
    match machine.name(machine.expect_atom(term)?) {
        "default" | "text" => Ok(None),
        name => Encoding::from_name(name).map(Some).ok_or_else(|| machine.domain_error("encoding", term)),
    }
}

fn read_source(machine: &Machine, path: &str, encoding: Option<Encoding>) -> Result<String, Signal> {
    machine.require_no_sandbox("load_files", 2)?;
    let (mut bytes, most) = (Vec::new(), machine.store_limit() as u64 + 1);
    std::fs::File::open(path)
        .and_then(|file| {
            bytes.try_reserve_exact(file.metadata()?.len().min(most) as usize)?;
            file.take(most).read_to_end(&mut bytes)
        })
        .map_err(|error| {
            let [open, kind, culprit] = ["open", "source_sink", path].map(|name| machine.atom(name));
            let formal = match error.kind() {
                ErrorKind::NotFound => machine.term("existence_error", &[kind, culprit]),
                _ => machine.term("permission_error", &[open, kind, culprit]),
            };
            machine.explained(formal, &error.to_string())
        })?;
    machine.check_store("sources", bytes.len())?;
    let decoded = decode(&bytes, encoding).map_err(|error| {
        let (formal, position) =
            (machine.term("syntax_error", &[machine.atom("illegal_encoding")]), error.position());
        machine.explained(
            formal,
            &format!("{}:{}:{}: {error}", shown_path(path), position.line, position.column),
        )
    })?;
    // Most files are their own text, and a large one is not worth copying.
    Ok(match decoded {
        Cow::Borrowed(text) if text.len() == bytes.len() => String::from_utf8(bytes).unwrap_or_default(),
        text => text.into_owned(),
    })
}

/// `'$open_source'(Path, Content, Module)`, where the content is `file(Encoding)` or `text(String)`.
fn open_source(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    const DEEPEST_NESTING: usize = 256;
    let (path, module) =
        (machine.path_text(terms[0])?, machine.engine.module(machine.expect_atom(terms[2])?));
    let Some(content) = machine.arguments(terms[1]).next() else { return Ok(false) };
    if machine.loads.open.len() >= DEEPEST_NESTING {
        return Err(machine.resource_error("nested_loads"));
    }
    let text = match machine.as_string(content) {
        Some(text) => {
            // A program can make such texts without end.
            machine.check_store("clauses", machine.engine.database.bytes())?;
            let open: usize = machine.loads.open.iter().map(|load| load.source.text.len()).sum();
            let known = machine.engine.files.lock().bytes;
            machine.check_store("sources", known + open + text.len())?;
            let options = machine.engine.read_options.read().clone();
            // Most texts could be parsed whole, and need not be split.
            machine.reserve_parse(text, &options).or_else(|_| {
                split_clauses(text, 1, options.iso)
                    .try_for_each(|clause| machine.reserve_parse(&text[clause.start..clause.end], &options))
            })?;
            text.into()
        }
        None => read_source(machine, &path, expect_encoding(machine, content)?)?,
    };
    let mut load = Load::open(&machine.engine, path, text, module);
    load.style = machine.loads.open.last().map_or(load.style, |outer| outer.style);
    machine.loads.open.push(load);
    Ok(true)
}

fn include(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (path, innermost) = (machine.path_text(terms[0])?, machine.expect_loading(terms[0])?);
    let load = &machine.loads.open[innermost];
    if load.includers.iter().chain([&load.source]).any(|source| source.path == path) {
        let formal = machine
            .term("permission_error", &[machine.atom("include"), machine.atom("source_sink"), terms[0]]);
        return Err(machine.explained(formal, "it includes itself"));
    }
    let text = read_source(machine, &path, None)?;
    machine.loads.open[innermost].include(&machine.engine, path, text);
    Ok(true)
}

/// Decoding obeyed the directive if it was near the top. Further down it must change nothing.
fn check_encoding(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    const HEADER_BYTES: usize = 8192;
    let (encoding, source) =
        (expect_encoding(machine, terms[0])?, &machine.loads.open[machine.expect_loading(terms[0])?].source);
    let is_utf8 = matches!(encoding, None | Some(Encoding::Utf8));
    if source.offset > HEADER_BYTES && !is_utf8 && !source.text[source.offset..].is_ascii() {
        let formal =
            machine.term("permission_error", &[machine.atom("change"), machine.atom("encoding"), terms[0]]);
        return Err(machine.explained(formal, "put this directive at the top of the file"));
    }
    Ok(true)
}

/// `'$next_term'(WantsEveryTerm, Next)`: `more`, `term(Term, Singletons)`, `error(..)` or `end`.
fn next_term(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let innermost = machine.expect_loading(terms[0])?;
    let next = match machine.loads.open[innermost].next(&machine.engine, terms[0] == Atom::TRUE.cell()) {
        Next::More => {
            // A batch is much work for one call, and may leave outgrown buckets to free.
            machine.request_safepoint();
            machine.atom("more")
        }
        Next::End => machine.atom("end"),
        Next::Error(error) => {
            let context =
                machine.compound(Atom::CONTEXT, &[machine.variable(), machine.atom(&error.to_string())]);
            machine.compound(
                Atom::ERROR,
                &[machine.term("syntax_error", &[machine.atom(error.kind.name())]), context],
            )
        }
        Next::Term(tree) => {
            machine.reserve(tree.len() * size_of::<Cell>())?;
            let singletons = machine
                .partial_list(tree.singletons().map(|variable| machine.atom(variable.name)), Cell::NIL);
            machine.term("term", &[machine.term_from_tree(&tree).0, singletons])
        }
    };
    Ok(machine.unify(terms[1], next))
}

/// `'$add_clause'(Clause, Warning)`, where the warning may be `none`.
fn add_clause(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let innermost = machine.expect_loading(terms[0])?;
    let (engine, load) = (&machine.engine, &machine.loads.open[innermost]);
    let (record, module, functor) = machine.prepare_clause(terms[0], load.module)?;
    // An expansion can make clauses without end.
    machine.check_store("clauses", engine.database.bytes())?;
    let predicate = engine.entry_to_define(module, functor);
    let (objection, indicator) = (load.objection(engine, predicate), machine.indicator_of(predicate));
    let warning = match objection {
        None => machine.atom("none"),
        Some(Objection::Protected) => return Err(machine.static_procedure_error(predicate)),
        Some(Objection::Discontiguous) => machine.term("discontiguous", &[indicator]),
        Some(Objection::OverridesImport(exporter)) => {
            machine.term("overridden_import", &[indicator, exporter.name.cell()])
        }
        Some(Objection::Redefines(file, line)) => {
            let path = machine.atom(&engine.files.lock().get(file).path);
            machine.term(
                "redefined",
                &[indicator, machine.compound(Atom::COLON, &[path, Cell::small(line.into())])],
            )
        }
    };
    let load = &mut machine.loads.open[innermost];
    let line = load.source.line();
    load.add(&machine.engine, predicate, record, line, objection);
    Ok(machine.unify(terms[1], warning))
}

fn start_module(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (name, innermost) = (machine.expect_atom(terms[0])?, machine.expect_loading(terms[0])?);
    if name == Atom::SYSTEM || machine.name(name).starts_with('$') {
        return Err(machine.permission_error("redefine", "module", terms[0]));
    }
    machine.loads.open[innermost].start_module(&machine.engine, machine.engine.declare_module(name));
    machine.calls.clear();
    Ok(true)
}

fn after_load(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (innermost, goal) = (machine.expect_loading(terms[0])?, machine.record(terms[0]));
    let load = &mut machine.loads.open[innermost];
    load.initialization_bytes += size_of::<Record>() + goal.size() * size_of::<Cell>();
    let bytes = load.initialization_bytes;
    machine.check_store("sources", bytes)?;
    machine.loads.open[innermost].initialization.push(goal);
    Ok(true)
}

/// Gives the terms of `'$after_load'/1`.
fn close_source(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let Some(load) = machine.loads.open.pop() else { return Ok(false) };
    let goals = load.close(&machine.engine);
    if machine.loads.open.is_empty() {
        machine.engine.compile_ahead();
    }
    Ok(machine
        .unify(terms[0], machine.partial_list(goals.iter().map(|goal| machine.recall(goal)), Cell::NIL)))
}

fn set_clause_hook(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (innermost, hook) =
        (machine.expect_loading(terms[0])?, terms[0].is_compound().then(|| machine.record(terms[0])));
    machine.loads.open[innermost].clause_hook = hook;
    Ok(true)
}

fn clause_hook(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let hook =
        machine.loads.open.last().and_then(|load| load.clause_hook.as_ref()).map(|hook| machine.recall(hook));
    Ok(hook.is_some_and(|hook| machine.unify(terms[0], hook)))
}

/// `'$style'(Check, Old, New)`, for `singleton` or `discontiguous`. Fails outside a load.
fn style(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let is_singleton = terms[0] == machine.atom("singleton");
    let Some(load) = machine.loads.open.last_mut() else { return Ok(false) };
    let check = if is_singleton { &mut load.style.singletons } else { &mut load.style.discontiguous };
    let old = boolean_term(*check);
    if let Some(new) = terms[2].as_atom() {
        *check = new == Atom::TRUE;
    }
    Ok(machine.unify(terms[1], old))
}

/// `'$loading'(Module, Source, File, Line)`, where the file is the source or one that it includes.
fn loading(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let Some(line) = machine.loads.open.last_mut().map(|load| load.source.line()) else { return Ok(false) };
    let load = &machine.loads.open[machine.loads.open.len() - 1];
    let outermost = load.includers.first().unwrap_or(&load.source);
    let values = [
        load.module.name.cell(),
        machine.atom(&outermost.path),
        machine.atom(&load.source.path),
        Cell::small(line.into()),
    ];
    Ok(terms.iter().zip(values).all(|(&term, value)| machine.unify(term, value)))
}

/// A list of `file(Path, Context, HasChanged)`.
fn source_files(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let files = machine.engine.files.lock();
    let described = files.loaded().map(|(file, has_changed)| {
        machine.term("file", &[machine.atom(&file.path), file.context.name.cell(), boolean_term(has_changed)])
    });
    let list = machine.partial_list(described, Cell::NIL);
    drop(files);
    Ok(machine.unify(terms[0], list))
}

/// `'$source_module'(Path, Module)`: `[]` if the file declares none. Fails if it is not loaded.
fn source_module(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let path = machine.path_text(terms[0])?;
    let module = machine
        .engine
        .files
        .lock()
        .find(&path)
        .map(|file| file.module.map_or(Cell::NIL, |module| module.name.cell()));
    Ok(module.is_some_and(|module| machine.unify(terms[1], module)))
}

fn show_path(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    Ok(machine.unify(terms[1], machine.atom(shown_path(&machine.path_text(terms[0])?))))
}

/// `'$at_source'(Kind, Text, Rendered)` adds the place and the source line. Fails outside a load.
fn at_source(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let Some(load) = machine.loads.open.last().filter(|load| !load.source.text.is_empty()) else {
        return Ok(false);
    };
    let severity = if terms[0] == Atom::ERROR.cell() { Severity::Error } else { Severity::Warning };
    let text = machine.text_of(terms[1])?;
    let (title, rest) = text.split_at(text.find('\n').unwrap_or(text.len()));
    let rendered = machine.string(&(load.source.render(severity, title) + rest));
    Ok(machine.unify(terms[2], rendered))
}

/// `'$note_load_error'(Place, Text, Ball)`, where the place is `File:Line` or `here`.
fn note_load_error(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let message = machine.text_of(terms[1])?.into_owned();
    let (file, line, column) = if terms[0].has_functor(Functor::QUALIFIED) {
        (
            machine.path_text(terms[0].raw_argument(0))?,
            machine.expect_integer(terms[0].raw_argument(1))? as usize,
            0,
        )
    } else {
        let source = &machine.loads.open[machine.expect_loading(terms[0])?].source;
        let position = source.position();
        (source.path.clone(), position.line, position.column)
    };
    machine.engine.files.lock().error_count += 1;
    // Past the limit they are only counted, since raising would be one more error to note.
    let ball_bytes = machine.record(terms[2]).size() * SUBTERM_BYTES;
    machine.loads.error_bytes += size_of::<LoadError>() + file.len() + message.len() + ball_bytes;
    if machine.loads.errors.is_empty() || machine.loads.error_bytes <= machine.store_limit() {
        let ball = machine.export(terms[2]);
        machine.loads.errors.push(LoadError { file, line, column, message, ball });
    }
    Ok(true)
}
