//! Draws a map to scale, with the machine in it.

use super::{Content, Map};
use crate::quantity::display::{UnitSystem, significant};
use crate::report::figure::{Axis, Chart, Series, Style, typeset};
use crate::report::grid::bands::{self, Zones};
use crate::report::picture::*;

/// Dots to the pixel, unless that would paint more dots than this.
const FINEST: f64 = 2.5;
const MOST_PAINTED: f64 = 2e8;
const LABEL_SIZE: f64 = 11.5;
/// Under the chart, for the small print.
const FOOT: f64 = 18.0;
/// With more coordinates, the lines of their ends would hide the region.
const MOST_OUTLINED_AXES: usize = 3;

impl Map {
    /// The axes with one scale for x and y, and the legend. Also the frame's corner and size, the
    /// pixel of the origin, and the pixels to the metre.
    fn frame(&self, size: Xy, units: UnitSystem, legend: Vec<Series>) -> (Picture, [Xy; 3], f64) {
        let poses = (0..self.field.x.len()).map(|pose| self.field.place(pose));
        let places = poses.chain(self.bodies.iter().chain(&self.cylinders).flatten().copied());
        let [low, high] = enclosure(places).unwrap_or_default();
        let (middle, extent) = ((low + high) / 2.0, (high - low) * 1.14 + xy(1e-6, 1e-6));
        let unit = if extent.norm() > 3.0 { Axis::LONG } else { "m" };
        let mut chart = Chart::new(
            &self.title,
            Axis::new("reach x", unit),
            Axis::new("height y", unit),
            legend,
        );
        chart.series.push(Series::default().coloured(WHITE.faded(0.0)));
        let mut draw = |span: Xy| {
            let ends = [middle - span / 2.0, middle + span / 2.0].map(|end| [end.re, end.im]);
            chart.series.last_mut().into_iter().for_each(|bounds| bounds.points = ends.to_vec());
            let (picture, frame) = chart.framed(size, units);
            let origin = frame.place([0.0; 2]);
            (picture, [frame.corner, frame.size, origin], (frame.place([1.0; 2]) - origin).conj())
        };
        // The frame's size follows its numbers a little, so the scales are matched twice.
        let mut span = extent;
        for _ in 0..2 {
            let scales = draw(span).2;
            let pixels = xy(scales.re * span.re, scales.im * span.im);
            span = pixels / (pixels.re / extent.re).min(pixels.im / extent.im);
        }
        let (picture, frame, scales) = draw(span);
        (picture, frame, scales.re)
    }

    /// The colour and the name of each zone, and the values between them in the unit that is shown.
    fn zones(&self, units: UnitSystem) -> (Vec<(Colour, String)>, Vec<f64>, f64) {
        match &self.content {
            Content::Region(_) => {
                (vec![(bands::mixed(BLUE, WHITE, 0.86), String::new())], Vec::new(), 1.0)
            }
            Content::Limits(names) => {
                let colours =
                    PALETTE.iter().cycle().map(|&colour| bands::mixed(colour, WHITE, 0.45));
                (colours.zip(names.iter().cloned()).collect(), Vec::new(), 1.0)
            }
            Content::Values(quantity, ..) => {
                let places = (0..self.field.x.len()).map(|pose| self.field.place(pose));
                let [low, high] = enclosure(places).unwrap_or_default();
                let per_metre = 100.0 / (high - low).norm().max(1e-9);
                let rough = self.field.cover([101; 2], |at| (at - low) * per_metre, 1.0);
                let values: Vec<f64> =
                    rough.dots.iter().flatten().map(|dot| self.value_of(dot.0.into())).collect();
                let [least, most] = bounds(values.iter().copied()).unwrap_or_default();
                let unit = quantity.shown(units, least.abs().max(most.abs()));
                let levels = bands::levels(values.iter().map(|value| value / unit.size).collect());
                let (symbol, number) =
                    (typeset(&unit.symbol), |level: &f64| significant(*level, 4));
                let name = |band: usize| match (levels.get(band.wrapping_sub(1)), levels.get(band))
                {
                    (Some(low), Some(high)) => format!("{} to {}", number(low), number(high)),
                    (None, Some(high)) => format!("under {} {symbol}", number(high)),
                    (Some(low), None) => format!("over {} {symbol}", number(low)),
                    (None, None) => format!("{} {symbol}", number(&(least / unit.size))),
                };
                let zones = (0..=levels.len())
                    .map(|band| (bands::shade(band, levels.len() + 1), name(band)));
                (zones.collect(), levels.clone(), unit.size)
            }
        }
    }

