//! Puts each name beside its part, where it covers the least.

use super::{Layer, Pose, Stage};
use crate::report::picture::{Shape, Text, Xy, shortened, text_width, xy};
use std::f64::consts::TAU;

/// More names than this could not be read; the page still shows each under the pointer.
const MOST_LABELS: usize = 70;
const SAMPLED_FRAMES: usize = 6;
const DIRECTIONS: usize = 12;
const DISTANCES: [f64; 3] = [9.0, 16.0, 26.0];
/// Outlines are felt as dots this far apart.
const DOT_STEP: f64 = 4.0;
const COST_OF_A_CLASH: f64 = 40.0;

pub struct Label {
    layer: Layer,
    text: Text,
    poses: Vec<Pose>,
}

/// Dots along a shape's outline.
fn dots(shape: Shape) -> Vec<Xy> {
    let corners = match shape {
        Shape::Line(points, _) => points,
        Shape::Polygon(points, ..) => points.iter().chain(points.first()).copied().collect(),
        Shape::Disc(centre, ..) => return vec![centre; 8],
        Shape::Text(_) | Shape::Image(_) => Vec::new(),
    };
    let mut dots: Vec<Xy> = Vec::new();
    for pair in corners.windows(2) {
        let count = ((pair[1] - pair[0]).norm() / DOT_STEP).clamp(1.0, 500.0) as usize;
        dots.extend(
            (0..count).map(|step| pair[0] + (pair[1] - pair[0]) * step as f64 / count as f64),
        );
    }
    dots.dedup_by(|next, last| (*next - *last).l1_norm() < 0.6 * DOT_STEP);
    dots
}

fn within(offset: Xy, half: Xy) -> bool {
    offset.re.abs() < half.re && offset.im.abs() < half.im
}

impl Stage<'_> {
    pub(super) fn label(&mut self, layer: Layer, text: Text, poses: Vec<Pose>) {
        let words = shortened(&text.words, text.size, text.bold, 150.0);
        let text = Text { words, halo: true, ..text.centred() };
        self.labels.extend((!poses.is_empty()).then_some(Label { layer, text, poses }));
    }

    pub(super) fn place_labels(&mut self, focus: Option<usize>) {
        let mut labels = std::mem::take(&mut self.labels);
        if labels.len() > MOST_LABELS {
            // The gap's is the only one that is both bold and large.
            labels.retain(|label| label.text.bold && label.text.size > 12.0);
        }
        // Points choose first: a part's name has more room to move.
        labels.sort_by_key(|label| label.text.bold);
        let last = self.movement.frames.saturating_sub(1);
        let spread = (0..SAMPLED_FRAMES).map(|index| index * last / (SAMPLED_FRAMES - 1));
        let mut frames: Vec<usize> = focus.map_or(spread.collect(), |frame| vec![frame]);
        frames.dedup();
        let obstacles = |&frame: &usize| -> Vec<Xy> {
            let pieces = self.scene.pieces.iter().filter(|_| !labels.is_empty());
            let solid =
                pieces.filter(|piece| !matches!(piece.layer, Layer::Paths | Layer::PinForces));
            solid.flat_map(|piece| piece.shapes_in(frame)).flat_map(dots).collect()
        };
        let obstacles: Vec<Vec<Xy>> = frames.iter().map(obstacles).collect();
        // For each frame, the middle and the half size of each name placed so far.
        let mut taken: Vec<Vec<(Xy, Xy)>> = vec![Vec::new(); frames.len()];
        let sheet = self.scene.size / 2.0;
        for Label { layer, text, poses } in labels {
            let half =
                xy(text_width(&text.words, text.size, text.bold) / 2.0 + 1.0, 0.55 * text.size);
            let anchors: Vec<Xy> =
                frames.iter().map(|&frame| poses[frame.min(poses.len() - 1)].at).collect();
            let near = |(anchor, dots): (&Xy, &Vec<Xy>)| -> Vec<Xy> {
                let offsets = dots.iter().map(|dot| dot - anchor);
                offsets.filter(|&offset| within(offset, 2.0 * half + xy(28.0, 28.0))).collect()
            };
            let near: Vec<Xy> = anchors.iter().zip(&obstacles).flat_map(near).collect();
            let cost = |&(offset, distance): &(Xy, f64)| {
                let covered = near.iter().filter(|&&dot| within(dot - offset, half)).count();
                let clashes = anchors.iter().zip(&taken).map(|(anchor, taken)| {
                    let at = anchor + offset;
                    let others = taken.iter().filter(|other| within(at - other.0, half + other.1));
                    others.count() + usize::from(!within(at - sheet, sheet - half))
                });
                let crowding = covered as f64 + COST_OF_A_CLASH * clashes.sum::<usize>() as f64;
                (100.0 * (crowding / frames.len() as f64 + 0.22 * distance)) as u64
            };
            let around = DISTANCES.into_iter().flat_map(|distance| {
                (0..DIRECTIONS).map(move |step| {
                    let way = Xy::cis(-TAU * (step + 2) as f64 / DIRECTIONS as f64);
                    (way * distance + xy(way.re * half.re, way.im * half.im), distance)
                })
            });
            let on_part = text.bold.then_some((Xy::ZERO, 4.0));
            let offset = around.chain(on_part).min_by_key(cost).map_or(Xy::ZERO, |best| best.0);
            for (anchor, taken) in anchors.iter().zip(&mut taken) {
                taken.push((anchor + offset, half));
            }
            self.add(layer, "", vec![Text { at: offset, ..text }.into()], poses);
        }
    }
}
