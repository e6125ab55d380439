//! The report: one page with no script, which fetches nothing.

use super::explain::title;
use super::markup::{colour, escaped, put, shortened};
use super::profile::{Clause, Profile, Tally};
use super::recorder::Nanoseconds;
use super::svg;
use super::timeline::{Activity, Column};
use crate::arguments::Arguments;
use andiron::Engine;
use andiron::explain::{ClauseGraph, Verdict};
use std::cmp::Reverse;
use std::fmt::Display;

// With these the page has a greatest size, whatever the program and however long it ran.
const MOST_LANES: usize = 64;
const MOST_PREDICATES: usize = 12;
const MOST_CLAUSES: usize = 20;
const MOST_GRAPHS: usize = 6;
const MOST_FINDINGS: usize = 8;
const MOST_EDGES: usize = 160;
const LONGEST_NAME: usize = 120;

/// For the predicates with the most time. The rest are grey.
const PALETTE: [&str; 6] = ["#f2a93b", "#d6609a", "#3d8f8a", "#a8b82e", "#b9754a", "#6f6bb5"];
const GREY: &str = "#a3abb8";

/// What was run.
pub struct Subject {
    files: String,
    goals: String,
    workers: usize,
}

impl Subject {
    pub fn of(arguments: &Arguments) -> Subject {
        let names = arguments.files.iter().map(|file| file.file_name().unwrap_or_default().to_string_lossy());
        let goals: Vec<&str> = arguments.goals.iter().chain(&arguments.all).map(String::as_str).collect();
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        Subject {
            files: if arguments.files.is_empty() {
                "andiron".into()
            } else {
                Vec::from_iter(names).join(", ")
            },
            goals: goals.join(", "),
            workers: arguments.threads.unwrap_or(cores).min(cores),
        }
    }
}

fn name(text: &str) -> String {
    escaped(&shortened(text, LONGEST_NAME)).to_string()
}

fn duration(time: Nanoseconds) -> String {
    let units = [(1e9, "s"), (1e6, "ms"), (1e3, "µs")];
    let (size, unit) = units.into_iter().find(|unit| time as f64 >= unit.0).unwrap_or(units[2]);
    let value = time as f64 / size;
    let text = format!("{value:.*}", usize::from(value < 100.0) + usize::from(value < 10.0));
    format!(
        "{} {unit}",
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text }
    )
}

fn grouped(count: u64) -> String {
    let digits = count.to_string();
    digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect::<Vec<_>>().join(",")
}

fn percent(part: u64, whole: u64) -> f64 {
    100.0 * part as f64 / whole.max(1) as f64
}

fn look(activity: Activity) -> (&'static str, &'static str) {
    match activity {
        Activity::Query => ("the query itself", colour(Some(Verdict::Waits))),
        Activity::Goal => ("a stolen goal", colour(Some(Verdict::Parallel))),
        Activity::Loop => ("part of a loop", colour(Some(Verdict::Loop))),
        Activity::Stream => ("a stream's consumer", colour(Some(Verdict::Stream))),
        Activity::Wasted => ("wasted", colour(Some(Verdict::Effect))),
        Activity::Collecting => ("collecting garbage", "#5d6675"),
        Activity::Compiling => ("compiling", "#e3c94f"),
    }
}

fn swatch(colour: &str) -> String {
    format!("<i style=\"background:{colour}\"></i>")
}

struct Page<'a> {
    out: String,
    profile: &'a Profile,
    /// Those with any time, the most first.
    predicates: Vec<usize>,
    /// The busiest first.
    clauses: Vec<(Clause, Tally)>,
    lane_count: usize,
}

