//! The mechanism in motion as a GIF, beside its main charts with a moving cursor.

use super::figure::{Chart, heading};
use super::picture::{INK, Picture, Raster, Shape, Text, Xy, xy};
use super::record::Record;
use super::scene::{Movement, Scene};
use crate::Error;
use crate::quantity::display::{UnitSystem, shown_unit};
use crate::results::write_whole;
use std::collections::HashMap;
use std::path::Path;

/// In hundredths of a second: of each frame, and of the last.
const DELAY: u16 = 5;
const LAST_DELAY: u16 = 100;
/// The index of the dots that a frame leaves as they were.
const UNCHANGED: u8 = 255;
/// The drawing's share of the width, when there are charts.
const DRAWING_SHARE: f64 = 0.55;

pub struct Animation<'a> {
    pub title: &'a str,
    pub charts: Vec<Chart>,
    pub frames: usize,
    pub size: Xy,
    pub units: UnitSystem,
}

/// The commonest colours, none too like another, and for each colour met the nearest of them.
struct Palette {
    colours: Vec<[u8; 3]>,
    nearest: HashMap<[u8; 3], u8>,
}

fn difference(a: [u8; 3], b: [u8; 3]) -> u32 {
    a.iter().zip(b).map(|(a, b)| u32::from(a.abs_diff(b)).pow(2)).sum()
}

impl Palette {
    fn of(samples: &[Raster]) -> Self {
        let mut counts: HashMap<[u8; 3], usize> = HashMap::new();
        for run in samples.iter().flat_map(|raster| raster.dots.chunk_by(|a, b| a == b)) {
            *counts.entry(run[0]).or_default() += run.len();
        }
        let mut counts: Vec<_> = counts.into_iter().collect();
        counts.sort_by_key(|&(colour, count)| (std::cmp::Reverse(count), colour));
        let mut colours: Vec<[u8; 3]> = Vec::new();
        for (colour, _) in counts {
            let is_new = colours.iter().all(|&taken| difference(taken, colour) > 300);
            if is_new && colours.len() < usize::from(UNCHANGED) {
                colours.push(colour);
            }
        }
        colours.resize(usize::from(UNCHANGED) + 1, colours[0]);
        Self { colours, nearest: HashMap::new() }
    }

    fn indices(&mut self, raster: &Raster) -> Vec<u8> {
        let mut indices = Vec::with_capacity(raster.dots.len());
        for run in raster.dots.chunk_by(|a, b| a == b) {
            let distance = |&index: &u8| difference(self.colours[usize::from(index)], run[0]);
            let nearest = || (0..UNCHANGED).min_by_key(distance).unwrap_or(0);
            let index = *self.nearest.entry(run[0]).or_insert_with(nearest);
            indices.resize(indices.len() + run.len(), index);
        }
        indices
    }
}

impl Animation<'_> {
    pub fn save(&self, record: &Record, path: &Path) -> Result<(), Error> {
        let rows = record.even_rows(self.frames);
        let Some(movement) = Movement::read(record, &rows)? else {
            return Err(Error::new(
                format!("{} holds no moving mechanism to animate", record.file.path.display()),
                "give -o a path that ends in .png, .svg or .html",
            ));
        };
        let mut sheet = heading(self.title, "", self.size.re);
        let (top, height) = (sheet.size.im, self.size.im - sheet.size.im);
        sheet.size = self.size;
        let split = self.size.re * if self.charts.is_empty() { 1.0 } else { DRAWING_SHARE };
        let scene = Scene::new(&movement, xy(split, height), self.units, None);
        let cell = xy(self.size.re - split, height / self.charts.len().max(1) as f64);
        let mut frames = Vec::new();
        for (index, chart) in self.charts.iter().enumerate() {
            let (picture, frame) = chart.framed(cell, self.units);
            let corner = xy(split, top + cell.im * index as f64);
            sheet.paste(picture, corner);
            frames.push((corner, frame));
        }
        let unit = shown_unit(&record.axis.unit, self.units);
        let range = (record.places[record.places.len() - 1] - record.places[0]) / unit.size;
        let decimals = (2.0 - range.log10().floor()).clamp(0.0, 9.0) as usize;
        let draw = |index: usize| {
            let (mut picture, place): (Picture, f64) = (sheet.clone(), record.places[rows[index]]);
            picture
                .paste(scene.picture(index, None), xy(0.0, top + (height - scene.size.im) / 2.0));
            for (corner, frame) in &frames {
                let head = corner + xy(frame.place([place, 0.0]).re, frame.corner.im);
                picture.add(Shape::Line(vec![head, head + xy(0.0, frame.size.im)], INK.pen(1.2)));
            }
            let clock = format!("{:.decimals$} {}", place / unit.size, unit.symbol);
            picture.add(Text::new(xy(20.0, top + 10.0), clock, 14.0));
            Raster::of(&picture, 1.0)
        };
        write_whole(path, |file| encode(file, rows.len(), draw).map_err(std::io::Error::other))
    }
}

/// Each frame holds only the dots that changed, which keeps the file small.
fn encode(
    file: &mut dyn std::io::Write,
    count: usize,
    draw: impl Fn(usize) -> Raster,
) -> Result<(), gif::EncodingError> {
    let samples = [0, count / 2, count - 1].map(&draw);
    let (width, height) = (samples[0].width as u16, samples[0].height as u16);
    let mut palette = Palette::of(&samples);
    let mut encoder = gif::Encoder::new(file, width, height, palette.colours.as_flattened())?;
    encoder.set_repeat(gif::Repeat::Infinite)?;
    let mut before = vec![UNCHANGED; samples[0].dots.len()];
    for index in 0..count {
        let dots = palette.indices(&draw(index));
        let changes =
            dots.iter().zip(&before).map(|(&new, &old)| if new == old { UNCHANGED } else { new });
        encoder.write_frame(&gif::Frame {
            width,
            height,
            delay: if index + 1 == count { LAST_DELAY } else { DELAY },
            dispose: gif::DisposalMethod::Keep,
            transparent: Some(UNCHANGED),
            buffer: changes.collect::<Vec<u8>>().into(),
            ..gif::Frame::default()
        })?;
        before = dots;
    }
    encoder.into_inner().map(drop)
}
