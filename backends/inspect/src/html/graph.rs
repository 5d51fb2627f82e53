//! Draws a function's control flow: its blocks in one column, in an order where most follow
//! what leads to them. Other edges run in lanes, forward on the right and backward on the left.

use std::fmt::{self, Formatter};

use uncol_ir::cfg::Cfg;
use uncol_ir::{BlockData, Body, Module, Terminator};

use super::Page;

const WIDTH: usize = 220;
const HEIGHT: usize = 24;
const PITCH: usize = 40;
const LANE: usize = 8;
/// Edges beyond so many lanes share the outermost.
const MAX_LANES: usize = 24;

/// An edge between the blocks in these rows.
struct Edge {
    from: usize,
    to: usize,
    lane: usize,
}

pub(super) fn write(f: &mut Formatter, page: &Page, module: &Module, body: &Body) -> fmt::Result {
    let cfg = Cfg::new(body);
    let mut edges = Vec::new();
    for (from, &block) in cfg.order.iter().enumerate() {
        let targets =
            body.blocks[block].terminator.edges().iter().filter_map(|edge| cfg.rank(edge.block));
        edges.extend(targets.map(|to| Edge { from, to: to as usize, lane: 0 }));
    }
    let (straight, others): (Vec<_>, Vec<_>) =
        edges.into_iter().partition(|edge| edge.to == edge.from + 1);
    let (mut forward, mut backward): (Vec<_>, Vec<_>) =
        others.into_iter().partition(|edge| edge.to > edge.from);
    let left = LANE * (assign_lanes(&mut backward) + 2);
    let right = left + WIDTH;
    let (width, height) = (
        right + LANE * (assign_lanes(&mut forward) + 2),
        PITCH * cfg.order.len() - (PITCH - HEIGHT) + 2,
    );
    writeln!(
        f,
        "<svg class=\"graph\" width=\"{width}\" height=\"{height}\" role=\"img\" aria-label=\"Control flow\">"
    )?;

    let top = |row: usize| 1 + PITCH * row;
    for Edge { from, to, .. } in straight {
        writeln!(
            f,
            "<path d=\"M{} {}V{}l-3 -5m3 5l3 -5\"/>",
            left + WIDTH / 2,
            top(from) + HEIGHT,
            top(to)
        )?;
    }
    for Edge { from, to, lane } in forward {
        let (x, start, end) = (right + LANE * (lane + 2) - 2, top(from) + HEIGHT - 6, top(to) + 6);
        writeln!(f, "<path d=\"M{right} {start}H{x}V{end}H{right}l5 -3m-5 3l5 3\"/>")?;
    }
    for Edge { from, to, lane } in backward {
        let (x, start, end) = (left - LANE * (lane + 2) + 2, top(from) + HEIGHT - 6, top(to) + 6);
        writeln!(
            f,
            "<path class=\"back\" d=\"M{left} {start}H{x}V{end}H{left}l-5 -3m5 3l-5 3\"/>"
        )?;
    }
    for (row, &block) in cfg.order.iter().enumerate() {
        let (data, y) = (&body.blocks[block], top(row));
        let places = places(module, data);
        let keys: Vec<String> =
            places.iter().filter_map(|&(file, line)| page.key(file, line)).collect();
        writeln!(
            f,
            "<g data-line=\"{}\"><rect x=\"{left}\" y=\"{y}\" width=\"{WIDTH}\" height=\"{HEIGHT}\" rx=\"4\"/>\
             <text x=\"{}\" y=\"{}\">{block}<tspan> {}</tspan></text></g>",
            keys.join(" "),
            left + 8,
            y + 16,
            caption(&places, data)
        )?;
    }
    writeln!(f, "</svg>")
}

/// Gives short edges the inner lanes, and tells the highest lane used.
fn assign_lanes(edges: &mut [Edge]) -> usize {
    edges.sort_by_key(|edge| edge.from.abs_diff(edge.to));
    let mut lanes = vec![std::collections::BTreeMap::<usize, usize>::new(); MAX_LANES];
    for edge in edges.iter_mut() {
        let (first, last) = (edge.from.min(edge.to), edge.from.max(edge.to));
        let is_free = |taken: &std::collections::BTreeMap<_, usize>| {
            taken.range(..=last).next_back().is_none_or(|(_, &end)| end < first)
        };
        edge.lane = lanes.iter().position(is_free).unwrap_or(MAX_LANES - 1);
        lanes[edge.lane].insert(first, last);
    }
    edges.iter().map(|edge| edge.lane).max().unwrap_or(0)
}

/// The files and lines of a block's code, in order.
fn places<'a>(module: &'a Module, block: &BlockData) -> Vec<(&'a str, u32)> {
    let positions =
        block.insts.iter().map(|inst| inst.position).chain([block.end_position]).flatten();
    let place = |position| {
        (
            module.positions.files[module.positions[position].file].as_str(),
            module.positions[position].line,
        )
    };
    let mut places: Vec<_> = positions.map(place).collect();
    places.sort_unstable();
    places.dedup();
    places
}

fn caption(places: &[(&str, u32)], block: &BlockData) -> String {
    let lines = match places {
        [] => String::new(),
        [(_, line)] => format!("line {line}"),
        [(_, first), .., (_, last)] => format!("lines {first}–{last}"),
    };
    let end = match block.terminator {
        Terminator::Return(_) => "return",
        Terminator::TailCall(..) => "tail call",
        Terminator::Trap(_) | Terminator::Unreachable => "exit",
        Terminator::Jump(_) | Terminator::Branch(..) => return lines,
    };
    if lines.is_empty() { end.to_owned() } else { format!("{lines}, {end}") }
}
