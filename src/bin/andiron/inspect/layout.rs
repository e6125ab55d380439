//! A layered layout for a graph whose edges all lead from a lower number to a higher one.
//!
//! Long edges from one node share a trunk, and a layer that is too wide spills into the next, so a
//! clause of fifty goals still fits a page.

use std::collections::HashMap;

const WIDEST_LAYER: f64 = 860.0;
const GAP: f64 = 18.0;
const TRUNK_WIDTH: f64 = 4.0;
const SLACK: f64 = 80.0;
/// Down and up in turns, ending with a sweep down.
const SWEEPS: usize = 9;

/// A node, or a place where a trunk passes a layer.
#[derive(Default)]
pub struct Slot {
    pub layer: usize,
    /// Of its centre.
    pub x: f64,
    pub width: f64,
    above: Vec<usize>,
    below: Vec<usize>,
}

pub struct Layout {
    /// The nodes come first.
    pub slots: Vec<Slot>,
    /// For each edge, its slot in every layer from its source to its target.
    pub routes: Vec<Vec<usize>>,
    pub width: f64,
    pub layer_count: usize,
}

pub fn lay_out(widths: &[f64], edges: &[(usize, usize)]) -> Layout {
    let mut slots = assign_layers(widths, edges);
    let mut trunks = HashMap::new();
    let mut routes = Vec::new();
    for &(from, to) in edges {
        let mut route = vec![from];
        for layer in slots[from].layer + 1..slots[to].layer {
            route.push(*trunks.entry((from, layer)).or_insert_with(|| {
                slots.push(Slot { layer, width: TRUNK_WIDTH, ..Slot::default() });
                slots.len() - 1
            }));
        }
        route.push(to);
        for pair in route.windows(2) {
            if !slots[pair[1]].above.contains(&pair[0]) {
                slots[pair[1]].above.push(pair[0]);
                slots[pair[0]].below.push(pair[1]);
            }
        }
        routes.push(route);
    }
    let layer_count = slots.iter().map(|slot| slot.layer + 1).max().unwrap_or(0);
    let mut layers = vec![Vec::new(); layer_count];
    slots.iter().enumerate().for_each(|(index, slot)| layers[slot.layer].push(index));
    // Without a bound, each layer would hang further out to the side on which a trunk runs.
    let width_of = |layer: &Vec<usize>| layer.iter().map(|&index| slots[index].width + GAP).sum::<f64>();
    let room = SLACK + layers.iter().map(width_of).fold(0.0, f64::max);
    slots.iter_mut().for_each(|slot| slot.x = room / 2.0);
    for sweep in 0..SWEEPS {
        let is_down = sweep % 2 == 0;
        for index in 0..layer_count {
            place(
                &mut slots,
                &mut layers[if is_down { index } else { layer_count - 1 - index }],
                is_down,
                room,
            );
        }
    }
    let left = slots.iter().map(|slot| slot.x - slot.width / 2.0).fold(f64::MAX, f64::min);
    slots.iter_mut().for_each(|slot| slot.x -= left);
    let width = slots.iter().map(|slot| slot.x + slot.width / 2.0).fold(0.0, f64::max);
    Layout { slots, routes, width, layer_count }
}

fn assign_layers(widths: &[f64], edges: &[(usize, usize)]) -> Vec<Slot> {
    let (mut slots, mut filled) = (Vec::<Slot>::new(), vec![0.0; widths.len()]);
    for (node, &width) in widths.iter().enumerate() {
        let sources = edges.iter().filter(|edge| edge.1 == node);
        let mut layer = sources.map(|edge| slots[edge.0].layer + 1).max().unwrap_or(0);
        while filled[layer] > 0.0 && filled[layer] + width > WIDEST_LAYER {
            layer += 1;
        }
        filled[layer] += width + GAP;
        slots.push(Slot { layer, width, ..Slot::default() });
    }
    slots
}

/// Moves a layer's slots as near to their neighbours as they can be without overlapping.
fn place(slots: &mut [Slot], layer: &mut [usize], is_down: bool, room: f64) {
    let wish = |&index: &usize| match &(if is_down { &slots[index].above } else { &slots[index].below })[..] {
        [] => slots[index].x,
        others => others.iter().map(|&other| slots[other].x).sum::<f64>() / others.len() as f64,
    };
    if is_down {
        layer.sort_by(|one, other| wish(one).total_cmp(&wish(other)));
    }
    // Slots that would overlap move as one block: the sum of their wishes for the layer's left edge.
    let (mut blocks, mut offsets, mut used) = (Vec::<(f64, usize)>::new(), Vec::new(), 0.0);
    for index in layer.iter() {
        let offset = used + slots[*index].width / 2.0;
        used += slots[*index].width + GAP;
        let mut block = (wish(index) - offset, 1);
        while let Some(last) = blocks.pop_if(|last| last.0 / last.1 as f64 >= block.0 / block.1 as f64) {
            block = (last.0 + block.0, last.1 + block.1);
        }
        blocks.push(block);
        offsets.push(offset);
    }
    let edges = blocks.into_iter().flat_map(|(sum, count)| std::iter::repeat_n(sum / count as f64, count));
    for ((&index, offset), edge) in layer.iter().zip(offsets).zip(edges) {
        slots[index].x = edge.min(room - used).max(0.0) + offset;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edges_lead_down_and_nothing_overlaps() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in 1..60 {
            let widths: Vec<f64> = (0..count).map(|_| f64::from(random.u32(30..400))).collect();
            let edges: Vec<_> = (2..2 * count).map(|twice| (random.usize(..twice / 2), twice / 2)).collect();
            let Layout { slots, routes, width, .. } = lay_out(&widths, &edges);
            assert!(width < WIDEST_LAYER + SLACK + f64::from(count as u32) * (TRUNK_WIDTH + GAP));
            for pair in routes.iter().flat_map(|route| route.windows(2)) {
                assert_eq!(slots[pair[0]].layer + 1, slots[pair[1]].layer);
            }
            for (index, one) in slots.iter().enumerate() {
                assert!(one.x - one.width / 2.0 > -0.01 && one.x + one.width / 2.0 < width + 0.01);
                for other in slots[..index].iter().filter(|other| other.layer == one.layer) {
                    assert!((one.x - other.x).abs() > (one.width + other.width) / 2.0);
                }
            }
        }
    }
}
