//! Opening and closing streams, and choosing the current ones.

use super::options::{Setting, named};
use super::{Builtin, EFFECT, OUTPUT};
use crate::error::{Outcome, Signal};
use crate::machine::Machine;
use crate::streams::{Buffering, Coding, Destination, EofAction, Input, Mode, Origin, Output, Stream, Unit};
use crate::term::{Cell, View};
use andiron_frontend::Encoding;
use std::fs::{File, OpenOptions};
use std::io;
use std::sync::Arc;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("open", 3, EFFECT, "Opens a file to `read`, `write`, `append` or `update`.", open).outside(),
    Builtin::new("open", 4, EFFECT, "As `open/3`, with a list of options.", open).outside(),
    Builtin::new("open_string", 2, EFFECT, "Opens a stream that reads a text.", open_string),
    Builtin::new("open_null_stream", 1, EFFECT, "Opens a stream that discards its output.", open_null_stream),
    Builtin::new("close", 1, EFFECT, "Flushes and closes a stream.", close),
    Builtin::new("close", 2, EFFECT, "As `close/1`; with `force(true)` it ignores errors of output.", close),
    Builtin::new("current_input", 1, EFFECT, "The stream that is read by default.", |machine, terms| current(machine, terms[0], machine.current_input())),
    Builtin::new("current_output", 1, EFFECT, "The stream that is written by default.", |machine, terms| current(machine, terms[0], machine.current_output())),
    Builtin::new("set_input", 1, EFFECT, "Makes a stream the current input.", set_input),
    Builtin::new("set_output", 1, EFFECT, "Makes a stream the current output.", set_output),
    Builtin::new("flush_output", 0, OUTPUT, "Writes out what the current output holds back.", flush_output),
    Builtin::new("flush_output", 1, OUTPUT, "As `flush_output/0`, for a stream.", flush_output),
    Builtin::new("ttyflush", 0, EFFECT, "Flushes `user_output`.", |machine, _| flush_output(machine, &[machine.atom("user_output")])),
    Builtin::new("prompt", 2, EFFECT, "Gives the prompt for reading from a terminal, and sets a new one.", prompt),
];

pub(super) const TYPES: [(&str, bool); 2] = [("text", false), ("binary", true)];
/// Whether lines end in CR LF; `detect` takes either when reading.
pub(super) const NEWLINES: [(&str, Option<bool>); 3] =
    [("posix", Some(false)), ("dos", Some(true)), ("detect", None)];

#[derive(Default)]
struct Opening {
    is_binary: bool,
    aliases: Vec<String>,
    eof_action: Option<EofAction>,
    reposition: Option<bool>,
    coding: Option<Coding>,
    mark: Option<bool>,
    crlf: Option<bool>,
    buffering: Option<Buffering>,
}

impl Opening {
    fn parse(machine: &Machine, list: Cell) -> Result<Opening, Signal> {
        let mut opening = Opening::default();
        for setting in Setting::list(machine, list, "stream_option")? {
            match setting.name {
                "type" => opening.is_binary = setting.one_of(machine, &TYPES)?,
                "alias" => opening.aliases.push(setting.parsed(machine, |alias| Some(alias.into()))?),
                "eof_action" => opening.eof_action = Some(setting.one_of(machine, &EofAction::NAMES)?),
                "reposition" => opening.reposition = Some(setting.boolean(machine)?),
                "encoding" => opening.coding = Some(setting.parsed(machine, Coding::from_name)?),
                "bom" => opening.mark = Some(setting.boolean(machine)?),
                "newline" => opening.crlf = setting.one_of(machine, &NEWLINES)?,
                "buffer" => opening.buffering = Some(setting.one_of(machine, &Buffering::NAMES)?),
                _ => setting.unknown(machine)?,
            }
        }
        Ok(opening)
    }

    fn coding(&self) -> Coding {
        if self.is_binary { Coding::Octet } else { self.coding.unwrap_or(Coding::UTF8) }
    }

    fn input(&self, file: File, is_iso: bool) -> Input {
        let eof_action = self.eof_action.unwrap_or(if is_iso { EofAction::Error } else { EofAction::Code });
        let mut input = Input::new(Origin::File(file), eof_action);
        input.set_coding(self.coding());
        input.expects_mark = !self.is_binary && self.mark.unwrap_or(!self.coding().is_transparent());
        input.joins_crlf = !self.is_binary && self.crlf.unwrap_or(input.joins_crlf);
        input
    }

    fn output(&self, file: File, length: usize) -> Output {
        let mut output = Output::new(Destination::File(file), self.buffering.unwrap_or(Buffering::Full));
        (output.coding, output.position.bytes) = (self.coding(), length);
        output.writes_crlf = !self.is_binary && self.crlf == Some(true);
        let is_wide = matches!(output.coding, Coding::Text(Encoding::Utf16Le | Encoding::Utf16Be));
        if self.mark.unwrap_or(is_wide) && length == 0 {
            output.write_mark();
        }
        output
    }
}

fn open_file(path: &str, mode: Mode) -> io::Result<(File, std::fs::Metadata)> {
    let mut options = OpenOptions::new();
    match mode {
        Mode::Read => options.read(true),
        Mode::Write => options.write(true).create(true).truncate(true),
        Mode::Append => options.append(true).create(true),
        Mode::Update => options.write(true).create(true).truncate(false),
    };
    let file = options.open(path)?;
    let metadata = file.metadata()?;
    if metadata.is_dir() { Err(io::Error::from_raw_os_error(libc::EISDIR)) } else { Ok((file, metadata)) }
}

