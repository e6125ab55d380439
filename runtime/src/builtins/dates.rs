//! Calendar dates. The C library knows the time zone and the names of days and months.

use super::clock::expect_seconds;
use super::{Builtin, EFFECT};
use crate::error::{Outcome, Signal};
use crate::machine::Machine;
use crate::term::{Atom, Cell};
use std::ffi::CString;

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    Builtin::new("stamp_date_time", 3, EFFECT, "A time stamp as `date/9`, in the zone `local`, `'UTC'` or some seconds west.", stamp_date_time),
    Builtin::new("date_time_stamp", 2, EFFECT, "The time stamp of a `date/9` or `date/3`.", date_time_stamp),
    Builtin::new("$time_text", 3, EFFECT, "", time_text),
];

/// The seconds in some thirty million years, which the C library's year still holds.
const FURTHEST: f64 = 1e15;
/// The most that one directive may write.
const DIRECTIVE_BYTES: usize = 128;

#[derive(Clone, Copy)]
enum Zone {
    Local,
    /// Seconds west of Greenwich.
    West(i32),
}

struct Moment {
    stamp: f64,
    zone: Zone,
    fields: libc::tm,
}

fn blank_fields() -> libc::tm {
    // SAFETY: `tm` holds only integers and a pointer that may be null.
    unsafe { std::mem::zeroed() }
}

impl Moment {
    fn new(machine: &Machine, stamp: f64, zone: Zone) -> Result<Moment, Signal> {
        if stamp.abs() > FURTHEST {
            return Err(machine.representation_error("time"));
        }
        let (mut fields, seconds) = (blank_fields(), stamp.floor() as libc::time_t);
        match zone {
            // SAFETY: the call reads the first argument and writes the second, and both are live.
            Zone::Local => drop(unsafe { libc::localtime_r(&seconds, &mut fields) }),
            Zone::West(offset) => {
                // SAFETY: as above.
                unsafe { libc::gmtime_r(&(seconds - libc::time_t::from(offset)), &mut fields) };
                fields.tm_gmtoff = -libc::c_long::from(offset);
            }
        }
        Ok(Moment { stamp, zone, fields })
    }

    /// From a stamp, a `date/9` or a `date/3`. Fields out of range carry over.
    fn parse(machine: &Machine, term: Cell) -> Result<Moment, Signal> {
        if term.is_number() {
            return Moment::new(machine, expect_seconds(machine, term)?, Zone::Local);
        }
        if !term
            .functor()
            .is_some_and(|functor| machine.name(functor.name()) == "date" && matches!(functor.arity(), 3 | 9))
        {
            return Err(machine.expected("time", term));
        }
        let parts: Vec<Cell> = machine.arguments(term).collect();
        let given = |index: usize| parts.get(index).copied().filter(|part| !part.is_variable());
        let field = |index, default| given(index).map_or(Ok(default), |part| expect_field(machine, part));
        let mut fields = blank_fields();
        fields.tm_year = expect_field(machine, parts[0])? - 1900;
        (fields.tm_mon, fields.tm_mday) = (field(1, 1)? - 1, field(2, 1)?);
        (fields.tm_hour, fields.tm_min, fields.tm_isdst) = (field(3, 0)?, field(4, 0)?, -1);
        let seconds = given(5).map_or(Ok(0.0), |part| expect_seconds(machine, part))?;
        let zone = match given(6) {
            Some(offset) => Zone::West(expect_field(machine, offset)?),
            None if given(7) == Some(machine.atom("UTC")) => Zone::West(0),
            None => Zone::Local,
        };
        // SAFETY: the calls use only the fields, which are live.
        let start = unsafe {
            match zone {
                Zone::Local => libc::mktime(&mut fields),
                Zone::West(offset) => libc::timegm(&mut fields) + libc::time_t::from(offset),
            }
        };
        Moment::new(machine, start as f64 + seconds, zone)
    }

