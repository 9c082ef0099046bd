//! The unit symbols, in Latin and in Cyrillic.

use super::dimension::*;
use super::{ATMOSPHERE, Datum, STANDARD_GRAVITY};
use std::f64::consts::PI;

pub const INCH: f64 = 0.0254;
const POUND: f64 = 0.453_592_37;
const POUND_FORCE: f64 = POUND * STANDARD_GRAVITY;
const PSI: f64 = POUND_FORCE / (INCH * INCH);
const US_GALLON: f64 = 231.0 * INCH * INCH * INCH;

type Unit = (&'static [&'static str], f64, Dim);

const PREFIXED: &[Unit] = &[
    (&["m", "м"], 1.0, LENGTH),
    (&["g", "г"], 1e-3, MASS),
    (&["s", "с"], 1.0, TIME),
    (&["N", "Н"], 1.0, FORCE),
    (&["Pa", "Па"], 1.0, PRESSURE),
    (&["bar", "бар"], 1e5, PRESSURE),
    (&["J", "Дж"], 1.0, TORQUE),
    (&["W", "Вт"], 1.0, POWER),
    (&["Hz", "Гц"], 1.0, FREQUENCY),
    (&["L", "l", "л"], 1e-3, VOLUME),
    (&["rad", "рад"], 1.0, ANGLE),
    (&["St", "Ст"], 1e-4, VISCOSITY),
    (&["Nm", "Нм"], 1.0, TORQUE),
];

const PLAIN: &[Unit] = &[
    (&["t", "т"], 1e3, MASS),
    (&["sec", "сек"], 1.0, TIME),
    (&["min", "мин"], 60.0, TIME),
    (&["h", "ч"], 3600.0, TIME),
    (&["deg", "°", "º", "град"], PI / 180.0, ANGLE),
    (&["rev", "об"], 2.0 * PI, ANGLE),
    (&["rpm"], PI / 30.0, ANGULAR_SPEED),
    (&["kgf", "кгс"], STANDARD_GRAVITY, FORCE),
    (&["tf", "тс"], 1e3 * STANDARD_GRAVITY, FORCE),
    (&["atm", "атм"], ATMOSPHERE, PRESSURE),
    (&["cc", "ccm"], 1e-6, VOLUME),
    (&["lpm"], 1e-3 / 60.0, FLOW),
    (&["cP", "сП"], 1e-3, DYNAMIC_VISCOSITY),
    (&["in"], INCH, LENGTH),
    (&["ft"], 12.0 * INCH, LENGTH),
    (&["lb"], POUND, MASS),
    (&["lbf"], POUND_FORCE, FORCE),
    (&["kip"], 1e3 * POUND_FORCE, FORCE),
    (&["psi"], PSI, PRESSURE),
    (&["ksi"], 1e3 * PSI, PRESSURE),
    (&["gal"], US_GALLON, VOLUME),
    (&["gpm"], US_GALLON / 60.0, FLOW),
    (&["hp"], 550.0 * 12.0 * INCH * POUND_FORCE, POWER),
    (&["%"], 0.01, NONE),
];

/// Spellings on data sheets, and the symbol that each stands for. They are common names of
/// parameters too, so after `*` or `/` they are units only where no parameter can stand.
const DATA_SHEET: &[(&[&str], &str)] = &[
    (&["GPM", "Gpm", "USgpm", "USGPM"], "gpm"),
    (&["LPM", "Lpm"], "lpm"),
    (&["PSI", "Psi"], "psi"),
    (&["KSI"], "ksi"),
    (&["BAR", "Bar"], "bar"),
    (&["RPM", "Rpm"], "rpm"),
    (&["HP"], "hp"),
    (&["CC"], "cc"),
    (&["cst", "CST"], "cSt"),
    (&["lbs", "LB", "LBS"], "lb"),
    (&["LBF"], "lbf"),
    (&["kips"], "kip"),
    (&["inch", "inches", "IN", "\"", "″", "”"], "in"),
    (&["feet", "FT"], "ft"),
    (&["degree", "degrees"], "deg"),
    (&["secs", "second", "seconds"], "s"),
];

/// A revolution in English, German and French, as in `r/min`.
pub const REVOLUTIONS: &[&str] = &["r", "U", "tr"];

/// What follows a pressure's unit to name its zero: joined to it, in brackets, or as a word.
const DATUMS: &[(&[&str], Datum)] = &[
    (&["a", "A", "abs", "ABS", "absolute", "абс"], Datum::Absolute),
    (&["g", "G", "gauge", "ü", "изб"], Datum::Gauge),
];

