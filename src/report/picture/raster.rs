//! A picture as dots, with smooth edges: each dot takes the share of it that a shape covers.

use super::{Colour, Image, Pen, Picture, Shape, Text, WHITE, Xy, enclosure, font, text_width, xy};
use ab_glyph::Font;
use ab_glyph_rasterizer::{Rasterizer, point};
use std::io::Write;

const CSS_PIXELS_PER_METRE: f64 = 96.0 / 0.0254;
/// A long stroke is covered in stretches of this many dots, so that few dots are visited in vain.
const STRETCH: f64 = 12.0;

pub struct Raster {
    pub width: usize,
    pub height: usize,
    pub dots: Vec<[u8; 3]>,
    zoom: f64,
    /// What the shape in hand covers of each dot, and the dots that it touches.
    cover: Vec<u8>,
    touched: Vec<u32>,
}

pub fn write_png(
    file: &mut dyn Write,
    width: usize,
    dots: &[[u8; 3]],
    zoom: f64,
) -> std::io::Result<()> {
    let mut encoder = png::Encoder::new(file, width as u32, (dots.len() / width) as u32);
    let density = (zoom * CSS_PIXELS_PER_METRE).round() as u32;
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: density,
        yppu: density,
        unit: png::Unit::Meter,
    }));
    let mut writer = encoder.write_header()?;
    writer.write_image_data(dots.as_flattened())?;
    Ok(writer.finish()?)
}

impl Raster {
    pub fn of(picture: &Picture, zoom: f64) -> Self {
        let [width, height] =
            [picture.size.re, picture.size.im].map(|side| (side * zoom).round().max(1.0) as usize);
        let (dots, cover) = (vec![WHITE.rgb; width * height], vec![0; width * height]);
        let mut raster = Self { width, height, dots, zoom, cover, touched: Vec::new() };
        picture.shapes.iter().for_each(|shape| raster.draw(shape));
        raster
    }

    pub fn write_png(&self, file: &mut dyn Write) -> std::io::Result<()> {
        write_png(file, self.width, &self.dots, self.zoom)
    }

    fn draw(&mut self, shape: &Shape) {
        match shape {
            Shape::Line(points, pen) => self.stroke(points, *pen),
            Shape::Polygon(points, fill, pen) => {
                self.fill(points, *fill);
                if let (Some(pen), Some(first)) = (pen, points.first()) {
                    self.stroke(&[points, &[*first][..]].concat(), *pen);
                }
            }
            Shape::Disc(centre, radius, fill, pen) => {
                let (centre, radius) = (centre * self.zoom, radius * self.zoom);
                self.cover_segment(centre, centre, radius);
                self.paint(*fill);
                if let Some(pen) = pen {
                    let half = 0.5 * pen.width * self.zoom;
                    self.cover_near(centre, centre, radius + half, |dot| {
                        half - ((dot - centre).norm_sqr().sqrt() - radius).abs()
                    });
                    self.paint(pen.colour);
                }
            }
            Shape::Text(text) => self.write(text),
            Shape::Image(image) => self.stretch(image),
        }
    }

    fn mark(&mut self, x: i64, y: i64, share: f64) {
        let inside = (0..self.width as i64).contains(&x) && (0..self.height as i64).contains(&y);
        let share = (share * 255.0 + 0.5) as u8;
        if inside && share > 0 {
            let index = y as usize * self.width + x as usize;
            if self.cover[index] == 0 {
                self.touched.push(index as u32);
            }
            self.cover[index] = self.cover[index].max(share);
        }
    }

    /// Lays colour on what is marked, once, however often a stroke crosses itself.
    fn paint(&mut self, colour: Colour) {
        let opacity = (colour.opacity * 257.0) as i32;
        for index in self.touched.drain(..) {
            let share = i32::from(std::mem::take(&mut self.cover[index as usize])) * opacity;
            for (old, new) in self.dots[index as usize].iter_mut().zip(colour.rgb) {
                let change = ((i32::from(new) - i32::from(*old)) * share + (1 << 15)) >> 16;
                *old = (i32::from(*old) + change) as u8;
            }
        }
    }

    /// `depth` says how far inside the shape a dot's centre is.
    fn cover_near(&mut self, a: Xy, b: Xy, reach: f64, depth: impl Fn(Xy) -> f64) {
        let span = |a: f64, b: f64, size: usize| {
            (a.min(b) - reach).max(0.0) as i64..((a.max(b) + reach + 1.0).min(size as f64) as i64)
        };
        for y in span(a.im, b.im, self.height) {
            for x in span(a.re, b.re, self.width) {
                self.mark(x, y, depth(xy(x as f64 + 0.5, y as f64 + 0.5)) + 0.5);
            }
        }
    }

