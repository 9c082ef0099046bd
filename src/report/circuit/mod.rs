//! The circuit as a diagram. Each node is a level rail, higher the farther it is from the supply;
//! each component stands between two rails, and has a tank of its own where it needs one.

mod cylinders;
mod symbols;

use super::picture::{BLUE, GREY, INK, Picture, Shape, Text, Xy, shortened, text_width, xy};
use crate::results::{CircuitPart, Layout};
use crate::vocabulary::symbol::Side;

const ROW: f64 = 112.0;
const COLUMN: f64 = 176.0;
const LEFT: f64 = 150.0;
const NAME_SIZE: f64 = 13.0;
/// A larger circuit could not be read.
const MOST_PARTS: usize = 150;
const TANK: &str = "tank";

pub struct Diagram {
    pub picture: Picture,
    /// Where a channel's value is written, if the result has that channel.
    pub readings: Vec<(String, Text)>,
}

/// The nodes from the bottom up: first those that are fed, then what they reach, and so on.
fn rails<'l>(layout: &'l Layout, parts: &'l [CircuitPart]) -> Vec<&'l str> {
    let of_kind = |kind: &'static str| layout.circuit.iter().filter(move |part| part.kind == kind);
    let sources = of_kind("source").map(|node| node.name.as_str());
    let pumped = parts.iter().filter(|part| symbols::of(part).supplies);
    let pumped = pumped.flat_map(|pump| pump.ports.iter().take(2)).map(|port| port.1.as_str());
    let mut rails: Vec<&str> = Vec::new();
    let fed: Vec<&str> = sources.chain(pumped).collect();
    for seed in fed.iter().copied().chain(of_kind("node").map(|node| node.name.as_str())) {
        let mut waiting = std::collections::VecDeque::from([seed]);
        while let Some(node) = waiting.pop_front() {
            if node != TANK && !rails.contains(&node) {
                rails.push(node);
                let joined =
                    parts.iter().filter(|part| part.ports.iter().any(|port| port.1 == node));
                for next in joined.flat_map(|part| &part.ports).map(|port| port.1.as_str()) {
                    // A pump that a boosted return reaches must still lie below what it feeds.
                    if fed.contains(&next) {
                        waiting.push_front(next)
                    } else {
                        waiting.push_back(next)
                    }
                }
            }
        }
    }
    rails
}

/// Valves, pumps, accumulators, lines, and the cylinders that have oil.
fn components(layout: &Layout) -> Vec<CircuitPart> {
    let fed = layout.cylinders.iter().filter(|part| part.cap != TANK || part.annulus != TANK);
    let cylinders = fed.map(cylinders::part);
    layout.circuit.iter().filter(|part| !part.ports.is_empty()).cloned().chain(cylinders).collect()
}

struct Board<'l> {
    /// Rail i lies between the gaps i and i + 1, at y = -ROW (i + 1/2).
    rails: Vec<&'l str>,
    /// Where wires meet each rail.
    taps: Vec<Vec<f64>>,
    /// For each column, the gaps that are taken.
    columns: Vec<Vec<usize>>,
    diagram: Diagram,
}

fn rail_height(rail: usize) -> f64 {
    -ROW * (rail as f64 + 0.5)
}

