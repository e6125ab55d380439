//! The environment, and other programs.

use super::{Builtin, EFFECT};
use crate::error::{Outcome, Signal};
use crate::machine::Machine;
use crate::term::Cell;
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("getenv", 2, EFFECT, "The value of an environment variable.", getenv).outside(),
    Builtin::new("setenv", 2, EFFECT, "Sets an environment variable, for `getenv/2` and `shell/1,2`.", change).outside(),
    Builtin::new("unsetenv", 1, EFFECT, "Removes an environment variable, for `getenv/2` and `shell/1,2`.", change).outside(),
    Builtin::new("shell", 1, EFFECT, "Runs a command with `sh`, and succeeds if its status is 0.", shell).outside(),
    Builtin::new("shell", 2, EFFECT, "Runs a command with `sh`, and gives its status.", shell).outside(),
];

/// The program's changes. The process's own environment cannot be changed safely beside threads.
#[derive(Default)]
pub struct Environment(pub(super) Mutex<BTreeMap<String, Option<String>>>);

fn getenv(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let name = machine.text_of(terms[0])?.into_owned();
    let changed = machine.engine.environment.0.lock().get(&name).cloned();
    let value = changed.unwrap_or_else(|| Some(std::env::var_os(name)?.to_string_lossy().into_owned()));
    Ok(value.is_some_and(|value| machine.unify(terms[1], machine.atom(&value))))
}

fn change(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let name = machine.text_of(terms[0])?.into_owned();
    if name.is_empty() || name.contains(['=', '\0']) {
        return Err(machine.domain_error("variable_name", terms[0]));
    }
    let value =
        terms.get(1).map(|&value| Ok::<_, Signal>(machine.text_of(value)?.into_owned())).transpose()?;
    machine.engine.environment.0.lock().insert(name, value);
    Ok(true)
}

fn shell(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let mut command = Command::new("/bin/sh");
    command.arg("-c").arg(&*machine.text_of(terms[0])?);
    for (name, value) in &*machine.engine.environment.0.lock() {
        match value {
            Some(value) => command.env(name, value),
            None => command.env_remove(name),
        };
    }
    machine.engine.streams.yield_terminal();
    let status = command.status().map_err(|error| machine.file_error("run", "command", terms[0], &error))?;
    machine.engine.streams.yield_terminal();
    // Ctrl-C may have ended it.
    machine.request_safepoint();
    let code = status.code().unwrap_or_else(|| 128 + status.signal().unwrap_or(0));
    Ok(terms.get(1).map_or(code == 0, |&wanted| machine.unify(wanted, Cell::small(code.into()))))
}
