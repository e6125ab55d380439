//! `--stats`: the counters, and what they predict for more cores.

use crate::arguments::StatsFormat;
use andiron::{Counters, Engine};
use std::io::{self, Write};

const CORES: [u32; 4] = [2, 4, 16, 64];

/// The serial work runs alone. The rest is shared evenly, but takes no less than its critical path.
fn predictions(counters: &Counters) -> Vec<(String, f64)> {
    let work = counters.work.max(1) as f64;
    let path = (counters.critical_path as f64).clamp(1.0, work);
    let serial = (counters.serial_work as f64).min(path);
    let speed_up = |cores| {
        (format!("predicted_speed_up_{cores}"), work / path.max(serial + (work - serial) / f64::from(cores)))
    };
    std::iter::once(("available_parallelism".to_owned(), work / path)).chain(CORES.map(speed_up)).collect()
}

pub fn print(engine: &Engine, format: StatsFormat) -> io::Result<()> {
    let counters = engine.counters();
    let counts = counters.named().into_iter().map(|(name, count)| (name.to_owned(), count.to_string()));
    let rows =
        counts.chain(predictions(&counters).into_iter().map(|(name, ratio)| (name, format!("{ratio:.2}"))));
    let text = match format {
        StatsFormat::Text => {
            rows.map(|(name, value)| format!("{name:<24}{value:>16}")).collect::<Vec<_>>().join("\n")
        }
        StatsFormat::Json => format!(
            "{{{}}}",
            rows.map(|(name, value)| format!("\"{name}\":{value}")).collect::<Vec<_>>().join(",")
        ),
    };
    writeln!(io::stderr(), "{text}")
}
