//! Native code for the paths that a program is seen to take. `README.md` says how it works.

mod backend;
mod emit;
mod gates;
mod helpers;
mod liveness;
mod memory;
mod observe;
mod profile;
mod stubs;
mod tier;
mod translate;

pub use memory::refusal;
pub use tier::Tier;

use crate::code::Instruction;
use backend::{Backend, Shared};
use gates::Key;
use observe::Observation;
use parking_lot::Mutex;
use profile::Profile;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Cranelift instructions: a few milliseconds of compiling.
const WORTH_A_THREAD: usize = 2000;

/// An engine's native code, and what it knows of the program's behaviour.
#[derive(Default)]
pub struct Compiler {
    /// Its code is for machines with attributed variables.
    wakes: bool,
    profile: Mutex<Profile>,
    /// Raised before and after each function is installed.
    installs: AtomicUsize,
    /// Started on first use; empty if native code is not allowed here.
    started: OnceLock<Option<(Mutex<Backend>, Shared)>>,
}

fn is_worth_a_function(key: Key) -> bool {
    let first = *key.code().instruction();
    // Only a safepoint leads to a redo other than by backtracking.
    !liveness::is_for_the_interpreter(first) && (key.is_retry() || !matches!(first, Instruction::Redo { .. }))
}

impl Compiler {
    pub fn waking() -> Compiler {
        Compiler { wakes: true, ..Compiler::default() }
    }

    fn shared(&self) -> Option<&Shared> {
        self.started.get()?.as_ref().map(|started| &started.1)
    }

    fn installs(&self) -> usize {
        self.installs.load(Ordering::Acquire)
    }

    fn is_refused(&self) -> bool {
        self.started.get().is_some_and(Option::is_none)
    }

    fn start(&self, is_hasty: bool) -> Option<&(Mutex<Backend>, Shared)> {
        let start = || Backend::start(is_hasty).map(|(backend, shared)| (Mutex::new(backend), shared));
        self.started.get_or_init(start).as_ref()
    }

    /// Takes in what one machine saw, and queues whatever that has made hot. Returns whether the
    /// caller must see to it that `compile_queued` runs.
    fn learn(&self, observations: &[Observation], arrivals: &[Key], installs: usize) -> bool {
        let mut profile = self.profile.lock();
        profile.absorb(observations);
        // What was seen while another thread compiled is no fault of the function that it made.
        let is_fresh = installs.is_multiple_of(2) && installs == self.installs();
        for &key in arrivals {
            if (is_fresh || !profile.is_compiled(key)) && profile.warm(key) && is_worth_a_function(key) {
                profile.queue.push_back(key);
            }
        }
        !profile.queue.is_empty() && !std::mem::replace(&mut profile.is_queue_served, true)
    }

    /// Whether enough has been compiled that more is worth a thread of its own.
    fn has_much_to_do(&self) -> bool {
        self.profile.lock().compiled_size > WORTH_A_THREAD
    }

    fn compile_queued(&self) {
        let started = self.start(false);
        loop {
            let mut profile = self.profile.lock();
            let Some((key, (backend, shared))) = profile.queue.pop_front().zip(started) else {
                return profile.is_queue_served = false;
            };
            if !profile.is_hot(key) {
                continue;
            }
            let guess = translate::translate(key, shared, self.wakes, Some(&profile));
            if guess.as_ref().is_some_and(|guess| profile.postpones(key, guess.size)) {
                continue;
            }
            let is_final = guess.as_ref().is_none_or(|guess| profile.should_stop_guessing(key, guess.size));
            let translation =
                if is_final { translate::translate(key, shared, self.wakes, None) } else { guess };
            profile.note_version(key, translation.as_ref().map_or(0, |chosen| chosen.size), is_final);
            let Some(translation) = translation else { continue };
            translation.covered.iter().for_each(|&covered| profile.cool(covered));
            self.installs.fetch_add(1, Ordering::Relaxed);
            drop(profile);
            backend.lock().install(shared, key, translation.function);
            self.installs.fetch_add(1, Ordering::Release);
        }
    }

    /// For `--eager`: compiles with no knowledge. Returns whether the key is new.
    fn compile_at_once(&self, key: Key) -> bool {
        if !is_worth_a_function(key) || self.profile.lock().is_compiled(key) {
            return false;
        }
        let Some((backend, shared)) = self.start(true) else { return false };
        let mut backend = backend.lock();
        self.profile.lock().note_version(key, 0, true);
        if let Some(translation) = translate::translate(key, shared, self.wakes, None) {
            backend.install(shared, key, translation.function);
        }
        true
    }
}
