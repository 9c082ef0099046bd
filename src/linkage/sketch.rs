//! The user's rough picture of a mechanism, and the poses that it suggests.

use super::{Coordinate, GROUND, Parts, Seed, Slider, Vec2, length};

/// Rough places of some points at one value of each coordinate.
#[derive(Clone, Debug, Default)]
pub struct Sketch {
    pub at: Vec<f64>,
    /// In the order of the points.
    points: Vec<(usize, Vec2)>,
    /// Whether the places are the bodies' own points, all drawn in one frame.
    pub as_written: bool,
}

/// The centre and the turn that lay a body's arms nearest to some places. The turn is zero if the
/// places do not fix it.
pub fn lay_over(pairs: &[(Vec2, Vec2)]) -> (Vec2, Vec2) {
    let mean_arm = pairs.iter().map(|pair| pair.0).sum::<Vec2>() / pairs.len() as f64;
    let mean_place = pairs.iter().map(|pair| pair.1).sum::<Vec2>() / pairs.len() as f64;
    let turn: Vec2 =
        pairs.iter().map(|(arm, place)| (place - mean_place) * (arm - mean_arm).conj()).sum();
    (mean_place - Vec2::cis(turn.arg()) * mean_arm, turn / length(turn).max(1e-100))
}

impl Sketch {
    /// With no points, the places are those written in the bodies.
    pub fn new(at: Vec<f64>, mut points: Vec<(usize, Vec2)>) -> Self {
        points.sort_by_key(|own| own.0);
        Self { at, as_written: points.is_empty(), points }
    }

    pub fn seeds(&self) -> Vec<Seed> {
        self.at.iter().map(|&at| Seed::unit(at)).collect()
    }

    /// A coordinate's value, if the places show it.
    pub fn value_of(&self, parts: &Parts, coordinate: Coordinate) -> Option<f64> {
        let place = |point: usize| self.place(parts, point);
        match coordinate {
            Coordinate::Length(strut) => {
                let [from, to] = parts.struts[strut].ends;
                Some(length(place(to)? - place(from)?))
            }
            Coordinate::Angle(_) if self.as_written => Some(0.0),
            Coordinate::Angle(body) => {
                let points = parts.bodies[body].points.iter();
                let mut known = points.filter_map(|own| Some((own.1, place(own.0)?)));
                let (first, second) = (known.next()?, known.next()?);
                Some(((second.1 - first.1) * (second.0 - first.0).conj()).arg())
            }
            Coordinate::Slide(slider) => {
                let slider = &parts.sliders[slider];
                let (from, line) =
                    (place(slider.ends[0])?, place(slider.ends[1])? - place(slider.ends[0])?);
                Some(super::dot(place(slider.point)? - from, line) / length(line).max(1e-100))
            }
            Coordinate::Place(point, axis) => place(point).map(|place| [place.re, place.im][axis]),
        }
    }

    /// Where a point is, if it is fixed or sketched.
    pub fn place(&self, parts: &Parts, point: usize) -> Option<Vec2> {
        let holders = &parts.points.get(point)?.holders;
        if holders[0] == GROUND {
            Some(parts.bodies[GROUND].arm(point))
        } else if let Some(place) = self.given(point) {
            Some(place)
        } else if self.as_written {
            let written = |&body: &usize| parts.bodies[body].arm(point) + parts.bodies[body].centre;
            Some(holders.iter().map(written).sum::<Vec2>() / holders.len() as f64)
        } else {
            None
        }
    }

    /// Where a point is, if it has a place of its own here.
    pub fn given(&self, point: usize) -> Option<Vec2> {
        let slot = self.points.binary_search_by_key(&point, |own| own.0).ok()?;
        Some(self.points[slot].1)
    }

    pub fn put(&mut self, point: usize, place: Vec2) {
        match self.points.binary_search_by_key(&point, |own| own.0) {
            Ok(slot) => self.points[slot].1 = place,
            Err(slot) => self.points.insert(slot, (point, place)),
        }
    }

    /// A body's x axis, if two of its points are sketched or fixed.
    fn turn_of(&self, parts: &Parts, body: usize) -> Option<Vec2> {
        if body == GROUND {
            return Some(Vec2::ONE);
        }
        let own = parts.bodies[body].points.iter();
        let pairs: Vec<_> =
            own.filter_map(|own| Some((own.1, self.place(parts, own.0)?))).collect();
        (pairs.len() > 1).then(|| lay_over(&pairs).1)
    }

    /// Whether a slider's block points as its guide does (1) or against it (-1), if that is plain.
    pub(super) fn sense_of_block(
        &self,
        parts: &Parts,
        slider: &Slider,
        block: usize,
    ) -> Option<f64> {
        let [block, guide] = match self.as_written {
            true => [Vec2::ONE; 2],
            false => [self.turn_of(parts, block)?, self.turn_of(parts, slider.guide)?],
        };
        let cosine = (block * (guide * slider.direction).conj()).re;
        (cosine.abs() > 0.7).then(|| cosine.signum())
    }
}
