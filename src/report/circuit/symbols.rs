//! Each part's symbol, and its marks in ink. A component's own file gives its symbol.

use crate::hydraulics::components::MODELS;
use crate::report::picture::{AMBER, Colour, INK, Pen, Shape, WHITE, Xy, xy};
use crate::results::CircuitPart;
use crate::vocabulary::symbol::{Fill, Mark, Port, Side, Stroke, Symbol, frame, rectangle};

const PEN: Pen = Pen { colour: INK, width: 1.4, dashed: false };
const THIN: Pen = Pen { colour: INK, width: 1.0, dashed: false };
const OIL: Colour = Colour { opacity: 0.45, ..AMBER };

pub fn shape(mark: &Mark) -> Shape {
    let pen = |stroke| match stroke {
        Stroke::Bold => PEN,
        Stroke::Thin => THIN,
        Stroke::Dashed => THIN.dashed(),
    };
    let colour = |fill| match fill {
        Fill::Paper => WHITE,
        Fill::Ink => INK,
        Fill::Oil => OIL,
    };
    match *mark {
        Mark::Line(ref spots, stroke) => Shape::line(spots, pen(stroke)),
        Mark::Polygon(ref spots, fill, rim) => Shape::polygon(spots, colour(fill), rim.map(pen)),
        Mark::Disc((x, y), radius, fill) => Shape::Disc(xy(x, y), radius, colour(fill), Some(PEN)),
    }
}

fn cylinder() -> Symbol {
    let part =
        |from: f64, to: f64, half: f64, fill, rim| rectangle((from, -half), (to, half), fill, rim);
    let marks = vec![
        part(-8.0, 26.0, 12.0, Fill::Paper, Some(Stroke::Bold)),
        part(-8.0, 5.0, 12.0, Fill::Oil, None),
        part(5.0, 10.0, 12.0, Fill::Ink, None),
        part(10.0, 42.0, 2.5, Fill::Paper, Some(Stroke::Thin)),
    ];
    let ports = [("cap", 0.0), ("annulus", 19.0)].map(|(key, x)| Port {
        key,
        at: (x, 12.0),
        side: Side::Below,
    });
    Symbol::new(marks, ports.into(), 42.0).reading("length")
}

fn line() -> Symbol {
    let bore = rectangle((-4.0, -22.0), (4.0, 22.0), Fill::Oil, None);
    Symbol::in_line(vec![frame(4.0, 22.0), bore], 6.0).reading("to.flow")
}

/// A kind that this version does not know is a box.
pub fn of(part: &CircuitPart) -> Symbol {
    let keys: Vec<&str> = part.ports.iter().map(|port| port.0.as_str()).collect();
    match (MODELS.iter().find(|model| model.table == part.kind), part.kind.as_str()) {
        (Some(model), _) => (model.symbol)(&keys),
        (None, "cylinder") => cylinder(),
        (None, "line") => line(),
        (None, _) => Symbol::in_line(vec![frame(14.0, 16.0)], 14.0),
    }
}

/// Its wire ends at the origin.
pub fn tank() -> Shape {
    Shape::line(&[(-7.0, -5.0), (-7.0, 4.0), (7.0, 4.0), (7.0, -5.0)], PEN)
}

/// The end of a node's rail: a wedge for a source of pressure, else a disc of oil.
pub fn node(is_source: bool) -> Vec<Shape> {
    let disc = |fill| Shape::Disc(Xy::ZERO, 6.0, fill, Some(PEN));
    match is_source {
        true => vec![Shape::polygon(&[(-6.0, -7.0), (-6.0, 7.0), (8.0, 0.0)], INK, None)],
        false => vec![disc(WHITE), disc(OIL)],
    }
}
