//! The settings of an engine.

use crate::{Backtracking, Engine};
use andiron_runtime::{Options, Runtime, Sink, Source};
use std::io::{Read, Write};

/// Settings for a new [`Engine`], from [`Engine::builder`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Builder {
    pub(crate) options: Options,
}

impl Builder {
    /// How many threads may work on a query, from one to the number of cores, which is the default.
    pub fn threads(mut self, threads: usize) -> Builder {
        self.options.threads = threads.max(1);
        self
    }

    /// How a failure finds the choice to revise.
    pub fn backtracking(mut self, backtracking: Backtracking) -> Builder {
        self.options.backtracking = backtracking;
        self
    }

    /// Forks, tracks and compiles at every chance, however little it gains. It is slow, and meant for tests.
    pub fn eager(mut self, eager: bool) -> Builder {
        self.options.eager = eager;
        self
    }

    /// For tests: the workers take turns on the thread that calls [`build`](Self::build), in an order
    /// that the seed decides, and meet collections, cancellations and refusals of memory at random.
    /// The same seed replays the same run. Use that thread for simulated engines only.
    pub fn simulate(mut self, seed: Option<u64>) -> Builder {
        self.options.simulation = seed;
        self
    }

    /// Compiles hot code to native code, where the build, the processor and the system allow it.
    /// On by default. [`Engine::jit_refusal`] says if the system does not.
    pub fn jit(mut self, jit: bool) -> Builder {
        self.options.jit = jit;
        self
    }

    /// Forks at a steady beat even when no worker is idle, so that the counters give the critical
    /// path. It costs a few percent of the time.
    pub fn measure_parallelism(mut self, measures: bool) -> Builder {
        self.options.measures = measures;
        self
    }

    /// Follows ISO 13211-1 strictly. The default follows SWI-Prolog where the two differ.
    pub fn iso(mut self, iso: bool) -> Builder {
        self.options.iso = iso;
        self
    }

    /// The bytes of heap and stack that one query may use before it gets a resource error.
    /// The default is 2 GiB. It is lowered to fit the limits of the process and of its container.
    pub fn memory_limit(mut self, bytes: usize) -> Builder {
        self.options.memory_limit = bytes;
        self
    }

    /// The program's command-line arguments, which it finds in the flag `argv`.
    pub fn arguments(mut self, arguments: impl IntoIterator<Item = impl Into<String>>) -> Builder {
        self.options.argv = arguments.into_iter().map(Into::into).collect();
        self
    }

    /// Receives the program's standard output, in place of the process's. What a query writes has
    /// been delivered by the time that it answers.
    pub fn output(mut self, writer: impl Write + Send + 'static) -> Builder {
        self.options.output = Some(Sink::new(writer));
        self
    }

    /// Receives the program's standard error, where loads print their warnings and errors.
    pub fn error_output(mut self, writer: impl Write + Send + 'static) -> Builder {
        self.options.error = Some(Sink::new(writer));
        self
    }

    /// Supplies the program's standard input, in place of the process's.
    pub fn input(mut self, reader: impl Read + Send + 'static) -> Builder {
        self.options.input = Some(Source::new(reader));
        self
    }

    /// Refuses the program files, the environment, `halt/0,1` and the process's standard input,
    /// however it comes to call them, with `permission_error(_, sandboxed, _)`. The libraries, the
    /// database, output and the host's predicates all work. Use it with a time limit.
    pub fn sandbox(mut self, sandbox: bool) -> Builder {
        self.options.sandbox = sandbox;
        self
    }

    /// Makes an engine with an empty program.
    pub fn build(self) -> Engine {
        Engine::over(Runtime::new(self.options))
    }
}
