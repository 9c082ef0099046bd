//! Hydraulic symbols after ISO 1219, simplified. Each is centred on the origin, with its flow upward.

use crate::report::picture::{AMBER, Colour, INK, Pen, Shape, WHITE, Xy, xy};
use std::f64::consts::{PI, TAU};

const PEN: Pen = Pen { colour: INK, width: 1.4, dashed: false };
const THIN: Pen = Pen { colour: INK, width: 1.0, dashed: false };
const OIL: Colour = Colour { opacity: 0.45, ..AMBER };
/// From the centre to a port above or below.
const REACH: f64 = 24.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Below,
    Above,
    Pilot,
}

pub struct Symbol {
    pub shapes: Vec<Shape>,
    /// In the order of the part's ports.
    pub ports: Vec<(Xy, Side)>,
    pub half_width: f64,
    /// The field of the channel that is written beside it.
    pub reading: &'static str,
}

fn line(points: &[(f64, f64)]) -> Shape {
    Shape::line(points, PEN)
}

fn frame(half_width: f64, half_height: f64) -> Shape {
    Shape::rectangle(xy(-half_width, -half_height), xy(half_width, half_height), WHITE, Some(PEN))
}

fn arrow(from: (f64, f64), to: (f64, f64)) -> Vec<Shape> {
    let (from, to) = (xy(from.0, from.1), xy(to.0, to.1));
    let back = Xy::cis((from - to).arg());
    let head = vec![to, to + back * xy(7.0, 2.8), to + back * xy(7.0, -2.8)];
    vec![Shape::Line(vec![from, to + 3.0 * back], THIN), Shape::Polygon(head, INK, None)]
}

fn arc(centre: Xy, radius: f64, [from, to]: [f64; 2]) -> impl Iterator<Item = Xy> {
    (0..=12).map(move |step| {
        centre + Xy::from_polar(radius, from + (to - from) * f64::from(step) / 12.0)
    })
}

fn throttle() -> Vec<Shape> {
    let wall = |side: f64| {
        let curve = arc(xy(19.0, 0.0), 15.0, [0.75 * PI, 1.25 * PI]);
        Shape::Line(curve.map(|at| xy(side * at.re, at.im)).collect(), PEN)
    };
    vec![line(&[(0.0, -16.0), (0.0, 16.0)]), wall(1.0), wall(-1.0)]
}

/// A ball that the flow lifts off its seat.
fn ball() -> Vec<Shape> {
    vec![
        line(&[(0.0, -16.0), (0.0, -8.0)]),
        line(&[(0.0, 8.0), (0.0, 16.0)]),
        line(&[(-9.0, -2.0), (0.0, 8.0), (9.0, -2.0)]),
        Shape::Disc(xy(0.0, -2.0), 6.0, WHITE, Some(PEN)),
    ]
}

/// Shut by a spring, and opened by the pressure at its inlet.
fn pressure_valve() -> Vec<Shape> {
    let spring = [(14.0, 0.0), (16.0, -6.0), (19.0, 6.0), (22.0, -6.0), (25.0, 6.0), (27.0, 0.0)];
    let pilot = [(0.0, 22.0), (-21.0, 22.0), (-21.0, 6.0), (-14.0, 6.0)];
    let body =
        vec![frame(14.0, 16.0), Shape::line(&spring, THIN), Shape::line(&pilot, THIN.dashed())];
    [body, arrow((6.0, 14.0), (6.0, -14.0))].concat()
}

/// Three positions, the middle one shut.
fn spool() -> Symbol {
    let mut shapes = vec![frame(45.0, 16.0), frame(15.0, 16.0)];
    for (from, to) in [(-37.0, -37.0), (23.0, 37.0)] {
        shapes.extend(arrow((from, 15.0), (to, -15.0)));
    }
    for (from, to) in [(-23.0, -23.0), (23.0, 37.0)] {
        shapes.extend(arrow((from, -15.0), (to, 15.0)));
    }
    let corners = [xy(-9.0, 16.0), xy(9.0, 16.0), xy(-9.0, -16.0), xy(9.0, -16.0)];
    for port in corners {
        let end = xy(port.re, 0.5 * port.im);
        shapes.push(Shape::Line(vec![port, end, end - 3.0, end + 3.0], THIN));
    }
    let sides = [Side::Below, Side::Below, Side::Above, Side::Above];
    Symbol {
        shapes,
        ports: corners.into_iter().zip(sides).collect(),
        half_width: 45.0,
        reading: "travel",
    }
}

