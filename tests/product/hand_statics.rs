//! The excavator and the shield against hand statics.

use crate::common::*;
use hydrolink::Results;
use num_complex::Complex64 as Place;
use std::f64::consts::FRAC_PI_4;

/// A result at one time.
struct Pose<'r>(&'r Results, f64);

fn cross(a: Place, b: Place) -> f64 {
    (a.conj() * b).im
}

impl Pose<'_> {
    fn read(&self, channel: &str) -> f64 {
        at(self.0, channel, self.1)
    }

    fn place(&self, point: &str) -> Place {
        Place::new(self.read(&format!("{point}.x")), self.read(&format!("{point}.y")))
    }

    /// A place in a body's frame, measured from one of its points.
    fn on(&self, body: &str, point: &str, [x, y]: [f64; 2]) -> Place {
        self.place(point) + Place::cis(self.read(&format!("{body}.angle"))) * Place::new(x, y)
    }

    /// The moment of a unit push on `to` from `from`.
    fn lever(&self, about: Place, from: &str, to: &str) -> f64 {
        let line = self.place(to) - self.place(from);
        cross(self.place(to) - about, line) / line.norm()
    }
}

/// Of masses at their places.
fn moment_of_weights(about: Place, masses: &[(f64, Place)]) -> f64 {
    masses.iter().map(|(mass, place)| -9.81 * mass * (place - about).re).sum()
}

#[test]
fn the_excavators_cylinders_hold_what_is_beyond_them() {
    let results = finish(&over("excavator-dig", "simulation.duration = 0.1"));
    let pose = Pose(&results, 0.1);
    let [o, s, h, r, n, m] = ["O", "S", "H", "R", "N", "M"].map(|point| pose.place(point));
    let masses = [
        (750.0, pose.on("bucket", "H", [0.65, 0.3])),
        (45.0, m),
        (45.0 + 25.0, n),
        (25.0, r),
        (750.0, pose.on("stick", "S", [0.85, 0.2])),
        (1600.0, pose.on("boom", "O", [2.8, 0.65])),
    ];
    let lift = -moment_of_weights(o, &masses) / pose.lever(o, "F", "E");
    let crowd = -moment_of_weights(s, &masses[..5]) / pose.lever(s, "G", "J");
    let in_link = -moment_of_weights(h, &masses[..2]) / pose.lever(h, "N", "M");
    let on_rocker = moment_of_weights(r, &masses[2..3]) + in_link * pose.lever(r, "M", "N");
    let curl = -on_rocker / pose.lever(r, "K", "N");
    for (name, thrust) in [("lift", lift), ("crowd", crowd), ("curl", curl)] {
        assert_near(pose.read(&format!("{name}.thrust")), thrust, 1e-7);
    }
}

#[test]
fn the_shield_sets_at_the_stations_pressure_and_yields_at_the_valves() {
    let results = finish(&shipped("shield-set"));
    let area = 2.0 * FRAC_PI_4 * 0.32 * 0.32;
    assert_near(at(&results, "U.pressure", 2.9), 32e6 - 0.2e6, 3e-3);
    let pose = Pose(&results, 4.8);
    let squeezed = -area * pose.read("leg.velocity");
    assert_near(pose.read("U.pressure"), 42e6 + 6e6 * squeezed / (1.0 / 60.0), 3e-3);

    // The links' forces pass through the point where their lines cross, and the shield's through E.
    let [h, g, k, i, e, q] = ["H", "G", "K", "I", "E", "Q"].map(|point| pose.place(point));
    let pole = h + (g - h) * cross(k - h, i - k) / cross(g - h, i - k);
    let canopy = (4200.0, pose.on("canopy", "E", [-1.45, 0.05]));
    let masses = [canopy, (2600.0, (e + q + g + i) / 4.0), (280.0, g), (260.0, i)];
    let of_roof = |about: Place| {
        let press =
            |contact: &str, point: &str| pose.read(contact) * (about - pose.place(point)).re;
        press("roof_front.force", "tip") + press("roof_back.force", "back")
    };
    let leg = -(of_roof(pole) + moment_of_weights(pole, &masses)) / pose.lever(pole, "A", "C");
    assert_near(pose.read("leg.force"), leg, 1e-4);
    let on_canopy = of_roof(e) + moment_of_weights(e, &[canopy]) + leg * pose.lever(e, "A", "C");
    assert_near(pose.read("stabiliser.force"), -on_canopy / pose.lever(e, "Q", "P"), 1e-3);
}

#[test]
fn the_examples_with_several_freedoms_warn_of_nothing() {
    for name in ["excavator-dig", "shield-set", "boom-bending"] {
        assert_eq!(finish(&shipped(name)).warnings(), [""; 0], "{name}");
    }
}
