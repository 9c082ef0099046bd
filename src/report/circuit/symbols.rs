//! Each part's symbol, and its marks in ink. A component's own file gives its symbol.

use crate::hydraulics::components::MODELS;
use crate::report::picture::{AMBER, Colour, INK, Pen, Shape, WHITE, Xy, xy};
use crate::results::CircuitPart;
use crate::vocabulary::symbol::{Fill, Mark, Stroke, Symbol, frame, rectangle};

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

fn line() -> Symbol {
    let bore = rectangle((-4.0, -22.0), (4.0, 22.0), Fill::Oil, None);
    Symbol::in_line(vec![frame(4.0, 22.0), bore], 6.0).reading("to.flow")
}

/// A kind that this version does not know is a box.
pub fn of(part: &CircuitPart) -> Symbol {
    let words = part.ports.iter().map(|port| &port.0).chain(&part.features);
    let keys: Vec<&str> = words.map(String::as_str).collect();
    match (MODELS.iter().find(|model| model.table == part.kind), part.kind.as_str()) {
        (Some(model), _) => (model.symbol)(&keys),
        (None, "line") => line(),
        (None, kind) => super::cylinders::symbol(kind)
            .unwrap_or_else(|| Symbol::in_line(vec![frame(14.0, 16.0)], 14.0)),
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
