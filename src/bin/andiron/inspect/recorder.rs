//! The `tracing` subscriber, which feeds the trace and the profile.

use super::profile::Profile;
use super::trace::Trace;
use serde_json::Value;
use std::cell::Cell;
use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;
use tracing::field::{Field, Visit};
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};

/// Since the start of the recording.
pub type Nanoseconds = u64;

/// The engine's own events. The scheduler's have the targets of its modules.
pub const ENGINE: &str = "andiron";
const SAMPLES: &str = "andiron::samples";
/// Safepoints come every few microseconds, which is more often than a profile needs.
const SAMPLE_INTERVAL: Nanoseconds = 100_000;

/// An event, or a span.
pub struct Note {
    pub name: String,
    pub target: &'static str,
    pub fields: Vec<(&'static str, Value)>,
}

pub struct Recording {
    pub trace: Option<Trace>,
    pub profile: Option<Profile>,
    /// Each span, and the worker that is in it.
    spans: HashMap<u64, (Note, Option<usize>)>,
    last_span: u64,
    worker_count: usize,
    start: Instant,
}

static RECORDING: Mutex<Option<Recording>> = Mutex::new(None);

thread_local! {
    static WORKER: Cell<Option<usize>> = const { Cell::new(None) };
    static NEXT_SAMPLE: Cell<Nanoseconds> = const { Cell::new(0) };
}

struct Recorder {
    start: Instant,
    has_trace: bool,
    has_profile: bool,
}

pub fn start(trace: Option<Trace>, profile: Option<Profile>) {
    let recorder =
        Recorder { start: Instant::now(), has_trace: trace.is_some(), has_profile: profile.is_some() };
    let recording = Recording {
        trace,
        profile,
        spans: HashMap::new(),
        last_span: 0,
        worker_count: 0,
        start: recorder.start,
    };
    *RECORDING.lock().unwrap_or_else(PoisonError::into_inner) = Some(recording);
    // The command sets no other.
    let _ = tracing::subscriber::set_global_default(recorder);
}

/// Ends the spans that are still open. Later events are ignored.
pub fn stop() -> Option<Recording> {
    let mut recording = RECORDING.lock().unwrap_or_else(PoisonError::into_inner).take()?;
    let now = recording.start.elapsed().as_nanos() as Nanoseconds;
    let mut open: Vec<u64> = recording.spans.keys().copied().collect();
    open.sort_unstable();
    open.into_iter().rev().for_each(|span| recording.exit(span, now));
    recording.profile.iter_mut().for_each(|profile| profile.finish(now));
    Some(recording)
}

impl Note {
    fn new(metadata: &Metadata<'static>, record: impl FnOnce(&mut dyn Visit)) -> Note {
        let mut note = Note { name: metadata.name().into(), target: metadata.target(), fields: Vec::new() };
        record(&mut note);
        note
    }

    fn field(&self, name: &str) -> Option<&Value> {
        self.fields.iter().find(|field| field.0 == name).map(|field| &field.1)
    }

    pub fn number(&self, name: &str) -> Option<u64> {
        self.field(name)?.as_u64()
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.field(name)?.as_str()
    }
}

impl Visit for Note {
    fn record_debug(&mut self, field: &Field, value: &dyn std::fmt::Debug) {
        match field.name() {
            "message" => self.name = format!("{value:?}"),
            name => self.fields.push((name, format!("{value:?}").into())),
        }
    }

    fn record_str(&mut self, field: &Field, value: &str) {
        self.fields.push((field.name(), value.into()));
    }

    fn record_u64(&mut self, field: &Field, value: u64) {
        self.fields.push((field.name(), value.into()));
    }

    fn record_bool(&mut self, field: &Field, value: bool) {
        self.fields.push((field.name(), value.into()));
    }
}

impl Recording {
    /// Threads are numbered as they are first heard from.
    fn worker(&mut self) -> usize {
        WORKER.get().unwrap_or_else(|| {
            let worker = self.worker_count;
            self.worker_count += 1;
            self.trace.iter_mut().for_each(|trace| trace.name_worker(worker));
            WORKER.set(Some(worker));
            worker
        })
    }

    fn exit(&mut self, span: u64, now: Nanoseconds) {
        if let Some((_, Some(worker))) = self.spans.remove(&span) {
            self.trace.iter_mut().for_each(|trace| trace.end(span, worker, now));
            self.profile.iter_mut().for_each(|profile| profile.exit(span, worker, now));
        }
    }
}

impl Recorder {
    fn now(&self) -> Nanoseconds {
        self.start.elapsed().as_nanos() as Nanoseconds
    }

    /// The time is read under the lock, so that it never runs backwards.
    fn with<T>(&self, work: impl FnOnce(&mut Recording, Nanoseconds) -> T) -> Option<T> {
        let mut recording = RECORDING.lock().unwrap_or_else(PoisonError::into_inner);
        recording.as_mut().map(|recording| work(recording, self.now()))
    }
}

impl Subscriber for Recorder {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        match metadata.target() {
            ENGINE => true,
            SAMPLES => self.has_profile,
            other => self.has_trace && other.starts_with("andiron_"),
        }
    }

    fn new_span(&self, span: &Attributes<'_>) -> Id {
        let note = Note::new(span.metadata(), |visitor| span.record(visitor));
        let number = self.with(|recording, _| {
            recording.last_span += 1;
            recording.spans.insert(recording.last_span, (note, None));
            recording.last_span
        });
        Id::from_u64(number.unwrap_or(u64::MAX))
    }

    /// The engine enters each span once.
    fn enter(&self, span: &Id) {
        self.with(|recording, now| {
            let (span, worker) = (span.into_u64(), recording.worker());
            if let Some((note, inside)) = recording.spans.get_mut(&span) {
                *inside = Some(worker);
                recording.trace.iter_mut().for_each(|trace| trace.begin(span, note, worker, now));
                recording.profile.iter_mut().for_each(|profile| profile.enter(span, note, worker, now));
            }
        });
    }

    fn exit(&self, span: &Id) {
        self.with(|recording, now| recording.exit(span.into_u64(), now));
    }

    fn event(&self, event: &Event<'_>) {
        let is_sample = event.metadata().target() == SAMPLES;
        if is_sample {
            let now = self.now();
            if now < NEXT_SAMPLE.get() {
                return;
            }
            NEXT_SAMPLE.set(now + SAMPLE_INTERVAL);
        }
        let note = Note::new(event.metadata(), |visitor| event.record(visitor));
        self.with(|recording, now| {
            let worker = recording.worker();
            if let Some(trace) = recording.trace.as_mut().filter(|_| !is_sample) {
                trace.instant(&note, worker, now);
            }
            match &mut recording.profile {
                Some(profile) if is_sample => profile.sample(&note, worker, now),
                Some(profile) if note.target == ENGINE => profile.count(&note),
                _ => {}
            }
        });
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}

    fn record_follows_from(&self, _: &Id, _: &Id) {}
}