    pub fn picture(&self, size: Xy, units: UnitSystem) -> Picture {
        let (zones, levels, unit) = self.zones(units);
        let swatch = |(colour, name): &(Colour, String)| {
            Series::new(name, Style::Bars, Vec::new()).coloured(*colour)
        };
        let legend = zones.iter().map(swatch).chain(self.edges()).collect();
        let (mut picture, [corner, frame, origin], scale) =
            self.frame(size - xy(0.0, FOOT), units, legend);
        let pixel = |place: Xy| origin + place.conj() * scale;

        let fineness =
            (MOST_PAINTED / (self.field.painted_area() * scale * scale)).sqrt().clamp(0.2, FINEST);
        let dots = [frame.re, frame.im].map(|side| (side * fineness).ceil() as usize);
        let cover =
            self.field.cover(dots, |place| (pixel(place) - corner) * fineness, 4.0 * fineness);
        let parted = Zones::new(&cover, |(value, layer)| match self.content {
            Content::Limits(_) => layer.into(),
            _ => levels.partition_point(|level| level * unit <= self.value_of(value.into())),
        });
        let cells = parted.cells(&zones.iter().map(|zone| zone.0).collect::<Vec<_>>());
        let extent = xy(dots[0] as f64, dots[1] as f64) / fineness;
        picture
            .shapes
            .insert(0, Shape::Image(Image { corner, size: extent, columns: dots[0], cells }));
        self.draw_machine(&mut picture, pixel);

        let mut taken = Vec::new();
        for (level, zone) in levels.iter().zip(1..).filter(|own| parted.has(own.1)) {
            let Some(at) = parted.place_on_line(zone, &taken, 30.0 * fineness) else { continue };
            let label = Text::new(corner + at / fineness, significant(*level, 4), LABEL_SIZE);
            picture.add(Text { halo: true, ..label.centred().bold() });
            taken.push(at);
        }
        if let Content::Region(_) = self.content {
            self.mark_extremes(&mut picture, pixel, units);
        }
        picture.size = size;
        let note = shortened(&self.note(units), 10.5, false, size.re - 24.0);
        picture.add(
            Text::new(xy(size.re / 2.0, size.im - 0.6 * FOOT), note, 10.5).centred().coloured(GREY),
        );
        picture
    }

    /// The point's paths as each coordinate runs through its range, with the others at their ends.
    fn edges(&self) -> Vec<Series> {
        let (Content::Region(names), field) = (&self.content, &self.field) else {
            return Vec::new();
        };
        let paths = |(axis, name): (usize, &String)| {
            let is_start = |&pose: &usize| {
                (0..names.len()).all(|own| {
                    let level = field.level(pose, own);
                    level == 0 || own != axis && level + 1 == field.counts[own]
                })
            };
            let mut points = Vec::new();
            for start in (0..field.x.len()).filter(is_start) {
                let poses = (0..field.counts[axis]).map(|level| start + level * field.stride(axis));
                points.extend(
                    poses.map(|pose| [field.x[pose], field.y[pose]]).chain([[f64::NAN; 2]]),
                );
            }
            Series::new(format!("{name} moves"), Style::Line, points).coloured(PALETTE[axis])
        };
        names.iter().enumerate().filter(|_| names.len() <= MOST_OUTLINED_AXES).map(paths).collect()
    }

    fn draw_machine(&self, picture: &mut Picture, pixel: impl Fn(Xy) -> Xy) {
        let pixels =
            |places: &Vec<Xy>| places.iter().map(|&place| pixel(place)).collect::<Vec<Xy>>();
        for outline in self.bodies.iter().filter(|outline| outline.len() > 1) {
            picture.add(Shape::Polygon(
                pixels(outline),
                GREY.faded(0.18),
                Some(INK.faded(0.6).pen(1.3)),
            ));
        }
        for ends in self.cylinders.iter().map(pixels) {
            picture.add(Shape::Line(
                vec![ends[0], ends[0] + (ends[1] - ends[0]) * 0.6],
                INK.faded(0.45).pen(5.0),
            ));
            picture.add(Shape::Line(ends, INK.faded(0.45).pen(1.8)));
        }
        for &place in self.bodies.iter().chain(&self.cylinders).flatten() {
            picture.add(Shape::Disc(pixel(place), 2.2, WHITE, Some(INK.faded(0.7).pen(1.0))));
        }
    }

    /// The furthest places to each side, with their x or y.
    fn mark_extremes(&self, picture: &mut Picture, pixel: impl Fn(Xy) -> Xy, units: UnitSystem) {
        let places =
            (0..self.field.x.len()).map(|pose| self.field.place(pose)).filter(|at| at.is_finite());
        for way in [xy(1.0, 0.0), xy(-1.0, 0.0), xy(0.0, 1.0), xy(0.0, -1.0)] {
            let along = |at: &Xy| (at * way.conj()).re;
            let Some(place) = places.clone().max_by(|a, b| along(a).total_cmp(&along(b))) else {
                return;
            };
            let (name, value) = if way.im == 0.0 { ("x", place.re) } else { ("y", place.im) };
            let unit = Axis::new("", Axis::LONG).shown(units, 0.0);
            let words = format!("{name} = {} {}", significant(value / unit.size, 3), unit.symbol)
                .replace('-', "−");
            let half = 0.5 * text_width(&words, LABEL_SIZE, true);
            let mut at = pixel(place) + xy(way.re * (half + 7.0), -12.0 * way.im);
            if at.re + half > picture.size.re - 4.0 || at.re - half < 68.0 {
                at = pixel(place) + xy(-way.re * half, -12.0);
            }
            picture.add(Shape::Disc(pixel(place), 3.0, INK, None));
            picture.add(Text { halo: true, ..Text::new(at, words, LABEL_SIZE).centred().bold() });
        }
    }
}
