//! The working fluid, and how it compresses.

use crate::quantity::ATMOSPHERE;

#[derive(Clone, Copy, Debug)]
pub struct Fluid {
    pub density: f64,
    pub bulk_modulus: f64,
    /// Kinematic, m²/s.
    pub viscosity: f64,
    /// Absolute, Pa.
    pub vapour_pressure: f64,
    /// Free air's share of the volume at one atmosphere.
    pub air: f64,
    /// Up to which these figures, and the parts, are taken to hold.
    pub highest_pressure: f64,
}

impl Default for Fluid {
    fn default() -> Self {
        Self {
            density: 870.0,
            bulk_modulus: 1.4e9,
            viscosity: 46e-6,
            vapour_pressure: 100.0,
            air: 0.0,
            highest_pressure: 1e8,
        }
    }
}

impl Fluid {
    /// The gauge pressure at which it boils.
    pub fn floor(&self) -> f64 {
        self.vapour_pressure - ATMOSPHERE
    }

    /// The fluid in a vessel whose volume grows by `wall_compliance` of itself for each pascal.
    pub fn medium(&self, wall_compliance: f64) -> Medium {
        Medium { softness: 1.0 / self.bulk_modulus + wall_compliance, air: self.air }
    }
}

/// Liquid of constant bulk modulus, with free air that compresses isothermally and never dissolves:
/// `v(p) = (1 - air) exp(-p / β) + air · atm / (p + atm)`.
#[derive(Clone, Copy, Debug)]
pub struct Medium {
    /// 1 / β.
    softness: f64,
    air: f64,
}

impl Medium {
    /// One over the effective bulk modulus, `-v' / v`.
    #[inline]
    pub fn compliance(&self, pressure: f64) -> f64 {
        if self.air == 0.0 {
            return self.softness;
        }
        let (liquid, gas, absolute) = self.shares(pressure);
        (liquid * self.softness + gas / absolute) / (liquid + gas)
    }

    /// The energy that a unit volume of flow carries, `∫ v dp / v`. Without air it is
    /// `β (exp(p / β) - 1)`.
    #[inline]
    pub fn enthalpy(&self, pressure: f64) -> f64 {
        let x = pressure * self.softness;
        if self.air > 0.0 {
            let (liquid, gas, absolute) = self.shares(pressure);
            let work = liquid * x.exp_m1() / self.softness
                + self.air * ATMOSPHERE * (absolute / ATMOSPHERE).ln();
            work / (liquid + gas)
        } else if x.abs() < 0.05 {
            // The series is good to 2e-12 here, and several times quicker.
            pressure
                * (1.0
                    + x * (1.0 / 2.0
                        + x * (1.0 / 6.0
                            + x * (1.0 / 24.0 + x * (1.0 / 120.0 + x * (1.0 / 720.0))))))
        } else {
            x.exp_m1() / self.softness
        }
    }

    /// `∫ h dp` from zero: the energy in a wall that takes a unit of volume for each pascal.
    pub fn wall_energy(&self, pressure: f64) -> f64 {
        // Gauss's rule of three points; h is very nearly p.
        let at = |place: f64| self.enthalpy(0.5 * pressure * (1.0 + place));
        let outer = 0.6_f64.sqrt();
        pressure * (5.0 * (at(-outer) + at(outer)) + 8.0 * at(0.0)) / 18.0
    }

    /// The share of a vessel's volume that is drawn off while its air swells to this vacuum.
    #[inline]
    pub fn frothing(&self, pressure: f64) -> f64 {
        if self.air == 0.0 || pressure >= 0.0 {
            return 0.0;
        }
        let (liquid, gas, _) = self.shares(pressure);
        (liquid + gas).ln()
    }

    /// The air's share of the volume.
    pub fn air_share(&self, pressure: f64) -> f64 {
        let (liquid, gas, _) = self.shares(pressure);
        gas / (liquid + gas)
    }

    fn shares(&self, pressure: f64) -> (f64, f64, f64) {
        let absolute = (pressure + ATMOSPHERE).max(1e-3);
        (
            (1.0 - self.air) * (-pressure * self.softness).exp(),
            self.air * ATMOSPHERE / absolute,
            absolute,
        )
    }
}

pub const PRESETS: &[&str] =
    &["VG15", "VG22", "VG32", "VG46", "VG68", "VG100", "water", "emulsion"];

