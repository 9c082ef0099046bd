//! Draws a heat map and its key, in viridis, which reads rightly in grey and to the colour-blind.

use super::Heat;
use super::axes::{Frame, NUMBER_SIZE, Scale};
use crate::quantity::display::UnitSystem;
use crate::report::picture::{FAINT, GREY, Image, Picture, Shape, Text, bounds, shortened, xy};
use plotters::style::colors::colormaps::ViridisRGB;

/// The room that the key takes beside the frame.
pub const KEY_WIDTH: f64 = 96.0;
const KEY_STEPS: usize = 128;

fn shade(share: f64) -> [u8; 3] {
    if !share.is_finite() {
        return FAINT.rgb;
    }
    let colour = ViridisRGB::get_color(share.clamp(0.0, 1.0));
    [colour.0, colour.1, colour.2]
}

impl Heat {
    pub(super) fn draw(&self, picture: &mut Picture, frame: &Frame, units: UnitSystem) {
        let (range, height) = (bounds(self.values.iter().copied()), frame.size.im);
        let scale = Scale::new(&self.quantity, units, range, 0.0, height / 26.0);
        let corner = frame.place([self.x[0], self.y[1]]);
        let size = frame.place([self.x[1], self.y[0]]) - corner;
        let columns = self.columns.max(1);
        let rows = self.values.chunks_exact(columns).rev();
        let cells: Vec<_> = rows.flatten().map(|&value| shade(scale.share(value))).collect();
        if !cells.is_empty() {
            picture.add(Shape::Image(Image { corner, size, columns, cells }));
        }

        let corner = frame.corner + frame.size.re + 12.0;
        let steps = (0..KEY_STEPS).rev().map(|step| shade(step as f64 / (KEY_STEPS - 1) as f64));
        let key = Image { corner, size: xy(12.0, height), columns: 1, cells: steps.collect() };
        picture.add(Shape::Image(key));
        for tick in scale.ticks() {
            let at = corner + xy(12.0, height * (1.0 - scale.share(tick * scale.unit.size)));
            picture.add(Shape::Line(vec![at, at + 3.0], GREY.pen(1.0)));
            picture.add(Text::new(at + 6.0, scale.number(tick), NUMBER_SIZE));
        }
        let label = shortened(&self.quantity.label(&scale.unit), 12.0, false, height + 40.0);
        let at = corner + xy(KEY_WIDTH - 24.0, height / 2.0);
        picture.add(Text { turned: true, ..Text::new(at, label, 12.0).centred() });
    }
}
