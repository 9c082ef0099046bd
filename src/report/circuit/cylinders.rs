//! The symbols of cylinders.

use crate::results::{CircuitPart, CylinderLayout};
use crate::vocabulary::symbol::{Fill, Mark, Port, Side, Stroke, Symbol, line, rectangle};

const PLAIN: &str = "cylinder";
const DOUBLE_ROD: &str = "double rod";
const TELESCOPIC: &str = "telescopic";

pub fn part(cylinder: &CylinderLayout) -> CircuitPart {
    let mut ports = vec![("cap".into(), cylinder.cap.clone())];
    let kind = if cylinder.stages.is_empty() {
        ports.push(("annulus".into(), cylinder.annulus.clone()));
        if cylinder.tail_rod > 0.0 { DOUBLE_ROD } else { PLAIN }
    } else {
        TELESCOPIC
    };
    CircuitPart { name: cylinder.name.clone(), kind: kind.into(), ports, features: Vec::new() }
}

pub fn symbol(kind: &str) -> Option<Symbol> {
    let marks = match kind {
        PLAIN => with_piston(),
        DOUBLE_ROD => [with_piston(), vec![rod(-22.0, 5.0)]].concat(),
        TELESCOPIC => telescopic(),
        _ => return None,
    };
    let ports = [("cap", 0.0), ("annulus", 19.0)];
    let ports = ports.map(|(key, x)| Port { key, at: (x, 12.0), side: Side::Below });
    Some(Symbol::new(marks, ports.into(), 42.0).reading("length"))
}

fn block(from: f64, to: f64, half: f64, fill: Fill, rim: Option<Stroke>) -> Mark {
    rectangle((from, -half), (to, half), fill, rim)
}

fn rod(from: f64, to: f64) -> Mark {
    block(from, to, 2.5, Fill::Paper, Some(Stroke::Thin))
}

fn with_piston() -> Vec<Mark> {
    vec![
        block(-8.0, 26.0, 12.0, Fill::Paper, Some(Stroke::Bold)),
        block(-8.0, 5.0, 12.0, Fill::Oil, None),
        block(5.0, 10.0, 12.0, Fill::Ink, None),
        rod(10.0, 42.0),
    ]
}

/// Single-acting: a barrel, a sleeve that is open to its oil, and a plunger in the sleeve.
fn telescopic() -> Vec<Mark> {
    let mut marks = vec![
        block(-8.0, 20.0, 12.0, Fill::Oil, None),
        block(20.0, 31.0, 7.5, Fill::Oil, None),
        line(&[
            (20.0, -7.5),
            (20.0, -12.0),
            (-8.0, -12.0),
            (-8.0, 12.0),
            (20.0, 12.0),
            (20.0, 7.5),
        ]),
        block(13.0, 42.0, 3.2, Fill::Paper, Some(Stroke::Bold)),
        line(&[(13.0, -5.5), (13.0, 5.5)]),
    ];
    let sleeve =
        |side: f64| [(4.0, 10.0), (4.0, 7.5), (31.0, 7.5), (31.0, 3.2)].map(|(x, y)| (x, side * y));
    marks.extend([-1.0, 1.0].map(|side| line(&sleeve(side))));
    marks
}
