//! The user's rough picture of a mechanism, and the poses that it suggests.

use super::{GROUND, Parts, Slider, Vec2, length};

/// Rough places of some points at one value of the coordinate.
#[derive(Clone, Debug, Default)]
pub struct Sketch {
    pub at: f64,
    pub points: Vec<(usize, Vec2)>,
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
    /// A body's x axis, if two of its points are sketched or fixed.
    fn turn_of(&self, parts: &Parts, body: usize) -> Option<Vec2> {
        let fixed = &parts.bodies[GROUND].points;
        let place = |point: usize| fixed.iter().chain(&self.points).find(|known| known.0 == point);
        let own = parts.bodies[body].points.iter();
        let pairs: Vec<_> = own.filter_map(|own| Some((own.1, place(own.0)?.1))).collect();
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
