//! The marks of hydraulic symbols after ISO 1219, simplified. A symbol is centred on the origin, with
//! its flow upward. Lengths are in pixels, and y points down.

use std::f64::consts::PI;

pub type Spot = (f64, f64);

/// From the centre to a port above or below.
pub const REACH: f64 = 24.0;

#[derive(Clone, Copy, Debug)]
pub enum Stroke {
    Bold,
    Thin,
    Dashed,
}

#[derive(Clone, Copy, Debug)]
pub enum Fill {
    Paper,
    Ink,
    Oil,
}

#[derive(Clone, Debug)]
pub enum Mark {
    Line(Vec<Spot>, Stroke),
    Polygon(Vec<Spot>, Fill, Option<Stroke>),
    Disc(Spot, f64, Fill),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Below,
    Above,
    /// A dashed wire, which leaves to the left, or straight up or down if it is on the right.
    Pilot,
}

#[derive(Clone, Copy, Debug)]
pub struct Port {
    pub key: &'static str,
    pub at: Spot,
    pub side: Side,
}

pub struct Symbol {
    pub marks: Vec<Mark>,
    /// One that the part does not have is left unwired.
    pub ports: Vec<Port>,
    pub half_width: f64,
    /// The field of the channel that is written beside it.
    pub reading: &'static str,
    /// Whether it is turned over where it flows downward.
    pub turns: bool,
    /// Whether a diagram begins at its nodes.
    pub supplies: bool,
}

impl Mark {
    pub fn moved(mut self, map: impl Fn(Spot) -> Spot) -> Self {
        match &mut self {
            Mark::Line(spots, _) | Mark::Polygon(spots, ..) => {
                spots.iter_mut().for_each(|spot| *spot = map(*spot))
            }
            Mark::Disc(spot, ..) => *spot = map(*spot),
        }
        self
    }
}

impl Symbol {
    pub fn new(marks: Vec<Mark>, ports: Vec<Port>, half_width: f64) -> Self {
        Self { marks, ports, half_width, reading: "flow", turns: false, supplies: false }
    }

    /// With `from` below and `to` above.
    pub fn in_line(marks: Vec<Mark>, half_width: f64) -> Self {
        let leads = [1.0, -1.0].map(|side| line(&[(0.0, 16.0 * side), (0.0, REACH * side)]));
        let ports = vec![
            Port { key: "from", at: (0.0, REACH), side: Side::Below },
            Port { key: "to", at: (0.0, -REACH), side: Side::Above },
        ];
        Self { turns: true, ..Self::new([leads.into(), marks].concat(), ports, half_width) }
    }

    pub fn with_pilot(mut self, key: &'static str, at: Spot) -> Self {
        self.ports.push(Port { key, at, side: Side::Pilot });
        self
    }

    pub fn reading(self, reading: &'static str) -> Self {
        Self { reading, ..self }
    }

    pub fn turned_over(mut self) -> Self {
        self.marks = self.marks.into_iter().map(|mark| mark.moved(|(x, y)| (x, -y))).collect();
        for port in &mut self.ports {
            port.at.1 = -port.at.1;
            port.side = match port.side {
                Side::Below => Side::Above,
                Side::Above => Side::Below,
                Side::Pilot => Side::Pilot,
            };
        }
        self
    }
}

pub fn line(spots: &[Spot]) -> Mark {
    Mark::Line(spots.into(), Stroke::Bold)
}

pub fn thin(spots: &[Spot]) -> Mark {
    Mark::Line(spots.into(), Stroke::Thin)
}

pub fn dashed(spots: &[Spot]) -> Mark {
    Mark::Line(spots.into(), Stroke::Dashed)
}

pub fn rectangle(a: Spot, b: Spot, fill: Fill, rim: Option<Stroke>) -> Mark {
    Mark::Polygon(vec![a, (b.0, a.1), b, (a.0, b.1)], fill, rim)
}

pub fn frame(half_width: f64, half_height: f64) -> Mark {
    let corner = (half_width, half_height);
    rectangle((-corner.0, -corner.1), corner, Fill::Paper, Some(Stroke::Bold))
}

pub fn arrow(from: Spot, to: Spot) -> Vec<Mark> {
    let (sin, cos) = (from.1 - to.1).atan2(from.0 - to.0).sin_cos();
    let back = |along: f64, across: f64| {
        (to.0 + along * cos - across * sin, to.1 + along * sin + across * cos)
    };
    let head = vec![to, back(7.0, 2.8), back(7.0, -2.8)];
    vec![thin(&[from, back(3.0, 0.0)]), Mark::Polygon(head, Fill::Ink, None)]
}

pub fn arc(centre: Spot, radius: f64, [from, to]: [f64; 2]) -> impl Iterator<Item = Spot> {
    (0..=12).map(move |step| {
        let (sin, cos) = (from + (to - from) * f64::from(step) / 12.0).sin_cos();
        (centre.0 + radius * cos, centre.1 + radius * sin)
    })
}

pub fn throttle() -> Vec<Mark> {
    let wall = |side: f64| {
        let curve = arc((19.0, 0.0), 15.0, [0.75 * PI, 1.25 * PI]);
        Mark::Line(curve.map(|(x, y)| (side * x, y)).collect(), Stroke::Bold)
    };
    vec![line(&[(0.0, -16.0), (0.0, 16.0)]), wall(1.0), wall(-1.0)]
}

/// A ball that the flow lifts off its seat.
pub fn ball() -> Vec<Mark> {
    vec![
        line(&[(0.0, -16.0), (0.0, -8.0)]),
        line(&[(0.0, 8.0), (0.0, 16.0)]),
        line(&[(-9.0, -2.0), (0.0, 8.0), (9.0, -2.0)]),
        Mark::Disc((0.0, -2.0), 6.0, Fill::Paper),
    ]
}

/// A box with a spring on its right. Its arrow stands beside the ports if it is shut at rest.
pub fn pressure_valve(is_open_at_rest: bool) -> Vec<Mark> {
    let spring = [(14.0, 0.0), (16.0, -6.0), (19.0, 6.0), (22.0, -6.0), (25.0, 6.0), (27.0, 0.0)];
    let x = if is_open_at_rest { 0.0 } else { 6.0 };
    [vec![frame(14.0, 16.0), thin(&spring)], arrow((x, 14.0), (x, -14.0))].concat()
}

/// The pilot line to a pressure valve from its own inlet (1) or outlet (-1).
pub fn own_pilot(side: f64) -> Mark {
    dashed(&[(0.0, 22.0), (-21.0, 22.0), (-21.0, 6.0), (-14.0, 6.0)]).moved(|(x, y)| (x, side * y))
}