const PREFIXES: &[(&[&str], f64)] = &[
    (&["T", "Т"], 1e12),
    (&["G", "Г"], 1e9),
    (&["M", "М"], 1e6),
    (&["k", "к"], 1e3),
    (&["h", "г"], 1e2),
    (&["da", "да"], 10.0),
    (&["d", "д"], 0.1),
    (&["c", "с"], 1e-2),
    (&["m", "м"], 1e-3),
    (&["u", "µ", "μ", "мк"], 1e-6),
    (&["n", "н"], 1e-9),
    (&["p", "п"], 1e-12),
];

const USUAL: &[&str] = &[
    "mm", "cm", "m", "kg", "t", "ms", "s", "min", "N", "kN", "MN", "Pa", "kPa", "MPa", "GPa",
    "bar", "L", "deg", "rad", "rpm", "cSt", "kgf", "in", "ft", "lb", "lbf", "psi", "gpm", "Hz",
    "мм", "кг", "кН", "МПа", "л", "мин",
];

/// The size in SI and the dimension of one symbol, such as `kN`.
pub fn lookup(symbol: &str) -> Option<(f64, Dim)> {
    let find = |units: &[Unit], symbol: &str| {
        let unit = units.iter().find(|unit| unit.0.contains(&symbol))?;
        Some((unit.1, unit.2))
    };
    find(PLAIN, symbol).or(find(PREFIXED, symbol)).or_else(|| {
        PREFIXES.iter().find_map(|(spellings, factor)| {
            let mut stems = spellings.iter().filter_map(|p| symbol.strip_prefix(p));
            let (size, dim) = stems.find_map(|stem| find(PREFIXED, stem))?;
            Some((factor * size, dim))
        })
    })
}

pub fn lookup_data_sheet(symbol: &str) -> Option<(f64, Dim)> {
    lookup(usual_spelling(symbol)?)
}

/// As `psi` for `PSI`.
pub fn usual_spelling(symbol: &str) -> Option<&'static str> {
    DATA_SHEET.iter().find(|entry| entry.0.contains(&symbol)).map(|entry| entry.1)
}

pub fn datum_named(word: &str) -> Option<Datum> {
    DATUMS.iter().find(|entry| entry.0.contains(&word)).map(|entry| entry.1)
}

/// The unit of pressure and the datum in a symbol such as `psia` or `kPaG`.
pub fn split_datum(symbol: &str) -> Option<(&str, Datum)> {
    symbol.char_indices().find_map(|(index, _)| {
        let (stem, datum) = (&symbol[..index], datum_named(&symbol[index..])?);
        (lookup(stem).or(lookup_data_sheet(stem))?.1 == PRESSURE).then_some((stem, datum))
    })
}

/// The symbols that differ from a word only in case.
pub fn in_other_case(word: &str) -> Vec<String> {
    let word = word.to_lowercase();
    let symbols = |units: &'static [Unit]| units.iter().flat_map(|unit| unit.0.iter().copied());
    let prefixes = PREFIXES.iter().flat_map(|prefix| prefix.0.iter().copied()).chain([""]);
    let prefixed =
        prefixes.flat_map(|first| symbols(PREFIXED).map(move |unit| [first, unit].concat()));
    let plain = symbols(PLAIN).chain(REVOLUTIONS.iter().copied());
    let plain = plain.chain(DATA_SHEET.iter().flat_map(|entry| entry.0.iter().copied()));
    let spelt = |symbol: String| {
        let rest = word.strip_prefix(&symbol.to_lowercase())?;
        let whole = symbol + rest;
        (rest.is_empty() || split_datum(&whole).is_some()).then_some(whole)
    };
    prefixed.chain(plain.map(str::to_owned)).filter_map(spelt).collect()
}

/// Symbols that are legal SI but, in this field, a slip of the shift key; and what was meant.
pub fn likely_slip(symbol: &str) -> Option<&'static str> {
    match symbol {
        "mPa" => Some("MPa"),
        "мПа" => Some("МПа"),
        "Mm" => Some("mm"),
        "Мм" => Some("мм"),
        "Ms" => Some("ms"),
        "Мс" => Some("мс"),
        "ML" | "Ml" => Some("mL"),
        "Мл" => Some("мл"),
        _ => None,
    }
}

/// The usual unit that an unknown symbol most resembles.
pub fn nearest(symbol: &str) -> Option<&'static str> {
    crate::text::nearest(symbol, USUAL.iter().copied())
}
