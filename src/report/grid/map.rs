//! The region that a point can reach, drawn to scale: bare, with a channel over it, or as a load chart.

use super::Grid;
use super::bands::{self, Zones};
use super::field::Field;
use crate::Error;
use crate::machine::UNLIMITED;
use crate::quantity::display::{UnitSystem, significant};
use crate::report::figure::{Axis, Chart, Series, Style, typeset};
use crate::report::picture::*;
use crate::report::record::Record;

/// Dots to the pixel, unless that would paint more dots than this.
const FINEST: f64 = 2.5;
const MOST_PAINTED: f64 = 2e8;
const LABEL_SIZE: f64 = 11.5;
/// Under the chart, for the small print.
const FOOT: f64 = 18.0;
/// With more coordinates, the lines of their ends would hide the region.
const MOST_OUTLINED_AXES: usize = 3;

#[derive(Clone)]
enum Content {
    /// With the coordinates' names.
    Region(Vec<String>),
    /// The layers hold `atan(value / scale)` if there is a scale. That stays smooth where a capacity
    /// grows without bound, so it can be interpolated.
    Values(Axis, Option<f64>),
    /// Which layer is least, by these names.
    Limits(Vec<String>),
}

#[derive(Clone)]
pub struct Map {
    pub title: String,
    note: String,
    content: Content,
    field: Field,
    /// The machine with the point at its furthest: the outline of each body, and each cylinder.
    bodies: Vec<Vec<Xy>>,
    cylinders: Vec<Vec<Xy>>,
}

fn grid_of(record: &Record) -> Result<&Grid, Error> {
    record.grid.as_ref().filter(|_| !record.places.is_empty()).ok_or_else(|| {
        Error::new(
            format!("{} has no grid of poses", record.file.path.display()),
            "analyse a mechanism with two or more coordinates that move; for one, plot with -c P.y -x P.x",
        )
    })
}

impl Map {
    /// `layers` have a value for each row.
    fn new(
        record: &Record,
        point: &str,
        title: String,
        content: Content,
        layers: &[Vec<f64>],
    ) -> Result<Self, Error> {
        let (grid, layout) = (grid_of(record)?, &record.layout);
        let (x, y) =
            (record.channel(&format!("{point}.x"))?, record.channel(&format!("{point}.y"))?);
        let row = (0..x.len()).max_by(|&a, &b| x[a].abs().total_cmp(&x[b].abs())).unwrap_or(0);
        let place = |point: &String| {
            let read =
                |axis: &str| record.file.channel_rows(&format!("{point}.{axis}"), row..row + 1);
            Ok::<Xy, Error>(xy(read("x")?.iter().sum(), read("y")?.iter().sum()))
        };
        let (mut bodies, mut cylinders) = (Vec::new(), Vec::new());
        for body in &layout.bodies {
            let mut outline = body.points.iter().map(place).collect::<Result<Vec<Xy>, Error>>()?;
            let middle = outline.iter().sum::<Xy>() / outline.len() as f64;
            outline.sort_by(|a, b| (a - middle).arg().total_cmp(&(b - middle).arg()));
            bodies.push(outline);
        }
        for cylinder in &layout.cylinders {
            cylinders.push(vec![place(&cylinder.from)?, place(&cylinder.to)?]);
        }
        let field = Field {
            counts: grid.axes.iter().map(|axis| axis.points).collect(),
            x: grid.spread(&x),
            y: grid.spread(&y),
            layers: layers.iter().map(|layer| grid.spread(layer)).collect(),
        };
        let mut note = format!("Interpolated over {}.", grid.describe());
        if !matches!(content, Content::Region(_)) {
            note += " Where several poses reach a place, the least counts.";
        }
        Ok(Self { title, note, content, field: field.smoothed(), bodies, cylinders })
    }

    pub fn envelope(record: &Record, point: &str) -> Result<Self, Error> {
        let names = grid_of(record)?.axes.iter().map(|axis| axis.coordinate.clone()).collect();
        let title = format!("Working envelope of {point}");
        Self::new(record, point, title, Content::Region(names), &[vec![0.0; record.places.len()]])
    }

    /// Any channel over a point's envelope.
    pub fn of_channel(record: &Record, point: &str, channel: &str) -> Result<Self, Error> {
        let quantity = Axis::new(channel, &record.file.channel_info(channel)?.unit);
        let values = record.file.channel(channel)?;
        let title = format!("{channel} with {point} at each place");
        Self::new(record, point, title, Content::Values(quantity, None), &[values])
    }

    /// The capacity at a point; and which cylinder limits it, if several may.
    pub fn load_charts(record: &Record, point: &str) -> Result<Vec<Self>, Error> {
        let least = record.file.channel(&format!("{point}.capacity"))?;
        let sizes =
            least.iter().map(|load| load.abs()).filter(|&load| load > 0.0 && load < UNLIMITED);
        let mut sizes: Vec<f64> = sizes.collect();
        sizes.sort_by(f64::total_cmp);
        let scale = 0.5 * sizes.get(sizes.len() / 2).copied().unwrap_or(1.0);
        let (mut names, mut layers) = (Vec::<String>::new(), Vec::new());
        for cylinder in record.layout.cylinders.iter().take(u8::MAX.into()) {
            let channel = format!("{point}.capacity_{}", cylinder.name);
            let Some(loads) =
                record.has(&channel).then(|| record.file.channel(&channel)).transpose()?
            else {
                continue;
            };
            match layers.iter().position(|known| *known == loads) {
                Some(twin) => names[twin] += &format!(" and {}", cylinder.name),
                None => {
                    names.push(cylinder.name.clone());
                    layers.push(loads);
                }
            }
        }
        if layers.is_empty() {
            layers.push(least);
        }
        layers.iter_mut().flatten().for_each(|load| *load = (*load / scale).atan());
        let content = Content::Values(Axis::new("capacity", "N"), Some(scale));
        let loads = Self::new(record, point, format!("Capacity at {point}"), content, &layers)?;
        let limits = (names.len() > 1).then(|| Self {
            title: format!("The cylinder that limits it at {point}"),
            content: Content::Limits(names),
            ..loads.clone()
        });
        Ok(std::iter::once(loads).chain(limits).collect())
    }

    fn value_of(&self, layered: f64) -> f64 {
        match self.content {
            Content::Values(_, Some(scale)) => {
                scale * layered.min(std::f64::consts::FRAC_PI_2).tan()
            }
            _ => layered,
        }
    }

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
            Content::Values(quantity, _) => {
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
        let note = shortened(&self.note, 10.5, false, size.re - 24.0);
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
