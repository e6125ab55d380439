//! The command line.

use clap::{Parser, ValueEnum};
use std::path::PathBuf;
use std::time::Duration;

/// A multithreaded, AND-parallel Prolog that runs unannotated programs.
///
/// Loads each FILE. With neither --goal nor --all it then runs the goal of
/// `:- initialization(Goal, main)`, or else reads queries from standard input.
#[derive(Parser)]
#[command(
    version,
    args_override_self = true,
    after_help = "Exit status: 0 success, 1 the goal failed, 2 an uncaught error, a load error or bad usage."
)]
pub struct Arguments {
    /// Prolog source files
    #[arg(value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    pub files: Vec<PathBuf>,

    /// Arguments for the program, in the flag argv
    #[arg(last = true, value_name = "ARG")]
    pub program_arguments: Vec<String>,

    /// Run a goal once after loading, then exit; may be repeated
    #[arg(short, long = "goal", value_name = "GOAL", allow_hyphen_values = true)]
    pub goals: Vec<String>,

    /// Print each answer of a query as it is found
    #[arg(short, long, value_name = "QUERY", allow_hyphen_values = true)]
    pub all: Option<String>,

    /// Stop after this many answers
    #[arg(long, value_name = "N", value_parser = count)]
    pub limit: Option<usize>,

    /// How --all prints answers, or --explain a predicate
    #[arg(long, value_enum, default_value = "text")]
    pub format: Format,

    /// Threads to use, up to the number of cores [default: the cores available]
    #[arg(short = 'j', long, value_name = "N", value_parser = threads)]
    pub threads: Option<usize>,

    /// How a failure finds the choice to revise
    #[arg(long, value_enum, default_value = "intelligent")]
    pub backtracking: Backtracking,

    /// For testing: fork, track and compile at every legal chance, on one thread too
    #[arg(long)]
    pub eager: bool,

    /// For testing: run the workers in turns on one thread, on the schedule that this seed decides
    #[arg(long, value_name = "SEED")]
    pub simulate: Option<u64>,

    /// Interpret only
    #[arg(long)]
    pub no_jit: bool,

    /// Follow ISO strictly, where the default follows SWI-Prolog
    #[arg(long)]
    pub iso: bool,

    /// Memory for a query's heap and stacks, such as 512m or 8g [default: 2g]
    #[arg(long, visible_alias = "stack-limit", alias = "stack_limit", value_name = "SIZE", value_parser = size)]
    pub memory_limit: Option<usize>,

    /// Raise time_limit_exceeded after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,

    /// Print counts of the work done to standard error
    #[arg(long, value_enum, value_name = "FORMAT", num_args = 0..=1, require_equals = true, default_missing_value = "text")]
    pub stats: Option<StatsFormat>,

    #[command(flatten)]
    pub inspect: crate::inspect::Options,

    /// Print no banner and no status line
    #[arg(short, long)]
    pub quiet: bool,

    /// Accepted for swipl's sake; arithmetic is always compiled
    #[arg(short = 'O')]
    pub optimise: bool,

    /// Run this goal in place of the toplevel, as in `-t halt`; `-t prolog` enters it after --goal
    #[arg(short, value_name = "GOAL")]
    pub toplevel: Option<String>,

    /// Load this file first, as swipl's -s, -l and -f do; `-f none` loads nothing
    #[arg(short = 's', short_aliases = ['l', 'f'], value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    pub first_files: Vec<PathBuf>,

    /// Print the completion script for a shell
    #[arg(long, value_name = "SHELL", exclusive = true)]
    pub completions: Option<clap_complete::Shell>,
}

impl Arguments {
    /// Whether the command line, and not the program, says what to run.
    pub fn has_task(&self) -> bool {
        !self.goals.is_empty() || self.all.is_some() || self.inspect.explain.is_some()
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Dot,
    Svg,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum StatsFormat {
    Text,
    Json,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Backtracking {
    /// Jump to the cause of the failure
    Intelligent,
    /// Revise the newest choice
    Chronological,
}

fn count(text: &str) -> Result<usize, String> {
    text.parse().ok().filter(|&count| count > 0).ok_or_else(|| "expected a whole number above zero".into())
}

fn threads(text: &str) -> Result<usize, String> {
    const MOST: usize = 1024;
    count(text)
        .ok()
        .filter(|&count| count <= MOST)
        .ok_or_else(|| format!("expected a whole number from 1 to {MOST}"))
}

fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration
        .filter(|duration| !duration.is_zero())
        .ok_or_else(|| "expected seconds above zero, such as 10 or 0.5".into())
}

fn size(text: &str) -> Result<usize, String> {
    const SIZES: std::ops::RangeInclusive<f64> = (1u64 << 20) as f64..=(1u64 << 40) as f64;
    let lower = text.to_ascii_lowercase();
    let number = lower.trim_end_matches(char::is_alphabetic);
    let shift = match &lower[number.len()..] {
        "" | "b" => Some(0),
        "k" | "kb" | "kib" => Some(10),
        "m" | "mb" | "mib" => Some(20),
        "g" | "gb" | "gib" => Some(30),
        "t" | "tb" | "tib" => Some(40),
        _ => None,
    };
    let bytes =
        shift.zip(number.trim().parse::<f64>().ok()).map(|(shift, number)| number * (1u64 << shift) as f64);
    bytes
        .filter(|bytes| SIZES.contains(bytes))
        .map(|bytes| bytes as usize)
        .ok_or_else(|| "expected a size from 1m to 1t, such as 512m or 8g".into())
}
