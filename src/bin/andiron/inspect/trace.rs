//! Chrome's trace format, written as the run goes. Viewers accept the array without its end, so
//! even a process that is killed leaves a trace.

use super::recorder::{ENGINE, Nanoseconds, Note};
use serde_json::Value;
use std::collections::{HashMap, HashSet};
use std::fmt::Arguments;
use std::fs::File;
use std::io::{self, BufWriter, Write};

/// For each name, so that a flood of one event crowds out no other, and a viewer can load the file.
const MOST_OF_THE_ENGINE: u64 = 100_000;
const MOST_OF_THE_SCHEDULER: u64 = 10_000;

pub struct Trace {
    file: BufWriter<File>,
    error: Option<io::Error>,
    /// By whether they are the engine's, then by name.
    counts: [HashMap<String, u64>; 2],
    left_out: u64,
    open: HashSet<u64>,
}

impl Trace {
    pub fn new(file: File) -> Trace {
        let (counts, open) = Default::default();
        let mut trace =
            Trace { file: BufWriter::with_capacity(1 << 16, file), error: None, counts, left_out: 0, open };
        trace.write(format_args!(
            "[\n{}",
            r#"{"ph":"M","pid":1,"name":"process_name","args":{"name":"andiron"}}"#
        ));
        trace
    }

    fn write(&mut self, text: Arguments<'_>) {
        if self.error.is_none() {
            // In one piece, so that the file never ends in the middle of a record.
            self.error = self.file.write_all(text.to_string().as_bytes()).err();
        }
    }

    fn record(&mut self, phase: char, worker: usize, now: Nanoseconds, rest: Arguments<'_>) {
        let (thread, whole, fraction) = (worker + 1, now / 1000, now % 1000);
        self.write(format_args!(
            ",\n{{\"ph\":\"{phase}\",\"pid\":1,\"tid\":{thread},\"ts\":{whole}.{fraction:03}{rest}}}"
        ));
    }

    fn describe(&mut self, phase: char, name: &str, note: &Note, worker: usize, now: Nanoseconds) {
        let arguments: Value = note.fields.iter().cloned().collect();
        let category = if note.target == ENGINE { "engine" } else { "protocol" };
        let (name, scope) = (Value::from(name), if phase == 'i' { ",\"s\":\"t\"" } else { "" });
        self.record(
            phase,
            worker,
            now,
            format_args!(",\"cat\":\"{category}\",\"name\":{name}{scope},\"args\":{arguments}"),
        );
    }

    fn admits(&mut self, note: &Note) -> bool {
        let is_engine = note.target == ENGINE;
        let counts = &mut self.counts[usize::from(is_engine)];
        let count = match counts.get_mut(&note.name) {
            Some(count) => count,
            None => counts.entry(note.name.clone()).or_default(),
        };
        *count += 1;
        let is_admitted = *count <= if is_engine { MOST_OF_THE_ENGINE } else { MOST_OF_THE_SCHEDULER };
        self.left_out += u64::from(!is_admitted);
        is_admitted
    }

    pub fn name_worker(&mut self, worker: usize) {
        let rest = format_args!(",\"name\":\"thread_name\",\"args\":{{\"name\":\"worker {}\"}}", worker + 1);
        self.record('M', worker, 0, rest);
    }

    pub fn begin(&mut self, span: u64, note: &Note, worker: usize, now: Nanoseconds) {
        if self.admits(note) {
            let name = match (note.name.as_str(), note.text("kind").zip(note.text("predicate"))) {
                (_, Some((kind, predicate))) => format!("{kind} of {predicate}"),
                ("run", None) => "query".into(),
                (name, None) => name.into(),
            };
            self.describe('B', &name, note, worker, now);
            self.open.insert(span);
        }
    }

    pub fn end(&mut self, span: u64, worker: usize, now: Nanoseconds) {
        if self.open.remove(&span) {
            self.record('E', worker, now, format_args!(""));
        }
    }

    pub fn instant(&mut self, note: &Note, worker: usize, now: Nanoseconds) {
        if !self.admits(note) {
            return;
        }
        self.describe('i', &note.name, note, worker, now);
        // Arrows from where a task was offered to where it ran, and on to where it was taken back.
        let phase = match note.name.as_str() {
            "fork" => 's',
            "steal" => 't',
            "join" | "discard" => 'f',
            _ => return,
        };
        if let Some(task) = note.number("task") {
            self.record(
                phase,
                worker,
                now,
                format_args!(",\"cat\":\"engine\",\"name\":\"task\",\"id\":{task},\"bp\":\"e\""),
            );
        }
    }

    /// Returns how many events were left out.
    pub fn finish(mut self) -> io::Result<u64> {
        self.write(format_args!("\n]\n"));
        self.error.take().map_or_else(|| self.file.flush(), Err).map(|()| self.left_out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_of_one_event_is_cut_off_and_crowds_out_no_other() {
        let path = std::env::temp_dir().join(format!("andiron-trace-{}.json", std::process::id()));
        let mut trace = Trace::new(File::create(&path).unwrap());
        let note = |name: &str| Note { name: name.into(), target: "andiron_scheduler", fields: Vec::new() };
        (0..MOST_OF_THE_SCHEDULER + 7).for_each(|now| trace.instant(&note("redo"), 0, now));
        trace.instant(&note("sleep"), 0, 1 << 20);
        assert_eq!(trace.finish().unwrap(), 7);
        let events: Vec<Value> = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
        std::fs::remove_file(path).unwrap();
        let count = |name| events.iter().filter(|event| event["name"] == name).count() as u64;
        assert_eq!((count("redo"), count("sleep")), (MOST_OF_THE_SCHEDULER, 1));
    }
}
