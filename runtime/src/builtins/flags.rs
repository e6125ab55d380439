//! Reading, setting and creating Prolog flags.

use super::options::{Setting, boolean_term, name_of, named, unify_each};
use super::{Builtin, EFFECT, Resources};
use crate::error::{Outcome, Signal};
use crate::flags::{Domain, Flag, Unknown};
use crate::machine::Machine;
use crate::term::{Atom, Cell, Functor, Tag};
use andiron_frontend::{Node, Quotes, Tree};
use std::collections::BTreeSet;
use std::sync::Arc;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("current_prolog_flag", 2, EFFECT, "A flag and its value.", current_prolog_flag),
    Builtin::new("set_prolog_flag", 2, EFFECT, "Gives a flag a value; outside ISO mode, a new flag too.", set_prolog_flag),
    Builtin::new("create_prolog_flag", 3, EFFECT, "Makes a flag, with the options `type`, `access` and `keep`.", create_prolog_flag),
];

/// The release of SWI-Prolog whose behaviour the default mode follows.
const DIALECT_VERSION: [i64; 3] = [9, 0, 4];
const QUOTES: Domain = Domain::OneOf(&["codes", "chars", "atom", "string"]);

/// A flag's name, its domain, and its value until the program sets one.
type Predefined = (&'static str, Domain, fn(&Machine) -> Cell);

#[rustfmt::skip]
const PREDEFINED: &[Predefined] = &[
    ("bounded", Domain::ReadOnly, no),
    ("max_integer", Domain::ReadOnly, |machine| machine.integer(i64::MAX)),
    ("min_integer", Domain::ReadOnly, |machine| machine.integer(i64::MIN)),
    ("max_tagged_integer", Domain::ReadOnly, |_| Cell::small(Cell::MAX_INTEGER)),
    ("min_tagged_integer", Domain::ReadOnly, |_| Cell::small(Cell::MIN_INTEGER)),
    ("integer_rounding_function", Domain::ReadOnly, |machine| machine.atom("toward_zero")),
    ("max_arity", Domain::ReadOnly, |machine| if machine.engine.flags.is_iso() { Cell::count(Functor::MAX_ARITY) } else { machine.atom("unbounded") }),
    ("max_procedure_arity", Domain::ReadOnly, |_| Cell::count(crate::database::MAX_ARITY)),
    ("max_char_code", Domain::ReadOnly, |_| Cell::count(char::MAX as usize)),
    ("char_conversion", Domain::Switch, |machine| boolean_term(machine.engine.options.iso)),
    ("debug", Domain::Switch, no),
    ("unknown", Domain::OneOf(&["error", "fail", "warning"]), |machine| machine.atom(name_of(&Unknown::NAMES, machine.engine.flags.unknown()))),
    ("double_quotes", QUOTES, |machine| machine.atom(machine.engine.read_options.read().double_quotes.name())),
    ("back_quotes", QUOTES, |machine| machine.atom(machine.engine.read_options.read().back_quotes.name())),
    ("iso", Domain::Boolean, |machine| boolean_term(machine.engine.flags.is_iso())),
    ("argv", Domain::Term, argv),
    ("os_argv", Domain::Term, argv),
    ("dialect", Domain::ReadOnly, |machine| machine.atom("swi")),
    ("version", Domain::ReadOnly, |_| Cell::small(DIALECT_VERSION.iter().fold(0, |version, part| 100 * version + part))),
    ("version_data", Domain::ReadOnly, |machine| machine.term("swi", &[&DIALECT_VERSION.map(Cell::small)[..], &[Cell::NIL]].concat())),
    ("andiron_version", Domain::ReadOnly, |machine| machine.atom(env!("CARGO_PKG_VERSION"))),
    ("cpu_count", Domain::Integer, |_| Cell::count(andiron_scheduler::cores())),
    ("pid", Domain::ReadOnly, |_| Cell::small(std::process::id().into())),
    ("unix", Domain::ReadOnly, |_| boolean_term(cfg!(unix))),
    ("threads", Domain::ReadOnly, no),
    ("tmp_dir", Domain::ReadOnly, |machine| if machine.engine.options.sandbox { machine.atom("") } else { machine.atom(&std::env::temp_dir().to_string_lossy()) }),
    // These are remembered, and change nothing.
    ("stack_limit", Domain::Integer, |machine| machine.integer(machine.engine.options.memory_limit as i64)),
    ("autoload", Domain::Atom, yes),
    ("color_term", Domain::Boolean, no),
    ("encoding", Domain::Atom, |machine| machine.atom("utf8")),
    ("gc", Domain::Boolean, yes),
    ("generate_debug_info", Domain::Boolean, no),
    ("last_call_optimisation", Domain::Boolean, yes),
    ("optimise", Domain::Boolean, no),
    ("verbose", Domain::Atom, |machine| machine.atom("silent")),
    ("verbose_load", Domain::Atom, |machine| machine.atom("silent")),
];

/// Flags for which any other value would change answers in a way that is not supported.
const FIXED: [(&str, &str); 9] = [
    ("occurs_check", "false"),
    ("prefer_rationals", "false"),
    ("float_overflow", "error"),
    ("float_zero_div", "error"),
    ("float_undefined", "error"),
    ("float_rounding", "to_nearest"),
    ("character_escapes", "true"),
    ("allow_variable_name_as_functor", "false"),
    ("var_prefix", "false"),
];

fn yes(_: &Machine) -> Cell {
    Atom::TRUE.cell()
}

fn no(_: &Machine) -> Cell {
    Atom::FALSE.cell()
}

fn argv(machine: &Machine) -> Cell {
    machine.partial_list(machine.engine.options.argv.iter().map(|argument| machine.atom(argument)), Cell::NIL)
}

fn look_up(machine: &Machine, name: &str) -> Option<(Domain, Cell)> {
    let changed = machine.engine.flags.changed.lock().get(name).cloned();
    let changed = changed.map(|flag| (flag.domain, machine.term_from_tree(&flag.value).0));
    let predefined = || PREDEFINED.iter().find(|flag| flag.0 == name).map(|flag| (flag.1, flag.2(machine)));
    let fixed = || named(&FIXED, name).map(|value| (Domain::Atom, machine.atom(value)));
    match changed.or_else(predefined).or_else(fixed)? {
        (Domain::Switch, value) if machine.engine.flags.is_iso() => {
            Some((Domain::Switch, machine.atom(if value == Atom::TRUE.cell() { "on" } else { "off" })))
        }
        found => Some(found),
    }
}

fn current_prolog_flag(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    if !terms[0].is_variable() {
        return match look_up(machine, machine.name(machine.expect_atom(terms[0])?)) {
            Some((_, value)) => Ok(machine.unify(terms[1], value)),
            None if machine.engine.flags.is_iso() => Err(machine.domain_error("prolog_flag", terms[0])),
            None => Ok(false),
        };
    }
    let mut names: BTreeSet<String> = machine.engine.flags.changed.lock().keys().cloned().collect();
    names.extend(PREDEFINED.iter().map(|flag| flag.0).chain(FIXED.map(|flag| flag.0)).map(String::from));
    let answer =
        |name: &String| Some(machine.compound(Atom::MINUS, &[machine.atom(name), look_up(machine, name)?.1]));
    let answers = names.iter().filter_map(answer).collect();
    unify_each(machine, machine.compound(Atom::MINUS, terms), answers)
}

fn domain_of(value: Cell) -> Domain {
    match value.as_atom() {
        Some(Atom::TRUE | Atom::FALSE) => Domain::Boolean,
        Some(Atom::NIL) => Domain::Term,
        Some(_) => Domain::Atom,
        None if value.is_integer() => Domain::Integer,
        None if value.is_number() => Domain::Float,
        None => Domain::Term,
    }
}

/// The value as it is stored, if it lies in the domain.
fn admit(machine: &Machine, flag: Cell, domain: Domain, value: Cell) -> Result<Cell, Signal> {
    let is_iso = machine.engine.flags.is_iso();
    let fault = match (domain, value.as_atom().map(|atom| machine.name(atom))) {
        (Domain::ReadOnly, _) => return Err(machine.permission_error("modify", "flag", flag)),
        (Domain::Switch, Some("true" | "false")) if is_iso => None,
        (Domain::Boolean | Domain::Switch, Some("true" | "on")) => return Ok(Atom::TRUE.cell()),
        (Domain::Boolean | Domain::Switch, Some("false" | "off")) => return Ok(Atom::FALSE.cell()),
        (Domain::Boolean | Domain::Switch, _) => Some("bool"),
        (Domain::OneOf(names), Some(name)) if names.contains(&name) => return Ok(value),
        (Domain::OneOf(_), _) => None,
        (Domain::Atom, _) if !value.is(Tag::Atom) => Some("atom"),
        (Domain::Integer, _) if !value.is_integer() => Some("integer"),
        (Domain::Float, _) if !value.is_number() => Some("float"),
        _ if !machine.is_acyclic(value) => Some("acyclic_term"),
        _ => return Ok(value),
    };
    Err(match fault {
        Some(expected) if !is_iso => machine.type_error(expected, value),
        _ => machine.domain_error("flag_value", machine.compound(Atom::PLUS, &[flag, value])),
    })
}

/// Roughly.
fn flag_bytes(name: &str, value: &Tree) -> usize {
    const ENTRY_BYTES: usize = 512;
    const NODE_BYTES: usize = 32;
    let payload = |node| match node {
        Node::Atom(text) | Node::String(text) | Node::Compound(text, _) => text.len(),
        Node::BigInteger(value) => size_of_val(value.as_sign_words().1),
        _ => 0,
    };
    ENTRY_BYTES + name.len() + value.nodes().map(|node| NODE_BYTES + payload(node)).sum::<usize>()
}

fn store(machine: &Machine, name: &str, domain: Domain, value: Cell) -> Outcome {
    let (engine, word) = (&machine.engine, value.as_atom().map_or("", |atom| machine.name(atom)));
    match (name, named(&FIXED, name), Quotes::from_name(word)) {
        (_, Some(only), _) if word == only => {}
        (_, Some(only), _) => {
            let formal =
                machine.term("permission_error", &["modify", "flag", name].map(|part| machine.atom(part)));
            let advice = if name == "occurs_check" { ": use unify_with_occurs_check/2" } else { "" };
            return Err(machine.explained(formal, &format!("only the value {only} is supported{advice}")));
        }
        ("iso", ..) => engine.flags.set_iso(word == "true"),
        ("unknown", ..) => engine.flags.set_unknown(named(&Unknown::NAMES, word).unwrap_or(Unknown::Error)),
        ("double_quotes", _, Some(quotes)) => {
            Arc::make_mut(&mut engine.read_options.write()).double_quotes = quotes
        }
        ("back_quotes", _, Some(quotes)) => {
            Arc::make_mut(&mut engine.read_options.write()).back_quotes = quotes
        }
        _ => {
            let value = machine.tree_from_term(value)?.0;
            let _charge = machine.charge_store("flags", &engine.flags.bytes, flag_bytes(name, &value))?;
            engine.flags.changed.lock().insert(name.into(), Arc::new(Flag { domain, value, _charge }));
        }
    }
    if name == "char_conversion" {
        apply_conversions(machine);
    }
    // In ISO mode some names mean nothing.
    engine.versions.advance(if name == "iso" {
        Resources::FLAGS | Resources::PROGRAM
    } else {
        Resources::FLAGS
    });
    Ok(true)
}

/// Gives the reader the table of `char_conversion/2` if its flag is on, and otherwise none.
pub(super) fn apply_conversions(machine: &Machine) {
    let flags = &machine.engine.flags;
    let setting = look_up(machine, "char_conversion").and_then(|flag| flag.1.as_atom());
    let is_on = setting.is_some_and(|value| matches!(machine.name(value), "true" | "on"));
    let table = if is_on { flags.conversions.lock().clone() } else { Default::default() };
    Arc::make_mut(&mut machine.engine.read_options.write()).char_conversion = table;
    machine.engine.versions.advance(Resources::FLAGS);
}

fn set_prolog_flag(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let is_iso = machine.engine.flags.is_iso();
    let (flag, value) =
        (if is_iso { terms[0] } else { machine.strip_module(terms[0], Atom::USER).0 }, terms[1]);
    if value.is_variable() {
        return Err(machine.instantiation_error());
    }
    let name = machine.name(machine.expect_atom(flag)?);
    let domain = match look_up(machine, name) {
        Some((domain, _)) => domain,
        None if is_iso => return Err(machine.domain_error("prolog_flag", flag)),
        None => Domain::Term,
    };
    store(machine, name, domain, admit(machine, flag, domain, value)?)
}

fn create_prolog_flag(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    const TYPES: [(&str, Domain); 5] = [
        ("boolean", Domain::Boolean),
        ("atom", Domain::Atom),
        ("integer", Domain::Integer),
        ("float", Domain::Float),
        ("term", Domain::Term),
    ];
    let name = machine.name(machine.expect_atom(terms[0])?);
    let (mut domain, mut is_read_only, mut keeps) = (domain_of(terms[1]), false, false);
    for setting in Setting::list(machine, terms[2], "prolog_flag_option")? {
        match setting.name {
            "type" => domain = setting.one_of(machine, &TYPES)?,
            "access" => {
                is_read_only = setting.one_of(machine, &[("read_write", false), ("read_only", true)])?
            }
            "keep" => keeps = setting.boolean(machine)?,
            _ => setting.unknown(machine)?,
        }
    }
    match look_up(machine, name) {
        Some(_) if keeps => Ok(true),
        Some((Domain::ReadOnly, _)) => Err(machine.permission_error("modify", "flag", terms[0])),
        _ if PREDEFINED.iter().any(|flag| flag.0 == name) => set_prolog_flag(machine, terms),
        _ if terms[1].is_variable() => Err(machine.instantiation_error()),
        _ => store(
            machine,
            name,
            if is_read_only { Domain::ReadOnly } else { domain },
            admit(machine, terms[0], domain, terms[1])?,
        ),
    }
}
