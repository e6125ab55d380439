//! Writing terms.

use super::options::{Setting, split_stream};
use super::{Builtin, EFFECT, OUTPUT};
use crate::error::{Outcome, Signal};
use crate::machine::Machine;
use crate::streams::{Style, Unit};
use crate::term::{Cell, Functor, View};
use andiron_frontend::WriteOptions;
use andiron_frontend::characters::is_symbol;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("write", 1, OUTPUT, "Writes a term, with operators and without quotes.", write),
    Builtin::new("write", 2, OUTPUT, "As `write/1`, to a stream.", write),
    Builtin::new("writeln", 1, OUTPUT, "As `write/1`, followed by a newline.", writeln),
    Builtin::new("writeln", 2, OUTPUT, "As `writeln/1`, to a stream.", writeln),
    Builtin::new("writeq", 1, OUTPUT, "Writes a term with the quotes that reading it needs.", writeq),
    Builtin::new("writeq", 2, OUTPUT, "As `writeq/1`, to a stream.", writeq),
    Builtin::new("print", 1, EFFECT, "As `writeq/1`, but `portray/1` may write any subterm.", print),
    Builtin::new("print", 2, EFFECT, "As `print/1`, to a stream.", print),
    Builtin::new("write_canonical", 1, OUTPUT, "Writes a term with quotes and without operators.", write_canonical),
    Builtin::new("write_canonical", 2, OUTPUT, "As `write_canonical/1`, to a stream.", write_canonical),
    Builtin::new("write_term", 2, EFFECT, "Writes a term as a list of options says.", write_term),
    Builtin::new("write_term", 3, EFFECT, "As `write_term/2`, to a stream.", write_term),
    Builtin::new("$write_portrayed", 4, EFFECT, "", write_portrayed),
];

/// The options of `write_term/2`.
pub(super) struct Request {
    style: Style,
    portrays: bool,
    allows_cycles: bool,
    ends_with_stop: bool,
    ends_line: bool,
}

impl Request {
    pub fn parse(machine: &Machine, options: Cell) -> Result<Request, Signal> {
        let mut request = Request {
            style: Style::default(),
            portrays: false,
            allows_cycles: true,
            ends_with_stop: false,
            ends_line: false,
        };
        let mut numbervars = None;
        for setting in Setting::list(machine, options, "write_option")? {
            let options = &mut request.style.options;
            match setting.name {
                "quoted" => options.quoted = setting.boolean(machine)?,
                "ignore_ops" => options.ignore_ops = setting.boolean(machine)?,
                "numbervars" => numbervars = Some(setting.boolean(machine)?),
                "max_depth" => options.max_depth = setting.count(machine)?,
                "priority" => options.priority = setting.count(machine)?.min(1200) as u16,
                "spacing" => {
                    options.space_arguments =
                        setting.one_of(machine, &[("standard", false), ("next_argument", true)])?
                }
                "variable_names" => request.name_variables(machine, &setting)?,
                "portray" | "portrayed" => request.portrays = setting.boolean(machine)?,
                "cycles" => request.allows_cycles = setting.boolean(machine)?,
                "fullstop" => request.ends_with_stop = setting.boolean(machine)?,
                "nl" => request.ends_line = setting.boolean(machine)?,
                _ => setting.unknown(machine)?,
            }
        }
        request.style.options.numbervars = numbervars.unwrap_or(request.portrays);
        Ok(request)
    }

    /// The leftmost name of a variable wins.
    fn name_variables(&mut self, machine: &Machine, setting: &Setting) -> Result<(), Signal> {
        let (_, end) = machine.skip_list(setting.value);
        if end != Cell::NIL && !end.is_variable() {
            return Err(setting.invalid(machine, machine.type_error("list", setting.value)));
        }
        let mut bytes = 0;
        for pair in machine.expect_list(setting.value)? {
            let name = if pair.has_functor(Functor::EQUATION) { machine.argument(pair, 0) } else { pair };
            let atom = match name.as_atom() {
                Some(atom) if name != pair => atom,
                _ if name.is_variable() => return Err(machine.instantiation_error()),
                _ => return Err(setting.refused(machine)),
            };
            bytes += machine.name(atom).len();
            machine.reserve_text(bytes)?;
            self.style.names.entry(machine.argument(pair, 1)).or_insert_with(|| machine.name(atom).into());
        }
        Ok(())
    }