impl Board<'_> {
    fn rail(&self, node: &str) -> Option<usize> {
        self.rails.iter().position(|rail| *rail == node)
    }

    fn place(&mut self, part: &CircuitPart) {
        let rails: Vec<Option<usize>> = part.ports.iter().map(|port| self.rail(&port.1)).collect();
        let symbol = match symbols::of(part) {
            symbol if symbol.turns && matches!(rails[..], [from, to, ..] if from > to) => {
                symbol.turned_over()
            }
            symbol => symbol,
        };
        let wired: Vec<((Xy, Side), Option<usize>)> = (part.ports.iter().zip(&rails))
            .filter_map(|((key, _), &rail)| {
                let port = symbol.ports.iter().find(|port| port.key == key)?;
                Some(((xy(port.at.0, port.at.1), port.side), rail))
            })
            .collect();
        let ports = || wired.iter().copied();
        let rails_on =
            |side| ports().filter(move |port| port.0.1 == side).filter_map(|port| port.1);
        // Just under the lowest rail that it feeds, or else just over the highest that feeds it.
        let over = rails_on(Side::Below).max().map(|rail| rail + 1);
        let gap = over.or(rails_on(Side::Above).min()).unwrap_or(0);
        let reached = || rails.iter().flatten();
        let lowest = reached().map(|rail| rail + 1).fold(gap, usize::min);
        let gaps = lowest..=reached().copied().fold(gap, usize::max);
        let is_free = |taken: &Vec<usize>| !taken.iter().any(|gap| gaps.contains(gap));
        let column = self.columns.iter().position(is_free).unwrap_or_else(|| {
            self.columns.push(Vec::new());
            self.columns.len() - 1
        });
        self.columns[column].extend(gaps);

        let centre = xy(LEFT + COLUMN * column as f64, -ROW * gap as f64);
        for (index, ((offset, side), rail)) in ports().enumerate() {
            let lane = match side == Side::Pilot && offset.re > 0.0 {
                true => centre.re + offset.re,
                false => centre.re - symbol.half_width - 8.0 - 5.0 * index as f64,
            };
            self.wire(centre + offset, side, rail, lane);
        }
        let picture = &mut self.diagram.picture;
        picture
            .shapes
            .extend(symbol.marks.iter().map(|mark| symbols::shape(mark).moved(|at| at + centre)));
        let beside = centre + symbol.half_width + 7.0;
        let name = shortened(&part.name, NAME_SIZE, true, COLUMN - symbol.half_width - 48.0);
        picture.add(Text::new(beside - xy(0.0, 15.0), name, NAME_SIZE).bold());
        picture.add(Text::new(beside, part.kind.replace('_', " "), 11.0).coloured(GREY));
        let reading = Text::new(beside + xy(0.0, 15.0), "", 12.0).coloured(BLUE);
        self.diagram.readings.push((format!("{}.{}", part.name, symbol.reading), reading));
    }

    /// From a port to its rail or to a tank. One that must pass its symbol does so along `lane`.
    fn wire(&mut self, port: Xy, side: Side, rail: Option<usize>, lane: f64) {
        let stub = port + xy(0.0, if side == Side::Above { -8.0 } else { 8.0 });
        let height = rail.map_or(port.im + 20.0, rail_height);
        let path = match side {
            Side::Pilot => vec![port, xy(lane, port.im), xy(lane, height)],
            _ if (side == Side::Above) == (height < port.im) => vec![port, xy(port.re, height)],
            _ => vec![port, stub, xy(lane, stub.im), xy(lane, height)],
        };
        let end = path[path.len() - 1];
        let pen = if side == Side::Pilot { INK.pen(1.1).dashed() } else { INK.pen(1.5) };
        self.diagram.picture.add(Shape::Line(path, pen));
        match rail {
            Some(rail) => self.taps[rail].push(end.re),
            None => self.diagram.picture.add(symbols::tank().moved(|at| at + end)),
        }
    }

    fn draw_rail(&mut self, rail: usize, is_source: bool) {
        let (name, y, picture) = (self.rails[rail], rail_height(rail), &mut self.diagram.picture);
        let start = xy(LEFT - 64.0, y);
        let end = self.taps[rail].iter().fold(start.re, |end, &tap| end.max(tap));
        picture.add(Shape::line(&[(start.re, y), (end, y)], INK.pen(1.5)));
        let taps = &self.taps[rail];
        let is_corner =
            |tap: f64| tap == end && taps.iter().filter(|&&other| other == end).count() == 1;
        for &tap in taps.iter().filter(|&&tap| !is_corner(tap)) {
            picture.add(Shape::Disc(xy(tap, y), 3.2, INK, None));
        }
        picture
            .shapes
            .extend(symbols::node(is_source).into_iter().map(|s| s.moved(|at| at + start)));
        let label = shortened(name, NAME_SIZE, true, 120.0);
        let left = (start.re - text_width(&label, NAME_SIZE, true) / 2.0).max(4.0);
        picture.add(Text::new(xy(left, y - 19.0), label, NAME_SIZE).bold());
        let reading = Text::new(start + xy(-10.0, 0.0), "", 12.0).coloured(BLUE);
        self.diagram.readings.push((format!("{name}.pressure"), Text { anchor: 1.0, ..reading }));
    }
}

/// `None` if there is no circuit, or one too large to read.
pub fn diagram(layout: &Layout) -> Option<Diagram> {
    let parts = components(layout);
    if parts.is_empty() || layout.circuit.len() > MOST_PARTS {
        return None;
    }
    let rails = rails(layout, &parts);
    let diagram = Diagram { picture: Picture::default(), readings: Vec::new() };
    let mut board =
        Board { taps: vec![Vec::new(); rails.len()], rails, columns: Vec::new(), diagram };
    parts.iter().for_each(|part| board.place(part));
    for rail in 0..board.rails.len() {
        let is_source =
            |part: &CircuitPart| part.name == board.rails[rail] && part.kind == "source";
        board.draw_rail(rail, layout.circuit.iter().any(is_source));
    }
    let uses = |gap: usize| board.columns.iter().flatten().any(|&taken| taken == gap);
    let count = board.rails.len();
    let top = -ROW * count as f64 + if uses(count) { -40.0 } else { 0.5 * ROW - 34.0 };
    let bottom = if uses(0) { 56.0 } else { 16.0 - 0.5 * ROW };
    let width = LEFT + COLUMN * (board.columns.len() as f64 - 0.2);
    let Diagram { picture: drawn, mut readings } = board.diagram;
    let mut picture = Picture::new(xy(width, bottom - top));
    picture.paste(drawn, xy(0.0, -top));
    readings.iter_mut().for_each(|reading| reading.1.at.im -= top);
    Some(Diagram { picture, readings })
}
