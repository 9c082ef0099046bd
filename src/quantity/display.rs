//! SI numbers in the units that engineers read.

use super::{Dim, parse_unit};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum UnitSystem {
    /// mm, kN, MPa, L/min, degrees.
    #[default]
    Engineering,
    /// in, lbf, psi, gpm, degrees.
    Imperial,
    Si,
}

/// The SI unit, then the engineering and the imperial one.
const SHOWN: &[[&str; 3]] = &[
    ["m", "mm", "in"],
    ["m/s", "mm/s", "in/s"],
    ["m/s^2", "m/s^2", "in/s^2"],
    ["m^2", "cm^2", "in^2"],
    ["m^3", "L", "in^3"],
    ["m^3/s", "L/min", "gpm"],
    ["m^2/s", "cSt", "cSt"],
    ["rad", "deg", "deg"],
    ["rad/s", "deg/s", "deg/s"],
    ["rad/s^2", "rad/s^2", "rad/s^2"],
    ["kg", "kg", "lb"],
    ["kg*m^2", "kg*m^2", "lb*in^2"],
    ["N", "kN", "lbf"],
    ["N*m", "N*m", "lbf*ft"],
    ["N*s", "N*s", "lbf*s"],
    ["N/m", "kN/m", "lbf/in"],
    ["J", "kJ", "ft*lbf"],
    ["W", "kW", "hp"],
    ["Pa", "MPa", "psi"],
    ["Pa/s", "MPa/s", "psi/s"],
];

/// A unit to show values in: divide an SI value by `size`.
#[derive(Clone, Debug, PartialEq)]
pub struct ShownUnit {
    /// As a scenario would spell it; empty for a plain number.
    pub symbol: String,
    pub size: f64,
}

pub fn shown_unit(si_unit: &str, system: UnitSystem) -> ShownUnit {
    let symbol = match (SHOWN.iter().find(|row| row[0] == si_unit), system) {
        (Some(row), UnitSystem::Engineering) => row[1],
        (Some(row), UnitSystem::Imperial) => row[2],
        _ if si_unit == "1" => "",
        _ => si_unit,
    };
    let size = parse_unit(symbol).map_or(1.0, |unit| unit.0);
    ShownUnit { symbol: symbol.to_owned(), size }
}

pub fn usual_unit(dim: Dim) -> String {
    match dim {
        super::dimension::ANGULAR_SPEED => "rpm".to_owned(),
        _ => shown_unit(&dim.si_unit(), UnitSystem::Engineering).symbol,
    }
}

/// To so many significant digits, without trailing zeros; an exponent only for extremes.
pub fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".into();
    }
    if !(1e-4..1e9).contains(&value.abs()) {
        return format!("{value:.*e}", digits.clamp(1, 3) - 1);
    }
    let decimals = (digits as i32 - 1 - value.abs().log10().floor() as i32).max(0) as usize;
    let text = format!("{value:.decimals$}");
    match text.contains('.') {
        true => text.trim_end_matches('0').trim_end_matches('.').to_owned(),
        false => text,
    }
}

/// As "17.5 MPa". Small forces and long lengths stay in SI; the unit "share" shows as a percentage.
pub fn with_unit(value: f64, si_unit: &str, system: UnitSystem) -> String {
    if si_unit == "share" {
        return format!("{} %", significant(100.0 * value, 3));
    }
    let in_si = match si_unit {
        "N" | "J" | "W" => value.abs() < 1e3,
        "m" | "m/s" => value.abs() >= 10.0,
        _ => false,
    } && system == UnitSystem::Engineering;
    let unit = shown_unit(si_unit, if in_si { UnitSystem::Si } else { system });
    format!("{} {}", significant(value / unit.size, 5), unit.symbol).trim_end().to_owned()
}

/// A value in engineering units, for a message.
pub fn show(value: f64, dim: Dim) -> String {
    with_unit(value, &dim.si_unit(), UnitSystem::Engineering)
}
