//! The outlines of parts, each in its own frame.

use crate::report::picture::{Colour, GREY, INK, Shape, WHITE, Xy, xy};
use std::f64::consts::{FRAC_PI_2, TAU};

/// The convex outline that keeps `radius` away from all the points.
pub fn rounded_hull(points: &[Xy], radius: f64) -> Vec<Xy> {
    const STEPS: usize = 24;
    let start = if let [a, b, ..] = points { (b - a).arg() } else { 0.0 };
    let rim = |step: usize| Xy::from_polar(radius, start + TAU * step as f64 / STEPS as f64);
    let mut all: Vec<Xy> =
        points.iter().flat_map(|point| (0..STEPS).map(move |step| point + rim(step))).collect();
    all.sort_by(|a, b| a.re.total_cmp(&b.re).then(a.im.total_cmp(&b.im)));
    // Andrew's monotone chain: one side from left to right, then the other back.
    let side = |points: &mut dyn Iterator<Item = &Xy>| {
        let mut side: Vec<Xy> = Vec::new();
        for &point in points {
            while matches!(side[..], [.., a, b] if ((b - a).conj() * (point - a)).im <= 1e-9) {
                side.pop();
            }
            side.push(point);
        }
        side.pop();
        side
    };
    [side(&mut all.iter()), side(&mut all.iter().rev())].concat()
}

/// A fixed surface along the x axis, hatched on the side of +y.
pub fn surface(from: f64, to: f64, y: f64) -> Vec<Shape> {
    let count = ((to - from) / 6.0).clamp(1.0, 400.0) as usize;
    let strokes = (1..=count).map(|index| {
        let x = from + (to - from) * index as f64 / count as f64;
        Shape::line(&[(x, y), (x - 5.0, y + 6.0)], GREY.pen(1.0))
    });
    strokes.chain([Shape::line(&[(from, y), (to, y)], INK.pen(1.4))]).collect()
}

/// A fixed hinge's bracket, standing on the side of +y.
pub fn bracket(weight: f64) -> Vec<Shape> {
    let (half, height) = (10.0 * weight, 18.0 * weight);
    let corners = [(0.0, 0.0), (half, height), (-half, height)];
    let plate = Shape::polygon(&corners, Colour::hex(0xdde2e7), Some(INK.pen(1.2 * weight)));
    [vec![plate], surface(-1.5 * half, 1.5 * half, height)].concat()
}

/// The usual chequered disc.
pub fn centre_of_mass(at: Xy, radius: f64) -> Vec<Shape> {
    let quarter = |start: f64| {
        let arc =
            (0..=6).map(|step| at + Xy::from_polar(radius, start + FRAC_PI_2 * step as f64 / 6.0));
        Shape::Polygon(arc.chain([at]).collect(), INK, None)
    };
    vec![Shape::Disc(at, radius, WHITE, Some(INK.pen(1.0))), quarter(0.0), quarter(TAU / 2.0)]
}

/// A coil from x = 0 to `length`.
pub fn coil(length: f64, half_width: f64) -> Vec<Xy> {
    const BENDS: usize = 12;
    let bends = (0..BENDS).map(|bend| {
        let share = 0.15 + 0.7 * (bend as f64 + 0.5) / BENDS as f64;
        xy(share * length, [half_width, -half_width][bend % 2])
    });
    let lead = |shares: [f64; 2]| shares.map(|share| xy(share * length, 0.0));
    lead([0.0, 0.15]).into_iter().chain(bends).chain(lead([0.85, 1.0])).collect()
}

/// A torsion spring round the origin, which ends on the x axis at this radius.
pub fn spiral(radius: f64) -> Vec<Xy> {
    const STEPS: usize = 60;
    let at = |share: f64| Xy::from_polar(radius * (1.0 - 0.65 * share), 2.5 * TAU * share);
    (0..=STEPS).map(|step| at(step as f64 / STEPS as f64)).collect()
}

/// A strip along the x axis.
pub fn strip([from, to]: [f64; 2], half_width: f64, fill: Colour, rim: f64) -> Shape {
    let pen = (rim > 0.0).then(|| INK.pen(rim));
    Shape::rectangle(xy(from, -half_width), xy(to, half_width), fill, pen)
}