    /// Whether Prolog must run before the term can be written.
    pub fn needs_hook(&self, machine: &Machine) -> bool {
        self.portrays && has_portray_hook(machine)
    }

    pub fn append(&self, machine: &Machine, text: &mut String, term: Cell) -> Result<(), Signal> {
        if !self.allows_cycles && self.style.options.max_depth == 0 && !machine.is_acyclic(term) {
            return Err(machine.domain_error("cyclic_term", term));
        }
        machine.append_term(text, term, &self.style)?;
        if self.ends_with_stop {
            let would_fuse = text.ends_with(is_symbol);
            text.push_str(if would_fuse { " ." } else { "." });
        }
        if self.ends_line || self.ends_with_stop {
            text.push(if self.ends_line { '\n' } else { ' ' });
        }
        Ok(())
    }
}

pub(super) fn has_portray_hook(machine: &Machine) -> bool {
    let database = &machine.engine.database;
    let hook = database.find(database.user(), Functor::new(machine.intern("portray"), 1));
    hook.is_some_and(|hook| hook.imported_from().unwrap_or(hook).clauses.count() > 0)
}

fn write_styled(machine: &Machine, terms: &[Cell], style: &Style, ending: &str) -> Outcome {
    let (stream, terms) = split_stream(terms, 1);
    let stream = machine.output_stream(stream, Unit::Character)?;
    let mut text = String::new();
    match machine.view(terms[0]) {
        View::Atom(atom) if !style.options.quoted && ending.is_empty() => {
            return machine.put_text(&stream, machine.name(atom));
        }
        _ => machine.append_term(&mut text, terms[0], style)?,
    }
    text.push_str(ending);
    machine.put_text(&stream, &text)
}

fn write(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    write_styled(machine, terms, &WriteOptions::write().into(), "")
}

fn writeln(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    write_styled(machine, terms, &WriteOptions::write().into(), "\n")
}

fn writeq(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    write_styled(machine, terms, &WriteOptions::writeq().into(), "")
}

fn write_canonical(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    write_styled(machine, terms, &machine.canonical_style(terms[terms.len() - 1]), "")
}

fn print(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    if !has_portray_hook(machine) {
        return writeq(machine, terms);
    }
    let options = ["portray", "quoted"].map(|name| machine.term(name, &[machine.atom("true")]));
    let arguments = [terms, &[machine.list(&options)]].concat();
    write_term(machine, &arguments)
}

fn write_term(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (stream, terms) = split_stream(terms, 2);
    if stream.is_some_and(Cell::is_variable) {
        return Err(machine.instantiation_error());
    }
    let request = Request::parse(machine, terms[1])?;
    let stream = machine.output_stream(stream, Unit::Character)?;
    if request.needs_hook(machine) {
        let goal =
            machine.internal_goal("$write_portraying", &[machine.stream_term(&stream), terms[0], terms[1]]);
        return machine.call_goal(goal, machine.engine.database.system());
    }
    let mut text = String::new();
    request.append(machine, &mut text, terms[0])?;
    machine.put_text(&stream, &text)
}

/// `write_term/3`, once `portray/1` has given its `Subterm-String` pairs.
fn write_portrayed(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let stream = machine.output_stream(Some(terms[0]), Unit::Character)?;
    let mut request = Request::parse(machine, terms[2])?;
    for pair in machine.expect_list(terms[3])?.into_iter().filter(|pair| pair.has_functor(Functor::PAIR)) {
        let text = machine.as_string(machine.argument(pair, 1)).unwrap_or_default();
        request.style.portrayals.insert(machine.argument(pair, 0), text.into());
    }
    let mut text = String::new();
    request.append(machine, &mut text, terms[1])?;
    machine.put_text(&stream, &text)
}
