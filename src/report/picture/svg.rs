//! A picture as SVG. Text stays text.

use super::{Colour, Image, Pen, Picture, Shape, Text, WHITE, Xy, raster, xy};
use base64::prelude::{BASE64_STANDARD, Engine};

/// For XML and HTML, between tags or in double quotes.
pub fn escape(text: &str) -> String {
    let forbidden = |c: char| {
        c.is_control() && !matches!(c, '\n' | '\t') || matches!(c, '\u{fffe}' | '\u{ffff}')
    };
    let text = text.replace(forbidden, " ").replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// To a hundredth of a pixel.
fn short(length: f64) -> f64 {
    if length.is_finite() { (length * 100.0).round() / 100.0 + 0.0 } else { 0.0 }
}

pub fn css(colour: Colour) -> String {
    let [red, green, blue] = colour.rgb;
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn paint(role: &str, colour: Colour) -> String {
    let opacity = match colour.opacity < 1.0 {
        true => format!(r#" {role}-opacity="{}""#, short(colour.opacity)),
        false => String::new(),
    };
    format!(r#" {role}="{}"{opacity}"#, css(colour))
}

fn stroke(pen: Option<Pen>) -> String {
    pen.map_or(String::new(), |pen| {
        let dashes = pen.dashed.then(|| format!(r#" stroke-dasharray="{}""#, short(pen.dash())));
        let colour = paint("stroke", pen.colour);
        format!(r#"{colour} stroke-width="{}"{}"#, short(pen.width), dashes.unwrap_or_default())
    })
}

fn places(points: &[Xy]) -> String {
    let pairs = points.iter().map(|at| format!("{},{}", short(at.re), short(at.im)));
    pairs.collect::<Vec<_>>().join(" ")
}

fn text_element(text: &Text) -> String {
    let (x, y) = (short(text.at.re), short(text.at.im));
    let (baseline, fill) = (short(y + text.baseline_drop()), paint("fill", text.colour));
    let turn = format!(r#" transform="rotate(-90 {x} {y})""#);
    let options = [
        (text.anchor == 0.5, r#" text-anchor="middle""#),
        (text.anchor == 1.0, r#" text-anchor="end""#),
        (text.bold, r#" font-weight="bold""#),
        (
            text.halo,
            r##" stroke="#fff" stroke-opacity=".85" stroke-width="3" paint-order="stroke""##,
        ),
        (text.turned, &turn),
    ];
    let options: String = options.iter().filter(|option| option.0).map(|option| option.1).collect();
    let (size, words) = (short(text.size), escape(&text.words));
    format!(r#"<text x="{x}" y="{baseline}" font-size="{size}"{fill}{options}>{words}</text>"#)
}

fn image_element(image: &Image) -> String {
    let mut png = Vec::new();
    raster::write_png(&mut png, image.columns, &image.cells, 1.0).ok();
    let [x, y, width, height] =
        [image.corner.re, image.corner.im, image.size.re, image.size.im].map(short);
    format!(
        r#"<image x="{x}" y="{y}" width="{width}" height="{height}" preserveAspectRatio="none" image-rendering="optimizeSpeed" style="image-rendering:pixelated" href="data:image/png;base64,{}"/>"#,
        BASE64_STANDARD.encode(png)
    )
}

pub fn element(shape: &Shape) -> String {
    match shape {
        Shape::Line(points, pen) => {
            format!(r#"<polyline points="{}"{}/>"#, places(points), stroke(Some(*pen)))
        }
        Shape::Polygon(points, fill, pen) => {
            let (fill, pen) = (paint("fill", *fill), stroke(*pen));
            format!(r#"<polygon points="{}"{fill}{pen}/>"#, places(points))
        }
        Shape::Disc(centre, radius, fill, pen) => {
            let [x, y, radius] = [centre.re, centre.im, *radius].map(short);
            let (fill, pen) = (paint("fill", *fill), stroke(*pen));
            format!(r#"<circle cx="{x}" cy="{y}" r="{radius}"{fill}{pen}/>"#)
        }
        Shape::Text(text) => text_element(text),
        Shape::Image(image) => image_element(image),
    }
}

pub fn elements(shapes: &[Shape]) -> String {
    shapes.iter().map(element).collect::<Vec<_>>().join("\n")
}

/// Elements on a white sheet; it can stand alone or inside a page.
pub fn document(size: Xy, elements: &str) -> String {
    let (width, height) = (short(size.re), short(size.im));
    let sheet = element(&Shape::rectangle(xy(0.0, 0.0), size, WHITE, None));
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" fill="none" stroke-linejoin="round" stroke-linecap="round" font-family="DejaVu Sans, Verdana, sans-serif">
{sheet}
{elements}
</svg>
"#
    )
}

impl Picture {
    pub fn to_svg(&self) -> String {
        document(self.size, &elements(&self.shapes))
    }
}
