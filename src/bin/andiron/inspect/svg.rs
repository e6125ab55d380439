//! Clause graphs as SVG. Text takes the surrounding colour, so one drawing suits any background.

use super::explain::{label, title};
use super::layout::{Layout, lay_out};
use super::markup::{colour, escaped, put, shortened, wrapped};
use andiron::explain::{ClauseGraph, Explanation, Verdict};
use std::collections::HashSet;

const MONOSPACE: &str = "ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace";
/// Of a monospaced character of 12 pixels.
const CHARACTER_WIDTH: f64 = 7.25;
const LONGEST_GOAL: usize = 44;
const NODE_HEIGHT: f64 = 28.0;
const PITCH: f64 = 70.0;
const PADDING: f64 = 10.0;
const ARROW: f64 = 7.0;

/// The contents of an `svg` element, and the size that they need.
pub struct Drawing {
    pub shapes: String,
    pub width: f64,
    pub height: f64,
}

fn text_width(text: &str) -> f64 {
    let is_wide = |character| matches!(character, '\u{1100}'..='\u{115f}' | '\u{2e80}'..);
    text.chars().map(|character| if is_wide(character) { 2.0 } else { 1.0 } * CHARACTER_WIDTH).sum()
}

pub fn graph(clause: &ClauseGraph) -> Drawing {
    let goals = (1..).zip(&clause.goals).map(|(number, goal)| (format!("{number} "), &goal.text));
    let texts: Vec<_> = [(String::new(), &clause.head)].into_iter().chain(goals).collect();
    let width_of =
        |(number, text): &(String, &String)| text_width(number) + text_width(&shortened(text, LONGEST_GOAL));
    let widths: Vec<f64> = texts.iter().map(|text| width_of(text) + 2.0 * PADDING).collect();
    let edges: Vec<_> =
        clause.edges.iter().map(|edge| (edge.from.map_or(0, |from| from + 1), edge.to + 1)).collect();
    let layout = lay_out(&widths, &edges);

    let mut shapes = format!(
        "<g font-family=\"{MONOSPACE}\" font-size=\"12\" text-anchor=\"middle\" fill=\"currentColor\" "
    );
    put!(shapes, "transform=\"translate({} 2)\">\n", 2.0 * PADDING);
    draw_edges(&mut shapes, clause, &layout);
    for (index, ((number, text), slot)) in texts.iter().zip(&layout.slots).enumerate() {
        let goal = index.checked_sub(1).map(|index| &clause.goals[index]);
        let (stroke, tint, weight) = match goal.map(|goal| goal.verdict) {
            None => ("currentColor", 0.0, 1.5),
            Some(None) => (colour(None), 0.0, 0.6),
            Some(verdict) => (colour(verdict), 0.16, 1.5),
        };
        let (x, y, width) = (slot.x, slot.layer as f64 * PITCH, slot.width);
        let line = goal.and_then(|goal| goal.line).map_or(String::new(), |line| format!("line {line}: "));
        put!(shapes, "<g class=\"goal\"><title>{line}{}</title>", escaped(text));
        put!(
            shapes,
            "<rect x=\"{:.1}\" y=\"{y}\" width=\"{width:.1}\" height=\"{NODE_HEIGHT}\" rx=\"7\" ",
            x - width / 2.0
        );
        put!(
            shapes,
            "stroke=\"{stroke}\" stroke-width=\"{weight}\" fill=\"{stroke}\" fill-opacity=\"{tint}\"/>"
        );
        put!(
            shapes,
            "<text x=\"{x:.1}\" y=\"{}\"><tspan fill=\"{stroke}\" font-weight=\"bold\">{number}</tspan>",
            y + 18.0
        );
        put!(shapes, "{}</text></g>\n", escaped(&shortened(text, LONGEST_GOAL)));
    }
    let height = (layout.layer_count - 1) as f64 * PITCH + NODE_HEIGHT + 4.0;
    Drawing { shapes: shapes + "</g>\n", width: (layout.width + 4.0 * PADDING).ceil(), height }
}