/// A fluid by name at a temperature in °C. The error is the range in which its fit holds.
///
/// Oils: the ISO 3448 viscosity at 40 °C and a typical one at 100 °C (viscosity index near 100),
/// joined by Walther's law (ASTM D341). Their density and bulk modulus are typical values.
/// Water: Vogel's law, Antoine's equation, and Lubbers and Graaff's speed of sound extended by a
/// cubic term. The emulsion (HFA, 95 % water) is water with an assumed 20 % more viscosity and a
/// 13 % lower bulk modulus.
pub fn preset(name: &str, celsius: f64) -> Result<Fluid, [f64; 2]> {
    let kelvin = celsius + 273.15;
    let (at_40, at_100) = match name {
        "VG15" => (15.0, 3.4),
        "VG22" => (22.0, 4.3),
        "VG32" => (32.0, 5.4),
        "VG46" => (46.0, 6.8),
        "VG68" => (68.0, 8.7),
        "VG100" => (100.0, 11.4),
        _ if !(1.0..=80.0).contains(&celsius) => return Err([1.0, 80.0]),
        _ => {
            let density = 1000.0
                * (1.0
                    - (celsius + 288.94) * (celsius - 3.9863).powi(2)
                        / (508_929.2 * (celsius + 68.13)));
            let sound = 1402.7 + celsius * (4.88 + celsius * (-0.0482 + celsius * 1.35e-4));
            let (thicker, softer) = if name == "emulsion" { (1.2, 0.87) } else { (1.0, 1.0) };
            return Ok(Fluid {
                density,
                bulk_modulus: softer * density * sound * sound,
                viscosity: thicker * 2.414e-5 * 10f64.powf(247.8 / (kelvin - 140.0)) / density,
                vapour_pressure: 133.322 * 10f64.powf(8.07131 - 1730.63 / (233.426 + celsius)),
                ..Fluid::default()
            });
        }
    };
    if !(-30.0..=120.0).contains(&celsius) {
        return Err([-30.0, 120.0]);
    }
    let walther = |centistokes: f64| (centistokes + 0.7).log10().log10();
    let share = (kelvin / 313.15).ln() / (373.15_f64 / 313.15).ln();
    let double_log = walther(at_40) + share * (walther(at_100) - walther(at_40));
    Ok(Fluid {
        density: 870.0 * (1.0 - 7e-4 * (celsius - 40.0)),
        bulk_modulus: 1.4e9 * (-0.005 * (celsius - 40.0)).exp(),
        viscosity: 1e-6 * (10f64.powf(10f64.powf(double_log)) - 0.7),
        ..Fluid::default()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn water_matches_the_steam_tables() {
        // IAPWS at 20 and 60 °C: density, viscosity, vapour pressure, speed of sound.
        for (celsius, table) in
            [(20.0, [998.2, 1.0034e-6, 2339.0, 1482.3]), (60.0, [983.2, 0.474e-6, 19946.0, 1551.0])]
        {
            let water = preset("water", celsius).unwrap();
            let ours = [
                water.density,
                water.viscosity,
                water.vapour_pressure,
                (water.bulk_modulus / water.density).sqrt(),
            ];
            for (ours, table) in ours.iter().zip(table) {
                assert!((ours / table - 1.0).abs() < 0.01, "{ours} against {table}");
            }
        }
    }

    #[test]
    fn an_oil_has_its_grade_at_forty_degrees() {
        assert!((preset("VG46", 40.0).unwrap().viscosity - 46e-6).abs() < 1e-12);
        assert!((preset("VG46", 100.0).unwrap().viscosity - 6.8e-6).abs() < 1e-12);
    }

    #[test]
    fn enthalpy_obeys_the_energy_law() {
        // A node conserves energy exactly when h' = 1 + h / β.
        for air in [0.0, 0.02] {
            let medium = Fluid { air, ..Fluid::default() }.medium(2e-10);
            for p in [-5e4, 2e5, 3e7, 9e7] {
                let slope = (medium.enthalpy(p + 1.0) - medium.enthalpy(p - 1.0)) / 2.0;
                assert!((slope - 1.0 - medium.enthalpy(p) * medium.compliance(p)).abs() < 1e-7);
            }
        }
    }
}