fn cylinder() -> Symbol {
    let part = |from: f64, to: f64, half: f64, fill, pen| {
        Shape::rectangle(xy(from, -half), xy(to, half), fill, pen)
    };
    let shapes = vec![
        part(-8.0, 26.0, 12.0, WHITE, Some(PEN)),
        part(-8.0, 5.0, 12.0, OIL, None),
        part(5.0, 10.0, 12.0, INK, None),
        part(10.0, 42.0, 2.5, WHITE, Some(THIN)),
    ];
    let ports = vec![(xy(0.0, 12.0), Side::Below), (xy(19.0, 12.0), Side::Below)];
    Symbol { shapes, ports, half_width: 42.0, reading: "length" }
}

fn accumulator() -> Symbol {
    let (top, bottom) = (arc(xy(0.0, -10.0), 12.0, [PI, TAU]), arc(xy(0.0, 10.0), 12.0, [0.0, PI]));
    let bottom: Vec<Xy> = bottom.collect();
    let shapes = vec![
        Shape::Polygon(top.chain(bottom.clone()).collect(), WHITE, Some(PEN)),
        Shape::Polygon([bottom, vec![xy(-12.0, 0.0), xy(12.0, 0.0)]].concat(), OIL, Some(THIN)),
        Shape::polygon(&[(-4.0, -12.0), (4.0, -12.0), (0.0, -5.0)], WHITE, Some(THIN)),
    ];
    Symbol {
        shapes,
        ports: vec![(xy(0.0, 22.0), Side::Below)],
        half_width: 12.0,
        reading: "volume",
    }
}

impl Symbol {
    /// One with two main ports is turned over if it flows `downward`. An unknown kind is a box.
    pub fn of(kind: &str, downward: bool) -> Self {
        let (mut shapes, half_width) = match kind {
            "spool" => return spool(),
            "cylinder" => return cylinder(),
            "accumulator" => return accumulator(),
            "pump" => {
                let wedge = Shape::polygon(&[(0.0, -16.0), (6.0, -6.0), (-6.0, -6.0)], INK, None);
                (vec![Shape::Disc(Xy::ZERO, 16.0, WHITE, Some(PEN)), wedge], 16.0)
            }
            "orifice" => (throttle(), 10.0),
            "check" => (ball(), 10.0),
            "pilot_check" => ([vec![frame(14.0, 16.0)], ball()].concat(), 14.0),
            "relief" | "counterbalance" => (pressure_valve(), 27.0),
            "flow_control" => (
                [vec![frame(14.0, 16.0)], throttle(), arrow((-11.0, 9.0), (11.0, -9.0))].concat(),
                14.0,
            ),
            "line" => {
                let bore = Shape::rectangle(xy(-4.0, -22.0), xy(4.0, 22.0), OIL, None);
                (vec![frame(4.0, 22.0), bore], 6.0)
            }
            _ => (vec![frame(14.0, 16.0)], 14.0),
        };
        let leads = [1.0, -1.0].map(|side| line(&[(0.0, 16.0 * side), (0.0, REACH * side)]));
        shapes.splice(0..0, leads);
        let mut ports = vec![(xy(0.0, REACH), Side::Below), (xy(0.0, -REACH), Side::Above)];
        if downward {
            shapes = shapes.into_iter().map(|shape| shape.moved(|at| at.conj())).collect();
            ports.reverse();
        }
        ports.push((xy(-14.0, 0.0), Side::Pilot));
        Self { shapes, ports, half_width, reading: if kind == "line" { "to.flow" } else { "flow" } }
    }
}

/// Its wire ends at the origin.
pub fn tank() -> Shape {
    line(&[(-7.0, -5.0), (-7.0, 4.0), (7.0, 4.0), (7.0, -5.0)])
}

/// The end of a node's rail: a wedge for a source of pressure, else a disc of oil.
pub fn node(is_source: bool) -> Vec<Shape> {
    let disc = |fill| Shape::Disc(Xy::ZERO, 6.0, fill, Some(PEN));
    match is_source {
        true => vec![Shape::polygon(&[(-6.0, -7.0), (-6.0, 7.0), (8.0, 0.0)], INK, None)],
        false => vec![disc(WHITE), disc(OIL)],
    }
}