    fn cover_segment(&mut self, a: Xy, b: Xy, radius: f64) {
        let along = b - a;
        let per_square = 1.0 / along.norm_sqr().max(1e-12);
        self.cover_near(a, b, radius, |dot| {
            let share = (((dot - a) * along.conj()).re * per_square).clamp(0.0, 1.0);
            radius - (dot - a - along * share).norm_sqr().sqrt()
        });
    }

    fn stroke(&mut self, points: &[Xy], pen: Pen) {
        let (radius, dash) = (0.5 * pen.width * self.zoom, pen.dash() * self.zoom);
        let longest = 4.0 * (self.width + self.height) as f64;
        // How much of the present stretch is left, and whether it is a gap between dashes.
        let (mut left, mut is_gap) = (dash, false);
        for pair in points.windows(2) {
            let (mut from, to) = (pair[0] * self.zoom, pair[1] * self.zoom);
            let mut remaining = (to - from).norm_sqr().sqrt();
            while remaining > 0.0 && remaining < longest {
                let step = left.min(remaining);
                let next = from + (to - from) * (step / remaining);
                if !is_gap {
                    self.cover_segment(from, next, radius);
                }
                (from, remaining, left) = (next, remaining - step, left - step);
                if left <= 0.0 {
                    (left, is_gap) = if pen.dashed { (dash, !is_gap) } else { (STRETCH, false) };
                }
            }
        }
        self.paint(pen.colour);
    }

    fn fill(&mut self, points: &[Xy], colour: Colour) {
        let (width, height) = (self.width as f64, self.height as f64);
        let within = |at: &Xy| {
            xy((at.re * self.zoom).max(0.0).min(width), (at.im * self.zoom).max(0.0).min(height))
        };
        let points: Vec<Xy> = points.iter().map(within).collect();
        let Some([low, high]) = enclosure(points.iter().copied()) else { return };
        let corner = xy(low.re.floor(), low.im.floor());
        let size = high - corner;
        let mut area = Rasterizer::new(size.re as usize + 2, size.im as usize + 2);
        let local = |at: &Xy| point((at.re - corner.re) as f32, (at.im - corner.im) as f32);
        for (from, to) in points.iter().zip(points.iter().cycle().skip(1)) {
            area.draw_line(local(from), local(to));
        }
        area.for_each_pixel_2d(|x, y, share| {
            self.mark(
                corner.re as i64 + i64::from(x),
                corner.im as i64 + i64::from(y),
                share.into(),
            )
        });
        self.paint(colour);
    }

    fn write(&mut self, text: &Text) {
        let (size, at) = (text.size * self.zoom, text.at * self.zoom);
        if !at.is_finite() || at.l1_norm() > 1e6 {
            return;
        }
        // Letters are set along `ahead`; their baseline lies on a whole dot, to keep them sharp.
        let (ahead, across) = if text.turned { (-at.im, at.re) } else { (at.re, at.im) };
        let mut ahead = ahead - text.anchor * text_width(&text.words, size, text.bold);
        let baseline = (across + text.baseline_drop() * self.zoom).round();
        let mut marks = Vec::new();
        for (id, advance) in font::glyphs(&text.words, size, text.bold) {
            let glyph = id.with_scale_and_position(
                font::line_height(size, text.bold),
                (ahead as f32, baseline as f32),
            );
            ahead += advance;
            let Some(outline) = font::font(text.bold).outline_glyph(glyph) else { continue };
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, share| {
                let (x, y) = (corner.x as i64 + i64::from(x), corner.y as i64 + i64::from(y));
                let (x, y) = if text.turned { (y, -x - 1) } else { (x, y) };
                marks.push((x, y, f64::from(share)));
            });
        }
        if text.halo {
            for &(x, y, _) in marks.iter().filter(|mark| mark.2 > 0.4) {
                let dot = xy(x as f64 + 0.5, y as f64 + 0.5);
                self.cover_segment(dot, dot, 1.8 * self.zoom);
            }
            self.paint(WHITE.faded(0.85));
        }
        marks.into_iter().for_each(|(x, y, share)| self.mark(x, y, share));
        self.paint(text.colour);
    }

    fn stretch(&mut self, image: &Image) {
        let (low, high) = (image.corner * self.zoom, (image.corner + image.size) * self.zoom);
        let cells = |low: f64, high: f64, limit: usize, count: usize| {
            (low.round() as usize..(high.round() as usize).min(limit)).map(move |dot| {
                let share = (dot as f64 + 0.5 - low) / (high - low);
                (dot, ((share * count as f64) as usize).min(count - 1))
            })
        };
        for (y, row) in cells(low.im, high.im, self.height, image.cells.len() / image.columns) {
            for (x, column) in cells(low.re, high.re, self.width, image.columns) {
                self.dots[y * self.width + x] = image.cells[row * image.columns + column];
            }
        }
    }
}
