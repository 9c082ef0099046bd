//! Parts a covered region into coloured zones, with lines between them.

use super::field::Cover;
use crate::report::picture::{Colour, INK, WHITE, Xy, xy};
use plotters::style::colors::colormaps::ViridisRGB;

const MOST_BANDS: usize = 8;
/// The highest values, which grow without bound where a load has no lever, share the last band.
const BANDED_SHARE: f64 = 0.93;
/// The round numbers of a decade, more and fewer.
const SERIES: [&[f64]; 4] = [
    &[1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0],
    &[1.0, 1.5, 2.0, 3.0, 5.0, 7.0],
    &[1.0, 2.0, 5.0],
    &[1.0],
];

/// Round values that part these into bands: even ones, or growing ones if the values differ greatly.
pub fn levels(mut values: Vec<f64>) -> Vec<f64> {
    values.retain(|value| value.is_finite());
    values.sort_by(f64::total_cmp);
    let Some(&low) = values.first() else { return Vec::new() };
    let at_share = |share: f64| values[(share * (values.len() - 1) as f64) as usize];
    let high = at_share(BANDED_SHARE);
    if high - low <= 1e-6 * high.abs() {
        return Vec::new();
    }
    let within = |level: &f64| low < *level && *level <= high;
    if low > 0.0 && high > 3.0 * low {
        let decades = low.log10().floor() as i32..=high.log10().floor() as i32;
        let of_series = |series: &&[f64]| -> Vec<f64> {
            let all = decades
                .clone()
                .flat_map(|power| series.iter().map(move |own| own * 10_f64.powi(power)));
            all.filter(within).collect()
        };
        if let Some(levels) = SERIES.iter().map(of_series).find(|levels| levels.len() < MOST_BANDS)
        {
            return levels;
        }
    }
    let bottom = at_share(0.02);
    let rough = (high - bottom).max(1e-3 * (high - low)) / (MOST_BANDS - 1) as f64;
    let decade = 10_f64.powf(rough.log10().floor());
    let step =
        decade * [1.0, 2.0, 2.5, 5.0].into_iter().find(|own| own * decade >= rough).unwrap_or(10.0);
    (0..MOST_BANDS).map(|own| ((bottom / step).ceil() + own as f64) * step).filter(within).collect()
}

/// Viridis, made lighter so that lines and letters stand out on it.
pub fn shade(band: usize, bands: usize) -> Colour {
    let colour = ViridisRGB::get_color(0.1 + 0.9 * band as f64 / (bands - 1).max(1) as f64);
    mixed(Colour { rgb: [colour.0, colour.1, colour.2], opacity: 1.0 }, WHITE, 0.3)
}

pub fn mixed(colour: Colour, other: Colour, share: f64) -> Colour {
    let part =
        |own: usize| f64::from(colour.rgb[own]) * (1.0 - share) + f64::from(other.rgb[own]) * share;
    Colour { rgb: [0, 1, 2].map(|own| part(own) as u8), opacity: 1.0 }
}

/// Each dot's zone, row by row from the top.
pub struct Zones {
    columns: usize,
    dots: Vec<Option<usize>>,
}

impl Zones {
    pub fn new(cover: &Cover, zone: impl Fn((f32, u8)) -> usize) -> Self {
        Self { columns: cover.columns, dots: cover.dots.iter().map(|dot| dot.map(&zone)).collect() }
    }

    pub fn has(&self, zone: usize) -> bool {
        self.dots.contains(&Some(zone))
    }

    /// The zones of the dots so far from one, where those differ from its own.
    fn others(&self, dot: usize, gap: usize) -> impl Iterator<Item = Option<usize>> {
        let beside = [gap, gap * self.columns]
            .into_iter()
            .flat_map(move |step| [dot.wrapping_sub(step), dot + step]);
        beside
            .filter_map(|own| self.dots.get(own).copied())
            .filter(move |zone| *zone != self.dots[dot])
    }

    /// With a dark line round the region, and a lighter one between the zones.
    pub fn cells(&self, colours: &[Colour]) -> Vec<[u8; 3]> {
        let cell = |(dot, zone): (usize, &Option<usize>)| {
            let colour = zone.map_or(WHITE, |zone| colours[zone]);
            let rim = self.others(dot, 2).filter(|other| other.and(*zone).is_none()).map(|_| 0.3);
            let ink = |other: Option<usize>| if other.and(*zone).is_some() { 0.3 } else { 0.65 };
            mixed(colour, INK, self.others(dot, 1).map(ink).chain(rim).fold(0.0, f64::max)).rgb
        };
        self.dots.iter().enumerate().map(cell).collect()
    }

    /// A dot on the line below a zone: near its middle, and `room` away from those taken.
    pub fn place_on_line(&self, zone: usize, taken: &[Xy], room: f64) -> Option<Xy> {
        let is_on_line = |&dot: &usize| {
            self.dots[dot] == Some(zone) && self.others(dot, 1).any(|other| other == Some(zone - 1))
        };
        let place = |dot: usize| xy((dot % self.columns) as f64, (dot / self.columns) as f64);
        let line: Vec<Xy> = (0..self.dots.len()).filter(is_on_line).map(place).collect();
        let middle = line.iter().sum::<Xy>() / line.len() as f64;
        let is_free = |at: &&Xy| taken.iter().all(|other| (*at - other).norm() > room);
        let free = line.iter().filter(is_free).filter(|_| line.len() as f64 > room);
        free.min_by(|a, b| (*a - middle).norm_sqr().total_cmp(&(*b - middle).norm_sqr())).copied()
    }
}