pub fn page(engine: &Engine, profile: &Profile, subject: &Subject, ending: &str) -> String {
    let mut predicates: Vec<usize> =
        (0..profile.predicates.len()).filter(|&index| profile.predicates[index].1 > 0).collect();
    predicates.sort_by_key(|&index| Reverse(profile.predicates[index].1));
    let mut clauses: Vec<(Clause, Tally)> =
        profile.clauses.iter().map(|(&clause, &tally)| (clause, tally)).collect();
    // A backjump counts as a microsecond's work, so that a search is listed beside the forks.
    clauses.sort_by_key(|&(clause, tally)| {
        (Reverse((tally.time + 1000 * tally.backjumps, tally.forks)), clause)
    });
    let lane_count = profile.timeline.lanes.len().max(subject.workers);
    let mut page = Page { out: String::new(), profile, predicates, clauses, lane_count };
    let (files, style) = (name(&subject.files), include_str!("report.css"));
    put!(page.out, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n");
    put!(
        page.out,
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
    );
    put!(page.out, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n");
    put!(page.out, "<title>{files}: andiron report</title>\n<style>\n{style}</style>\n</head>\n<body>\n");
    put!(page.out, "<header><h1>{files}</h1>");
    if !subject.goals.is_empty() {
        put!(page.out, "<code>?- {}</code>", name(&subject.goals));
    }
    put!(page.out, "<p>andiron {} · {ending}</p></header>\n", env!("CARGO_PKG_VERSION"));
    let graphs = page.busiest_graphs(engine);
    page.figures(engine);
    page.timeline();
    page.out += "<div class=\"pair\">\n";
    page.time_by_predicate();
    page.by_clause(&graphs);
    page.out += "</div>\n";
    page.graphs(&graphs);
    page.out + "</body>\n</html>\n"
}

impl Page<'_> {
    fn busy(&self) -> Nanoseconds {
        Activity::ALL.into_iter().map(|activity| self.profile.timeline.total(activity)).sum()
    }

    fn colour_of(&self, predicate: usize) -> &'static str {
        self.predicates.iter().zip(PALETTE).find(|pair| *pair.0 == predicate).map_or(GREY, |pair| pair.1)
    }

    fn figure(&mut self, label: &str, value: impl Display, detail: impl Display) {
        put!(self.out, "<div><dt>{label}</dt><dd><b>{value}</b><small>{detail}</small></dd></div>\n");
    }

    fn figures(&mut self, engine: &Engine) {
        let sum = |part: fn(&Tally) -> u64| self.clauses.iter().map(|clause| part(&clause.1)).sum::<u64>();
        let (steals, joins, wasted) =
            (sum(|tally| tally.steals), sum(|tally| tally.joins), sum(|tally| tally.wasted_calls));
        let (backjumps, streams, rollbacks) =
            (sum(|tally| tally.backjumps), sum(|tally| tally.streams), sum(|tally| tally.rollbacks));
        let (counters, busy, profile) = (engine.counters(), self.busy(), self.profile);
        self.out += "<dl class=\"figures\">\n";
        self.figure("Time", duration(profile.duration), format!("{} calls", grouped(counters.calls)));
        let workers = format!("{:.2}", busy as f64 / profile.duration as f64);
        self.figure("Workers busy", workers, format!("of {}, on average", self.lane_count));
        self.figure("Steals", grouped(steals), format!("{} kept", grouped(joins)));
        let share = format!("{:.1}%", percent(wasted, counters.calls.max(wasted)));
        self.figure("Wasted", share, format!("{} calls", grouped(wasted)));
        self.figure(
            "Backjumps",
            grouped(backjumps),
            format!("{} choices skipped", grouped(counters.skipped_choices)),
        );
        self.figure("Streams", grouped(streams), format!("{} rollbacks", grouped(rollbacks)));
        self.out += "</dl>\n";
    }

    fn timeline(&mut self) {
        let (timeline, end, busy) = (&self.profile.timeline, self.profile.duration, self.busy());
        self.out += "<section id=\"timeline\"><h2>Workers over time</h2>\n<ul class=\"legend\">";
        for activity in Activity::ALL.into_iter().filter(|&activity| timeline.total(activity) > 0) {
            let ((label, colour), share) = (look(activity), percent(timeline.total(activity), busy));
            put!(self.out, "<li>{}{label} <small>{share:.1}%</small></li>", swatch(colour));
        }
        self.out += "</ul>\n";
        for worker in 0..self.lane_count.min(MOST_LANES) {
            self.lane(worker, timeline.lanes.get(worker).map_or(&[], Vec::as_slice));
        }
        let steps = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_u64.pow(power)));
        let step = steps.into_iter().find(|step| end / step < 10).unwrap_or(end);
        self.out += "<div class=\"axis\">";
        for time in (0..end - end / 25).step_by(step as usize) {
            let label = if time == 0 { "0".into() } else { duration(time) };
            put!(self.out, "<span style=\"left:{:.2}%\">{label}</span>", percent(time, end));
        }
        self.out +=
            "</div>\n<p class=\"note\">The strip under each worker shows the predicate that it was in.";
        if self.lane_count > MOST_LANES {
            put!(self.out, " {} more workers are not drawn.", self.lane_count - MOST_LANES);
        }
        self.out += "</p></section>\n";
    }

    /// Stacked areas, 40 units for a busy column, and below them a strip of predicates.
    fn lane(&mut self, worker: usize, columns: &[Column]) {
        const HEIGHT: u64 = 40;
        const MOST_TITLES: usize = 24;
        let (width, end) = (self.profile.timeline.column_width, self.profile.duration);
        let (length, busy) =
            (end as f64 / width as f64, columns.iter().flat_map(|column| column.times).sum());
        put!(
            self.out,
            "<div class=\"lane\"><p>Worker {}<small>{:.0}% busy</small></p>",
            worker + 1,
            percent(busy, end)
        );
        put!(
            self.out,
            "<svg viewBox=\"0 0 {length:.2} 48\" preserveAspectRatio=\"none\" role=\"img\" \
             aria-label=\"Worker {} over time\">",
            worker + 1
        );
        put!(self.out, "<rect class=\"idle\" width=\"{length:.2}\" height=\"{HEIGHT}\"/>");
        for (top, activity) in Activity::ALL.into_iter().enumerate().rev() {
            if columns.iter().all(|column| column.times[top] == 0) {
                continue;
            }
            let height = |column: &Column| {
                ((column.times[..=top].iter().sum::<u64>() * HEIGHT + width / 2) / width).min(HEIGHT)
            };
            let mut path = format!("M0 {HEIGHT}");
            for run in columns.chunk_by(|one, next| height(one) == height(next)) {
                put!(path, "V{}h{}", HEIGHT - height(&run[0]), run.len());
            }
            let (label, colour) = look(activity);
            put!(self.out, "<path fill=\"{colour}\" d=\"{path}V{HEIGHT}z\"><title>{label}</title></path>\n");
        }
        // One path for each predicate, so that a name is written once however often it comes back.
        let (mut paths, mut x) = (vec![String::new(); MOST_TITLES + 1], 0);
        for run in columns.chunk_by(|one, next| one.predicate() == next.predicate()) {
            if let Some(predicate) = run[0].predicate() {
                let rank = self.predicates.iter().take(MOST_TITLES).position(|&other| other == predicate);
                put!(paths[rank.unwrap_or(MOST_TITLES)], "M{x} 45h{}", run.len());
            }
            x += run.len();
        }
        for (rank, path) in paths.iter().enumerate().filter(|path| !path.1.is_empty()) {
            let predicate = self.predicates.get(rank).filter(|_| rank < MOST_TITLES);
            let title =
                predicate.map_or("other predicates".into(), |&index| name(&self.profile.predicates[index].0));
            let colour = PALETTE.get(rank).unwrap_or(&GREY);
            put!(
                self.out,
                "<path stroke=\"{colour}\" stroke-width=\"6\" d=\"{path}\"><title>{title}</title></path>\n"
            );
        }
        self.out += "</svg></div>\n";
    }

    fn time_by_predicate(&mut self) {
        let time = |&index: &usize| self.profile.predicates[index].1;
        let total: Nanoseconds = self.predicates.iter().map(time).sum();
        let shown =
            self.predicates.iter().take(MOST_PREDICATES).take_while(|index| time(index) >= total / 500);
        let row =
            |index: &usize| (name(&self.profile.predicates[*index].0), self.colour_of(*index), time(index));
        let mut rows: Vec<_> = shown.map(row).collect();
        if let rest @ [_, ..] = &self.predicates[rows.len()..] {
            rows.push((format!("{} more", grouped(rest.len() as u64)), GREY, rest.iter().map(time).sum()));
        }
        let longest = rows.iter().map(|row| row.2).max().unwrap_or(0);
        self.out += "<section id=\"predicates\"><h2>Time by predicate</h2>\n<table>\n";
        for (name, colour, time) in rows {
            put!(self.out, "<tr><th scope=\"row\"><code>{name}</code></th><td class=\"bar\">");
            put!(self.out, "<i style=\"width:{:.1}%;background:{colour}\"></i></td>", percent(time, longest));
            put!(
                self.out,
                "<td>{:.1}%</td><td class=\"faint\">{}</td></tr>\n",
                percent(time, total),
                duration(time)
            );
        }
        self.out += "</table></section>\n";
    }

    fn by_clause(&mut self, graphs: &[(Clause, ClauseGraph)]) {
        self.out += "<section id=\"clauses\"><h2>Steals, waste and backjumps by clause</h2>\n";
        if self.clauses.is_empty() {
            self.out +=
                "<p class=\"note\">No goal was offered to another worker, and no failure jumped back.</p>";
            self.out += "</section>\n";
            return;
        }
        self.out += "<div class=\"scroll\"><table>\n<thead><tr><th>Clause</th>";
        for heading in
            ["Stolen time", "Steals", "Kept", "Wasted calls", "Back&shy;jumps", "Streams", "Roll&shy;backs"]
        {
            put!(self.out, "<th>{heading}</th>");
        }
        self.out += "</tr></thead>\n";
        for &(clause, tally) in self.clauses.iter().take(MOST_CLAUSES) {
            let mut label = format!("<code>{}</code>", name(&self.profile.predicates[clause.0].0));
            if let Some(index) = graphs.iter().position(|graph| graph.0 == clause) {
                label = format!("<a href=\"#graph-{index}\">{label}</a>");
            }
            let line =
                if clause.1 == 0 { String::new() } else { format!(" <small>line {}</small>", clause.1) };
            put!(self.out, "<tr><th scope=\"row\">{label}{line}</th>");
            let counts = [
                tally.steals,
                tally.joins,
                tally.wasted_calls,
                tally.backjumps,
                tally.streams,
                tally.rollbacks,
            ];
            for (value, text) in [(tally.time, duration(tally.time))]
                .into_iter()
                .chain(counts.map(|count| (count, grouped(count))))
            {
                self.out += &if value == 0 {
                    "<td class=\"faint\">0</td>".into()
                } else {
                    format!("<td>{text}</td>")
                };
            }
            self.out += "</tr>\n";
        }
        self.out += "</table></div>";
        if let more @ 1.. = self.clauses.len().saturating_sub(MOST_CLAUSES) {
            put!(self.out, "<p class=\"note\">{} more clauses are not listed.</p>", grouped(more as u64));
        }
        self.out += "</section>\n";
    }

    /// The clauses with the most stolen time or backjumps, then the longest rules of the hottest predicates.
    fn busiest_graphs(&self, engine: &Engine) -> Vec<(Clause, ClauseGraph)> {
        let busy = self.busy();
        let (major, minor): (Vec<_>, Vec<_>) = self
            .clauses
            .iter()
            .take(MOST_CLAUSES)
            .partition(|(_, tally)| tally.backjumps > 0 || tally.time >= busy / 100);
        let hot = self
            .predicates
            .iter()
            .take(MOST_PREDICATES)
            .filter(|&&index| self.profile.predicates[index].1 >= busy / 100);
        let exact = |(clause, _): &(Clause, Tally)| (clause.0, Some(clause.1));
        let wanted = major
            .into_iter()
            .map(exact)
            .chain(hot.map(|&index| (index, None)))
            .chain(minor.into_iter().map(exact));
        let mut graphs = Vec::<(Clause, ClauseGraph)>::new();
        for (predicate, line) in wanted {
            let is_drawn =
                |(clause, _): &(Clause, _)| clause.0 == predicate && line.is_none_or(|line| line == clause.1);
            if graphs.len() < MOST_GRAPHS
                && !graphs.iter().any(is_drawn)
                && let Ok(explanation) = engine.explain(&self.profile.predicates[predicate].0)
            {
                let line_of = |graph: &ClauseGraph| graph.place.as_ref().map_or(0, |place| place.1);
                let matching = explanation
                    .clauses
                    .into_iter()
                    .filter(|graph| line.is_none_or(|line| line == line_of(graph)));
                let longest = matching.max_by_key(|graph| graph.goals.len());
                graphs.extend(longest.map(|graph| ((predicate, line_of(&graph)), graph)));
            }
        }
        graphs
    }

    fn graphs(&mut self, graphs: &[(Clause, ClauseGraph)]) {
        const WIDEST_IN_A_COLUMN: f64 = 620.0;
        if !graphs.is_empty() {
            self.out += "<h2>The busiest clauses</h2>\n";
        }
        self.out += "<div class=\"graphs\">\n";
        for (index, (clause, graph)) in graphs.iter().enumerate() {
            let drawing = (graph.edges.len() <= MOST_EDGES).then(|| svg::graph(graph));
            let class = if drawing.as_ref().is_some_and(|drawing| drawing.width > WIDEST_IN_A_COLUMN) {
                " class=\"wide\""
            } else {
                ""
            };
            put!(self.out, "<section id=\"graph-{index}\"{class}><h3>{}", swatch(self.colour_of(clause.0)));
            put!(
                self.out,
                "<code>{}</code><small>{}</small></h3>\n",
                name(&self.profile.predicates[clause.0].0),
                name(&title(graph))
            );
            match drawing {
                Some(svg::Drawing { shapes, width, height }) => {
                    put!(
                        self.out,
                        "<svg width=\"{width}\" viewBox=\"0 0 {width} {height}\">\n{shapes}</svg>\n"
                    );
                }
                None => {
                    self.out += "<p class=\"note\">Too large to draw here; <code>--explain</code> can.</p>\n"
                }
            }
            self.out += "<dl>";
            for finding in graph.findings.iter().take(MOST_FINDINGS) {
                let (colour, verdict) = (colour(Some(finding.verdict)), finding.verdict.name());
                put!(
                    self.out,
                    "<dt style=\"color:{colour}\">{verdict}</dt><dd>{}</dd>\n",
                    escaped(&shortened(&finding.text, 400))
                );
            }
            self.out += "</dl>";
            if let more @ 1.. = graph.findings.len().saturating_sub(MOST_FINDINGS) {
                put!(self.out, "<p class=\"note\"><code>--explain</code> lists {more} more.</p>");
            }
            self.out += "</section>\n";
        }
        self.out += "</div>\n";
    }
}