fn draw_edges(out: &mut String, clause: &ClauseGraph, layout: &Layout) {
    let (slots, mut drawn, mut labels) = (&layout.slots, HashSet::new(), String::new());
    for (edge, route) in clause.edges.iter().zip(&layout.routes) {
        let (target, last) = (&slots[edge.to + 1], route[route.len() - 2]);
        // Edges arrive side by side, in the order of where they come from.
        let rivals = layout.routes.iter().filter(|other| other.last() == route.last());
        let rank = rivals.clone().filter(|other| slots[other[other.len() - 2]].x < slots[last].x).count();
        let port = target.x + target.width * ((rank as f64 + 0.5) / rivals.count() as f64 - 0.5) * 0.9;
        let mut path = String::new();
        for pair in route.windows(2).filter(|pair| drawn.insert((pair[0], pair[1], edge.verdict.name()))) {
            let (from, to, is_last) = (&slots[pair[0]], &slots[pair[1]], pair[0] == last);
            let (top, bottom) = (from.layer as f64 * PITCH + NODE_HEIGHT, to.layer as f64 * PITCH);
            let (x, end) = if is_last { (port, bottom - ARROW) } else { (to.x, bottom) };
            let middle = (top + end) / 2.0;
            put!(path, "M{0:.1} {top}C{0:.1} {middle} {x:.1} {middle} {x:.1} {end}", from.x);
            if !is_last {
                put!(path, "v{NODE_HEIGHT}");
            }
        }
        let style = match edge.verdict {
            Verdict::Stream => "stroke-width=\"3.5\"",
            Verdict::Guess => "stroke-width=\"2\" stroke-dasharray=\"6 4\"",
            Verdict::Sequential => "stroke-dasharray=\"2 3\"",
            _ => "stroke-width=\"1.4\"",
        };
        let (colour, tip) = (colour(Some(edge.verdict)), target.layer as f64 * PITCH);
        put!(out, "<path d=\"{path}\" fill=\"none\" stroke=\"{colour}\" {style}/>");
        put!(out, "<path d=\"M{port:.1} {tip}l-4.5 -{0}h9z\" fill=\"{colour}\"/>\n", ARROW + 1.0);
        let text = label(clause, edge);
        if !text.is_empty() {
            let (x, y) = (port + (slots[last].x - port) * 0.3, tip - 16.0);
            put!(labels, "<text x=\"{x:.1}\" y=\"{y}\">{}</text>\n", escaped(&text));
        }
    }
    put!(
        out,
        "<g class=\"halo\" font-size=\"11\" stroke=\"#fff\" stroke-width=\"5\" stroke-linejoin=\"round\" \
         aria-hidden=\"true\">\n{labels}</g>"
    );
    put!(out, "<g font-size=\"11\">\n{labels}</g>\n");
}

/// Every clause, one below the other, each with its findings.
pub fn document(explanation: &Explanation) -> String {
    const MARGIN: f64 = 24.0;
    const LINE: f64 = 19.0;
    const COLUMNS: usize = 88;
    let (mut body, mut y, mut width) = (String::new(), MARGIN + 12.0, 720.0_f64);
    let heading = format!("{}: {}", explanation.predicate, explanation.summary);
    put!(
        body,
        "<text y=\"{y}\" font-size=\"18\" font-weight=\"bold\">{}</text>\n",
        escaped(&shortened(&heading, 70))
    );
    for line in explanation.notes.iter().flat_map(|note| wrapped(note, COLUMNS)) {
        y += LINE;
        put!(body, "<text y=\"{y}\">{}</text>\n", escaped(&line));
    }
    for clause in &explanation.clauses {
        let drawing = graph(clause);
        y += 2.0 * LINE;
        put!(body, "<text y=\"{y}\" font-weight=\"bold\">{}</text>\n", escaped(&title(clause)));
        put!(body, "<g transform=\"translate(0 {})\">{}</g>\n", y + LINE, drawing.shapes);
        (y, width) = (y + drawing.height + 1.5 * LINE, width.max(drawing.width));
        for finding in &clause.findings {
            let (colour, name) = (colour(Some(finding.verdict)), finding.verdict.name());
            put!(body, "<text y=\"{}\" fill=\"{colour}\" font-weight=\"bold\">{name}</text>\n", y + LINE);
            for line in wrapped(&finding.text, COLUMNS) {
                y += LINE;
                put!(body, "<text x=\"90\" y=\"{y}\">{}</text>\n", escaped(&line));
            }
        }
    }
    let (width, height) = (width + 2.0 * MARGIN, y + MARGIN);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         font-family=\"system-ui, Helvetica, Arial, sans-serif\" font-size=\"13\" color=\"#1c2330\" fill=\"#1c2330\">\n\
         <title>{}</title>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n\
         <g transform=\"translate({MARGIN} 0)\">\n{body}</g>\n</svg>\n",
        escaped(&heading)
    )
}