fn open(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (source, mode, result) = (terms[0], terms[1], terms[2]);
    if source.is_variable() {
        return Err(machine.instantiation_error());
    }
    let mode_name = machine.expect_atom(mode)?;
    let mut opening = Opening::parse(machine, terms.get(3).copied().unwrap_or(Cell::NIL))?;
    let is_iso = machine.engine.flags.is_iso();
    match result.as_atom() {
        Some(alias) if !is_iso => opening.aliases.push(machine.name(alias).into()),
        _ if !result.is_variable() => return Err(machine.uninstantiation_error(result)),
        _ => {}
    }
    let path = match machine.view(source) {
        View::Atom(atom) if is_iso => machine.name(atom).to_owned(),
        _ if is_iso => return Err(machine.domain_error("source_sink", source)),
        _ => super::files::expect_path(machine, source)
            .map_err(|_| machine.domain_error("source_sink", source))?,
    };
    let mode =
        named(&Mode::NAMES, machine.name(mode_name)).ok_or_else(|| machine.domain_error("io_mode", mode))?;
    let refuse = |name, value| {
        machine.permission_error("open", "source_sink", machine.term(name, &[machine.atom(value)]))
    };
    if let Some(alias) = opening.aliases.iter().find(|alias| machine.engine.streams.aliased(alias).is_some())
    {
        return Err(refuse("alias", alias));
    }
    let is_special = || std::fs::metadata(&path).is_ok_and(|metadata| !metadata.is_file());
    if opening.reposition == Some(true) && (mode == Mode::Append || is_special()) {
        return Err(refuse("reposition", "true"));
    }
    let (file, metadata) =
        open_file(&path, mode).map_err(|error| machine.file_error("open", "source_sink", source, &error))?;
    let stream = machine.engine.streams.add(|number| {
        let length = if mode == Mode::Append { metadata.len() as usize } else { 0 };
        let mut stream = match mode {
            Mode::Read => Stream::for_input(number, Some(path), opening.input(file, is_iso)),
            _ => Stream::for_output(number, Some(path), mode, opening.output(file, length)),
        };
        stream.can_reposition =
            opening.reposition.unwrap_or(!is_iso && metadata.is_file() && mode != Mode::Append);
        stream.set_binary(opening.is_binary);
        stream
    });
    let term = machine.stream_term(&stream);
    // Reading a pipe or a terminal could wait, so its mark is left for the first read.
    if mode == Mode::Read && metadata.is_file() {
        let marked =
            machine.take_input(&machine.input_stream(Some(term), Unit::Any)?, |input, _| input.read_mark());
        marked.inspect_err(|_| drop(machine.engine.streams.close(&stream)))?;
    }
    opening.aliases.iter().for_each(|alias| machine.engine.streams.set_alias(alias, &stream));
    Ok(!result.is_variable() || machine.unify(result, term))
}

/// For a stream on no file, which holds so many bytes.
fn add_stream(
    machine: &mut Machine,
    result: Cell,
    bytes: usize,
    make: impl FnOnce(u64) -> Stream,
) -> Outcome {
    if !result.is_variable() {
        return Err(machine.uninstantiation_error(result));
    }
    let charge = machine.charge_store("streams", &machine.engine.streams.bytes, bytes + Stream::BYTES)?;
    let stream = machine.engine.streams.add(|number| {
        let mut stream = make(number);
        stream.charge = Some(charge);
        stream
    });
    Ok(machine.unify(result, machine.stream_term(&stream)))
}

fn open_string(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let text = machine.text_of(terms[0])?.into_owned();
    add_stream(machine, terms[1], text.len(), |number| {
        let mut stream = Stream::for_input(number, None, Input::from_text(text));
        stream.can_reposition = true;
        stream
    })
}

fn open_null_stream(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let output = Output::new(Destination::Nowhere, Buffering::Full);
    add_stream(machine, terms[0], 0, |number| Stream::for_output(number, None, Mode::Write, output))
}

fn close(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    if terms[0].is_variable() {
        return Err(machine.instantiation_error());
    }
    let mut is_forced = false;
    for setting in Setting::list(machine, terms.get(1).copied().unwrap_or(Cell::NIL), "close_option")? {
        match setting.name {
            "force" => is_forced = setting.boolean(machine)?,
            _ => setting.unknown(machine)?,
        }
    }
    let stream = machine.expect_stream(terms[0])?;
    match machine.engine.streams.close(&stream) {
        Err(error) if !is_forced => Err(machine.stream_error("write", &stream, &error)),
        _ => Ok(true),
    }
}

fn current(machine: &mut Machine, term: Cell, stream: Arc<Stream>) -> Outcome {
    if term.is_variable() {
        return Ok(machine.unify(term, machine.stream_term(&stream)));
    }
    match machine.expect_stream(term) {
        Ok(named) if term.is_compound() || !machine.engine.flags.is_iso() => {
            Ok(named.number == stream.number)
        }
        _ => Err(machine.domain_error("stream", term)),
    }
}

fn set_input(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    machine.make_current(machine.input_stream(Some(terms[0]), Unit::Any)?.stream);
    Ok(true)
}

fn set_output(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    machine.make_current(machine.output_stream(Some(terms[0]), Unit::Any)?.stream);
    Ok(true)
}

fn flush_output(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let stream = machine.output_stream(terms.first().copied(), Unit::Any)?;
    stream.flush().map(|()| true).map_err(|error| machine.stream_error("write", &stream, &error))
}

fn prompt(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let old = machine.atom(&machine.engine.streams.prompt.lock());
    if !machine.unify(terms[0], old) {
        return Ok(false);
    }
    *machine.engine.streams.prompt.lock() = machine.text_of(terms[1])?.into_owned();
    Ok(true)
}
