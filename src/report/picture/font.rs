//! The built-in font, which has Latin, Cyrillic and Greek.

use ab_glyph::{Font, FontRef, GlyphId};
use std::sync::LazyLock;

static FONTS: LazyLock<[FontRef<'static>; 2]> = LazyLock::new(|| {
    [dejavu::sans::regular(), dejavu::sans::bold()]
        .map(|bytes| FontRef::try_from_slice(bytes).expect("the built-in font is sound"))
});

const UNITS_PER_EM: f64 = 2048.0;

pub fn font(bold: bool) -> &'static FontRef<'static> {
    &FONTS[usize::from(bold)]
}

/// ab_glyph sizes a font by its line, not by its em.
pub fn line_height(size: f64, bold: bool) -> f32 {
    (size / UNITS_PER_EM) as f32 * font(bold).height_unscaled()
}

/// Each glyph, and how far it moves the pen.
pub fn glyphs(words: &str, size: f64, bold: bool) -> impl Iterator<Item = (GlyphId, f64)> {
    let font = font(bold);
    let ids = move || words.chars().map(|letter| font.glyph_id(letter));
    ids().zip(ids().skip(1).chain([GlyphId(0)])).map(move |(id, next)| {
        let advance = font.h_advance_unscaled(id) + font.kern_unscaled(id, next);
        (id, f64::from(advance) * size / UNITS_PER_EM)
    })
}

pub fn text_width(words: &str, size: f64, bold: bool) -> f64 {
    glyphs(words, size, bold).map(|glyph| glyph.1).sum()
}

/// Cut to a width, with an ellipsis.
pub fn shortened(words: &str, size: f64, bold: bool, width: f64) -> String {
    if text_width(words, size, bold) <= width {
        return words.to_owned();
    }
    let mut used = size;
    let fitting = words.chars().zip(glyphs(words, size, bold)).take_while(|(_, glyph)| {
        used += glyph.1;
        used <= width
    });
    fitting.map(|pair| pair.0).chain(['…']).collect()
}

/// Broken into lines at spaces.
pub fn wrapped(words: &str, size: f64, width: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in words.split_whitespace() {
        match lines.last_mut() {
            Some(line) if text_width(&format!("{line} {word}"), size, false) <= width => {
                *line += &format!(" {word}")
            }
            _ => lines.push(shortened(word, size, false, width)),
        }
    }
    lines
}
