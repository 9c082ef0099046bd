//! Values at the poses of a grid, laid out over the plane by where a point is in each.

use crate::report::picture::{Xy, xy};

/// A coarser axis has its steps halved by cubics, so that arcs look round.
const SMOOTH_POINTS: usize = 25;
const MOST_SMOOTHED_POSES: usize = 60_000;

/// Each row has a value for every pose, with the first axis changing slowest; NaN where there is none.
#[derive(Clone)]
pub struct Field {
    pub counts: Vec<usize>,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    pub layers: Vec<Vec<f64>>,
}

/// For each dot, row by row from the top: the least value of any pose that puts the point there, and
/// the layer that has it.
pub struct Cover {
    pub columns: usize,
    pub dots: Vec<Option<(f32, u8)>>,
}

/// Midway between the two inner ones of four even values, of which the outer may be missing.
fn midway([before, low, high, after]: [f64; 4]) -> f64 {
    match (before.is_nan(), after.is_nan()) {
        (false, false) => (9.0 * (low + high) - before - after) / 16.0,
        (true, false) => (3.0 * low + 6.0 * high - after) / 8.0,
        (false, true) => (3.0 * high + 6.0 * low - before) / 8.0,
        (true, true) => 0.5 * (low + high),
    }
}

/// With a value between each two along one axis.
fn halved(values: &[f64], count: usize, stride: usize, is_bounded: bool) -> Vec<f64> {
    let mut finer = Vec::with_capacity(2 * values.len());
    for block in values.chunks(count * stride) {
        for level in 0..count {
            finer.extend(&block[level * stride..][..stride]);
            let near = |own: usize, offset: usize| {
                let index = (level + offset).checked_sub(1).map(|level| level * stride + own);
                index.and_then(|index| block.get(index)).copied().unwrap_or(f64::NAN)
            };
            finer.extend((0..stride).filter(|_| level + 1 < count).map(|own| {
                let four = [0, 1, 2, 3].map(|offset| near(own, offset));
                match midway(four) {
                    // Beside a corner a cubic overshoots, and would show a value that no pose has.
                    middle if is_bounded && !middle.is_nan() => {
                        middle.max(four[1].min(four[2])).min(four[1].max(four[2]))
                    }
                    middle => middle,
                }
            }));
        }
    }
    finer
}

impl Field {
    pub fn stride(&self, axis: usize) -> usize {
        self.counts[axis + 1..].iter().product()
    }

    pub fn level(&self, pose: usize, axis: usize) -> usize {
        pose / self.stride(axis) % self.counts[axis]
    }

    pub fn place(&self, pose: usize) -> Xy {
        xy(self.x[pose], self.y[pose])
    }

    pub fn smoothed(mut self) -> Self {
        while let Some(axis) = (0..self.counts.len()).min_by_key(|&axis| self.counts[axis])
            && (3..SMOOTH_POINTS).contains(&self.counts[axis])
            && 2 * self.x.len() <= MOST_SMOOTHED_POSES
        {
            let (count, stride) = (self.counts[axis], self.stride(axis));
            (self.x, self.y) =
                (halved(&self.x, count, stride, false), halved(&self.y, count, stride, false));
            self.layers.iter_mut().for_each(|layer| *layer = halved(layer, count, stride, true));
            self.counts[axis] = 2 * count - 1;
        }
        self
    }

    /// The poses that have a next one along an axis.
    fn starts(&self, axis: usize) -> impl Iterator<Item = usize> {
        let (stride, count) = (self.stride(axis), self.counts[axis]);
        (0..self.x.len()).filter(move |pose| pose / stride % count + 1 < count)
    }

    /// Two for each cell between every two axes.
    fn triangles(&self) -> impl Iterator<Item = [usize; 3]> {
        let pairs =
            (0..self.counts.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
        pairs.flat_map(|[first, second]| {
            let (along, across, count) =
                (self.stride(first), self.stride(second), self.counts[second]);
            let cells = self.starts(first).filter(move |pose| pose / across % count + 1 < count);
            cells.flat_map(move |pose| {
                [
                    [pose, pose + along, pose + across],
                    [pose + along + across, pose + along, pose + across],
                ]
            })
        })
    }

    /// The area of the rectangles round all its triangles, which is what `cover` costs.
    pub fn painted_area(&self) -> f64 {
        let area = |poses: [usize; 3]| {
            let [low, high] = corners(poses.map(|pose| self.place(pose)));
            ((high - low).re * (high - low).im).max(0.0)
        };
        self.triangles().map(area).sum()
    }

    /// `dot` takes a place to the dots. A point that moves only along a line leaves a band of
    /// `radius` dots to each side.
    pub fn cover(&self, [columns, rows]: [usize; 2], dot: impl Fn(Xy) -> Xy, radius: f64) -> Cover {
        let mut cover = Cover { columns, dots: vec![None; columns * rows] };
        let places: Vec<Xy> = (0..self.x.len()).map(|pose| dot(self.place(pose))).collect();
        let cross = |a: Xy, b: Xy| (a.conj() * b).im;
        for poses in self.triangles() {
            let own @ [a, b, c] = poses.map(|pose| places[pose]);
            let area = cross(b - a, c - a);
            if area.abs() > 1e-6 {
                self.paint(&mut cover, poses, corners(own), |at| {
                    let (second, third) =
                        (cross(at - a, c - a) / area, cross(b - a, at - a) / area);
                    let weights = [1.0 - second - third, second, third];
                    weights.iter().all(|&weight| weight >= -1e-9).then_some(weights)
                });
            }
        }
        if cover.dots.iter().flatten().count() as f64 > radius * rows as f64 {
            return cover;
        }
        for axis in 0..self.counts.len() {
            for from in self.starts(axis) {
                let to = from + self.stride(axis);
                let (a, b, margin) = (places[from], places[to], xy(radius, radius));
                let [low, high] = corners([a, b, b]);
                self.paint(&mut cover, [from, to, to], [low - margin, high + margin], |at| {
                    let share = (((at - a) * (b - a).conj()).re / (b - a).norm_sqr().max(1e-12))
                        .clamp(0.0, 1.0);
                    ((a + (b - a) * share - at).norm() <= radius).then_some([
                        1.0 - share,
                        share,
                        0.0,
                    ])
                });
            }
        }
        cover
    }

    /// `weigh` gives the three poses' weights at each dot that they cover.
    fn paint(
        &self,
        cover: &mut Cover,
        poses: [usize; 3],
        [low, high]: [Xy; 2],
        weigh: impl Fn(Xy) -> Option<[f64; 3]>,
    ) {
        let rows = cover.dots.len() / cover.columns;
        for row in low.im as usize..(high.im.ceil() as usize).min(rows) {
            for column in low.re as usize..(high.re.ceil() as usize).min(cover.columns) {
                let Some(weights) = weigh(xy(column as f64 + 0.5, row as f64 + 0.5)) else {
                    continue;
                };
                let dot = &mut cover.dots[row * cover.columns + column];
                for (index, layer) in self.layers.iter().enumerate() {
                    let value =
                        (0..3).map(|own| weights[own] * layer[poses[own]]).sum::<f64>() as f32;
                    if !value.is_nan() && dot.is_none_or(|known| value < known.0) {
                        *dot = Some((value, index as u8));
                    }
                }
            }
        }
    }
}

fn corners([a, b, c]: [Xy; 3]) -> [Xy; 2] {
    [f64::min, f64::max].map(|pick| xy(pick(pick(a.re, b.re), c.re), pick(pick(a.im, b.im), c.im)))
}
