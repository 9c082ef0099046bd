//! A plotters backend that draws into a `Picture`.
//!
//! Plotters' own backends round every place to a whole pixel, which makes lines jagged.

use super::{Colour, Picture, Shape, Text, Xy, text_width, xy};
use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
};
use std::convert::Infallible;

/// Plotters' whole units in one pixel.
pub const FINE: f64 = 16.0;

pub struct Recorder<'p>(pub &'p mut Picture);

type Drawn<T = ()> = Result<T, DrawingErrorKind<Infallible>>;

fn place((x, y): BackendCoord) -> Xy {
    xy(x.into(), y.into()) / FINE
}

fn colour(BackendColor { alpha, rgb }: BackendColor) -> Colour {
    Colour { rgb: rgb.into(), opacity: alpha }
}

impl DrawingBackend for Recorder<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        ((self.0.size.re * FINE) as u32, (self.0.size.im * FINE) as u32)
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, at: BackendCoord, fill: BackendColor) -> Drawn {
        self.0.add(Shape::Disc(place(at), 0.5 / FINE, colour(fill), None));
        Ok(())
    }

    fn draw_line<S: BackendStyle>(&mut self, a: BackendCoord, b: BackendCoord, style: &S) -> Drawn {
        self.draw_path([a, b], style)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        path: I,
        style: &S,
    ) -> Drawn {
        let pen = colour(style.color()).pen(f64::from(style.stroke_width()) / FINE);
        if pen.colour.opacity > 0.0 {
            self.0.add(Shape::Line(path.into_iter().map(place).collect(), pen));
        }
        Ok(())
    }

    fn draw_text<S: BackendTextStyle>(
        &mut self,
        words: &str,
        style: &S,
        at: BackendCoord,
    ) -> Drawn {
        let size = style.size() / FINE;
        let anchor = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => 0.5,
            HPos::Right => 1.0,
        };
        let drop = match style.anchor().v_pos {
            VPos::Top => 0.4,
            VPos::Center => 0.0,
            VPos::Bottom => -0.4,
        };
        let text = Text::new(place(at) + xy(0.0, drop * size), words, size);
        self.0.add(Text { anchor, colour: colour(style.color()), ..text });
        Ok(())
    }

    fn estimate_text_size<S: BackendTextStyle>(&self, words: &str, style: &S) -> Drawn<(u32, u32)> {
        Ok((text_width(words, style.size(), false) as u32, style.size() as u32))
    }
}