    /// One directive of C's `strftime`.
    fn spell(&self, directive: &str) -> String {
        let Ok(directive) = CString::new(directive) else { return String::new() };
        let mut bytes = [0u8; DIRECTIVE_BYTES];
        // SAFETY: the length is that of the buffer, and the other pointers are live.
        let length = unsafe {
            libc::strftime(bytes.as_mut_ptr().cast(), bytes.len(), directive.as_ptr(), &self.fields)
        };
        String::from_utf8_lossy(&bytes[..length]).into_owned()
    }

    fn fraction(&self) -> f64 {
        self.stamp - self.stamp.floor()
    }

    fn text(&self, mut template: &str) -> String {
        let mut text = String::new();
        while let Some((plain, rest)) = template.split_once('%') {
            let from_letter =
                rest.trim_start_matches(|flag: char| flag.is_ascii_digit() || "-_^:EO".contains(flag));
            let flags = &rest[..rest.len() - from_letter.len()];
            let mut after = from_letter.chars();
            text.push_str(plain);
            text.push_str(&match (after.next(), self.zone) {
                (Some('f'), _) => {
                    let digits = flags.parse().unwrap_or(6).clamp(1, 9);
                    let scale = 10f64.powi(digits as i32);
                    format!("{:0digits$}", (self.fraction() * scale).round().min(scale - 1.0) as u64)
                }
                (Some('z'), _) if flags == ":" => {
                    let offset = self.spell("%z");
                    let (hours, minutes) = offset.split_at(offset.len().saturating_sub(2));
                    format!("{hours}:{minutes}")
                }
                (Some('s'), _) => self.stamp.floor().to_string(),
                (Some('+'), _) => self.spell("%c"),
                (Some('Z'), Zone::West(0)) => "UTC".into(),
                (Some('Z'), Zone::West(_)) => self.spell("%z"),
                (Some(letter), _) => self.spell(&format!("%{flags}{letter}")),
                (None, _) => format!("%{flags}"),
            });
            template = after.as_str();
        }
        text + template
    }
}

fn expect_field(machine: &Machine, term: Cell) -> Result<i32, Signal> {
    match machine.expect_integer(term)? {
        value if value.unsigned_abs() < 1 << 30 => Ok(value as i32),
        _ => Err(machine.representation_error("time")),
    }
}

fn stamp_date_time(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (local, unknown) = (machine.atom("local"), Atom::MINUS.cell());
    let (zone, name) = match terms[2] {
        zone if zone.is_variable() || zone == local => (Zone::Local, unknown),
        zone if zone == machine.atom("UTC") => (Zone::West(0), zone),
        zone if zone.is_integer() => (Zone::West(expect_field(machine, zone)?), unknown),
        zone => return Err(machine.domain_error("timezone", zone)),
    };
    let moment = Moment::new(machine, expect_seconds(machine, terms[0])?, zone)?;
    let fields = &moment.fields;
    let (name, is_summer) = match zone {
        Zone::Local => (machine.atom(&moment.spell("%Z")), super::options::boolean_term(fields.tm_isdst > 0)),
        Zone::West(_) => (name, unknown),
    };
    let whole = [fields.tm_year + 1900, fields.tm_mon + 1, fields.tm_mday, fields.tm_hour, fields.tm_min];
    let seconds = machine.float(f64::from(fields.tm_sec) + moment.fraction());
    let rest = [seconds, Cell::small(-fields.tm_gmtoff), name, is_summer];
    let date = machine.term("date", &[&whole.map(|field| Cell::small(field.into()))[..], &rest].concat());
    Ok(machine.unify(terms[1], date) && (!terms[2].is_variable() || machine.unify(terms[2], local)))
}

fn date_time_stamp(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let stamp = Moment::parse(machine, terms[0])?.stamp;
    Ok(machine.unify(terms[1], machine.float(stamp)))
}

fn time_text(machine: &mut Machine, terms: &[Cell]) -> Outcome {
    let (moment, template) = (Moment::parse(machine, terms[1])?, machine.text_of(terms[0])?);
    machine.reserve_text(template.len() + template.matches('%').count() * DIRECTIVE_BYTES)?;
    let text = moment.text(&template);
    Ok(machine.unify(terms[2], machine.string(&text)))
}
