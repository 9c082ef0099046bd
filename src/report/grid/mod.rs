//! The figures of an analysis over several coordinates: families of curves, and maps of the plane.

mod bands;
mod curves;
mod field;
mod map;

pub use curves::{charts, family};
pub use map::Map;

use super::Report;
use super::figure::Sheet;
use super::picture::{Picture, Xy, bounds, xy};
use super::record::Record;
use super::topics::Section;
use crate::Error;
use crate::results::{GridAxis, ResultFile};

pub const MAP_SIZE: Xy = Xy::new(705.0, 560.0);
const MOST_MAPPED_POINTS: usize = 3;

/// Where each row of a result lies among the coordinates' values.
pub struct Grid {
    pub axes: Vec<GridAxis>,
    /// For each pose, the first axis changing slowest: its row, if it was reached.
    rows: Vec<Option<usize>>,
}

impl Grid {
    pub fn read(file: &ResultFile, axes: &[GridAxis]) -> Result<Self, Error> {
        let mut poses = vec![0; file.channel(&axes[0].channel)?.len()];
        let count = axes.iter().try_fold(1_usize, |count, axis| count.checked_mul(axis.points));
        let Some(count @ 1..=100_000_000) = count else {
            let cause = format!("{} has a grid that cannot be", file.path.display());
            return Err(Error::new(cause, "analyse its scenario again"));
        };
        for axis in axes {
            for (pose, value) in poses.iter_mut().zip(file.channel(&axis.channel)?) {
                *pose = *pose * axis.points + axis.level_of(value);
            }
        }
        let mut rows = vec![None; count];
        poses.into_iter().enumerate().for_each(|(row, pose)| rows[pose] = Some(row));
        Ok(Self { axes: axes.to_vec(), rows })
    }

    /// The poses from one value of an axis to the next.
    fn stride(&self, axis: usize) -> usize {
        self.axes[axis + 1..].iter().map(|own| own.points).product()
    }

    /// A channel's value at every pose; NaN where there is no row.
    fn spread(&self, values: &[f64]) -> Vec<f64> {
        self.rows
            .iter()
            .map(|row| row.and_then(|row| values.get(row).copied()).unwrap_or(f64::NAN))
            .collect()
    }

    /// As "a grid of 5 × 5 poses of lift and tilt".
    pub fn describe(&self) -> String {
        let counts: Vec<String> = self.axes.iter().map(|axis| axis.points.to_string()).collect();
        let names: Vec<&str> = self.axes.iter().map(|axis| &*axis.coordinate).collect();
        format!("a grid of {} poses ({})", counts.join(" × "), names.join(", "))
    }
}

/// The points that move.
pub fn moving_points(record: &Record) -> Vec<&str> {
    let mut points: Vec<&str> = Vec::new();
    for point in record.layout.bodies.iter().flat_map(|body| &body.points) {
        if !record.layout.ground.contains(point) && !points.contains(&&**point) {
            points.push(point);
        }
    }
    points
}

/// The points that have a capacity.
pub fn loaded_points(record: &Record) -> Vec<&str> {
    let mut points = moving_points(record);
    points.retain(|point| record.has(&format!("{point}.capacity")));
    points
}

/// The point that sweeps the largest rectangle.
fn working_point(record: &Record) -> Result<Option<&str>, Error> {
    let mut widest = (0.0, None);
    for point in moving_points(record) {
        let extent = |axis: &str| {
            let values = record.channel(&format!("{point}.{axis}"))?;
            Ok::<f64, Error>(bounds(values).map_or(0.0, |[low, high]| high - low))
        };
        let area = extent("x")? * extent("y")?;
        if area > widest.0 {
            widest = (area, Some(point));
        }
    }
    Ok(widest.1)
}

/// What a report shows unasked: the load charts, and the envelope of the point that moves most.
pub fn maps(record: &Record) -> Result<Vec<Map>, Error> {
    let mut maps = Vec::new();
    if record.grid.is_none() || record.places.is_empty() {
        return Ok(maps);
    }
    for point in loaded_points(record).into_iter().take(MOST_MAPPED_POINTS) {
        maps.extend(Map::load_charts(record, point)?);
    }
    if let Some(point) = working_point(record)? {
        maps.push(Map::envelope(record, point)?);
    }
    Ok(maps)
}

/// Pictures of one size, in rows.
pub fn side_by_side(pictures: Vec<Picture>, columns: usize) -> Picture {
    let (cell, count) = (pictures.first().map_or(Xy::ZERO, |own| own.size), pictures.len());
    let corner = |column: usize, row: usize| xy(cell.re * column as f64, cell.im * row as f64);
    let mut sheet = Picture::new(corner(count.min(columns), count.div_ceil(columns)));
    for (index, picture) in pictures.into_iter().enumerate() {
        sheet.paste(picture, corner(index % columns, index / columns));
    }
    sheet
}

impl Report<'_> {
    /// The first maps and the main families of curves on one sheet, if there is a map.
    pub(super) fn grid_overview(&self, cell: Xy) -> Option<Picture> {
        let size = xy(1.5 * cell.re, 2.0 * cell.im);
        let maps: Vec<Picture> =
            self.maps.iter().take(2).map(|map| map.picture(size, self.units)).collect();
        let (wide, most) = match maps.len() {
            0 => return None,
            1 => (2, 5),
            _ => (3, 6),
        };
        let main = self.charts.iter().filter(|chart| chart.0 == Section::Main);
        let charts = main.take(most).map(|chart| chart.1.clone()).collect();
        let sheet = Sheet::new(&self.record.file.header.title, charts);
        let sheet = Sheet {
            note: self.verdict().1,
            columns: 3,
            chart_size: cell,
            units: self.units,
            ..sheet
        };
        Some(sheet.picture_after(Some((side_by_side(maps, 2), [wide, 2]))))
    }
}
