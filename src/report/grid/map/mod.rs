//! The region that a point can reach: bare, with a channel over it, or as a load chart.

mod drawing;

use super::Grid;
use super::field::Field;
use crate::Error;
use crate::machine::UNLIMITED;
use crate::quantity::display::{UnitSystem, with_unit};
use crate::report::figure::{Axis, typeset};
use crate::report::picture::{Xy, bounds, xy};
use crate::report::record::Record;
use std::f64::consts::FRAC_PI_2;

/// The endings of the channels that are at their worst where they are least.
const WORST_WHEN_LEAST: [&str; 9] = [
    ".capacity",
    ".margin",
    ".rating",
    ".max_payload",
    ".front_share",
    "_load",
    ".lower_pressure",
    ".transmission_angle",
    "dead_point_distance",
];

/// What the layers hold. Of those, the least is shown.
#[derive(Clone, Copy)]
enum Storage {
    Plain,
    Negated,
    /// `atan(value / scale)`, which stays smooth where a capacity grows without bound.
    Bent(f64),
}

#[derive(Clone)]
enum Content {
    /// With the coordinates' names.
    Region(Vec<String>),
    /// With the worst value of any pose.
    Values(Axis, Storage, f64),
    /// Which layer is least, by these names.
    Limits(Vec<String>),
}

#[derive(Clone)]
pub struct Map {
    pub title: String,
    /// What it is made from, in words.
    source: String,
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
        Ok(Self {
            title,
            source: grid.describe(),
            content,
            field: field.smoothed(),
            bodies,
            cylinders,
        })
    }

    pub fn envelope(record: &Record, point: &str) -> Result<Self, Error> {
        let names = grid_of(record)?.axes.iter().map(|axis| axis.coordinate.clone()).collect();
        let title = format!("Working envelope of {point}");
        Self::new(record, point, title, Content::Region(names), &[vec![0.0; record.places.len()]])
    }

    /// Any channel over a point's envelope. A holding force counts by its size.
    pub fn of_channel(record: &Record, point: &str, channel: &str) -> Result<Self, Error> {
        let quantity = Axis::new(channel, &record.file.channel_info(channel)?.unit);
        let (mut values, mut name) = (record.file.channel(channel)?, channel.to_owned());
        if channel.ends_with("holding_force") {
            values.iter_mut().for_each(|value| *value = value.abs());
            name = format!("abs({channel})");
        }
        let [least, most] = bounds(values.iter().copied()).unwrap_or_default();
        let is_least = WORST_WHEN_LEAST.iter().any(|ending| channel.ends_with(ending))
            || channel.contains(".capacity_");
        let content = if is_least {
            Content::Values(quantity, Storage::Plain, least)
        } else {
            values.iter_mut().for_each(|value| *value = -*value);
            Content::Values(quantity, Storage::Negated, most)
        };
        Self::new(record, point, format!("{name} with {point} at each place"), content, &[values])
    }

    /// The capacity at a point; and which cylinder limits it, if several may.
    pub fn load_charts(record: &Record, point: &str) -> Result<Vec<Self>, Error> {
        let least = record.file.channel(&format!("{point}.capacity"))?;
        let worst = least.iter().copied().fold(UNLIMITED, f64::min);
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
        let content = Content::Values(Axis::new("capacity", "N"), Storage::Bent(scale), worst);
        let loads = Self::new(record, point, format!("Capacity at {point}"), content, &layers)?;
        let limits = (names.len() > 1).then(|| Self {
            title: format!("Limiting cylinder at {point}"),
            content: Content::Limits(names),
            ..loads.clone()
        });
        Ok(std::iter::once(loads).chain(limits).collect())
    }

    fn value_of(&self, stored: f64) -> f64 {
        match self.content {
            Content::Values(_, Storage::Bent(scale), _) => {
                scale * stored.clamp(-FRAC_PI_2, FRAC_PI_2).tan()
            }
            Content::Values(_, Storage::Negated, _) => -stored,
            _ => stored,
        }
    }

    fn note(&self, units: UnitSystem) -> String {
        let rest = match &self.content {
            Content::Values(quantity, storage, worst) => {
                let word = if matches!(storage, Storage::Negated) { "greatest" } else { "least" };
                let worst = typeset(&with_unit(*worst, &quantity.unit, units));
                format!(" Each place shows its {word}; that of all rows is {worst}.")
            }
            _ => String::new(),
        };
        format!("Interpolated over {}.{rest}", self.source)
    }
}
