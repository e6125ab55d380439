//! What a machine counts. Each counts for itself, and adds to the engine's totals now and then.

macro_rules! counters {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// Counts of the work done.
        #[derive(Clone, Copy, Default, Debug)]
        #[non_exhaustive]
        pub struct Counters { $($(#[$doc])* pub $name: u64,)* }

        impl Counters {
            pub(crate) fn add(&mut self, other: &Counters) {
                $(self.$name += other.$name;)*
            }

            /// Each counter, with its name.
            pub fn named(&self) -> Vec<(&'static str, u64)> {
                vec![$((stringify!($name), self.$name),)*]
            }
        }
    };
}

counters! {
    /// Calls of predicates, wasted speculative ones included.
    calls,
    /// The calls that were not wasted.
    work,
    /// The longest chain of those that had to follow one another, if that was measured.
    critical_path,
    /// The calls on it that had nothing at all beside them.
    serial_work,
    /// Choice points that the interpreter went back to, wasted work aside. Native code counts none.
    retries,
    /// Clauses promoted to frames.
    frames,
    /// Literals offered to other workers.
    forks,
    /// Literals that a thief began to solve.
    steals,
    /// Thieves whose work was valid and was kept.
    joins,
    /// Literals cancelled by backward execution, and thieves whose work was dropped.
    cancels,
    /// Literals sent back to their first answer.
    resets,
    /// Literals asked for another answer by backward execution.
    redos,
    /// Failures that went further back than the literal before.
    backjumps,
    /// Choice points that backjumps passed over.
    skipped_choices,
    /// Answers given from memory instead of being computed again.
    replayed_answers,
    /// Consumers started while their producer ran.
    streams,
    /// The batches of bindings published to them.
    batches,
    /// Consumers that went back because a binding was withdrawn.
    rollbacks,
    /// Garbage collections.
    collections,
    /// The time that they took.
    collection_nanoseconds,
    /// What speculation has cost the leftmost machine: timed where other threads take part, else counted.
    charged_nanoseconds,
    /// What it has saved: the work of thieves that was kept, and a capped estimate for skipped search.
    earned_nanoseconds,
}
