//! A pin's force, stress and friction come from the load that it carries. The truths are closed forms.

use crate::common::*;
use hydrolink::Results;
use std::f64::consts::FRAC_PI_2;

const LOAD: f64 = 50e3;
/// Two sections of a 20 mm pin.
const SHEARED: f64 = FRAC_PI_2 * 0.02 * 0.02;

fn first(results: &Results, channel: &str) -> f64 {
    results.channel(channel).unwrap()[0]
}

/// The summary's row for a pin.
fn row(command: &str, text: &str, pin: &str) -> serde_json::Value {
    let workshop = Workshop::new();
    workshop.write("pin.toml", text_over("", text));
    let summary = workshop.hydrolink(&[command, "pin.toml", "--no-report", "--json"]).json();
    summary["pins"].as_array().unwrap().iter().find(|row| row["pin"] == pin).unwrap().clone()
}

/// A level arm, with an upright cylinder under its end C.
fn propped(arm_keys: &str, ram_keys: &str, rest: &str) -> String {
    format!(
        "gravity = 0\n[ground]\nO = [0, 0]\nF = [1, -1]\nU = [1, 1]
[body.arm]\npoints = {{ O = [0, 0], C = [1, 0] }}\nmass = 5\n{arm_keys}
[cylinder.ram]\nfrom = 'F'\nto = 'C'\nbore = 0.1\nlength = [0.9, 1.1]\n{ram_keys}
[mechanism.m]\ncoordinate = 'ram'\nrange = [1, 1.000000001]\n{rest}\n"
    )
}

const HUNG: &str = "[force.load]\nat = 'C'\ny = '-50 kN'\n";

#[test]
fn a_load_at_the_rod_eye_passes_through_its_pin() {
    let loads = [
        HUNG,
        "[spring.s]\nfrom = 'U'\nto = 'C'\nstiffness = '50 kN/m'\nlength = 2\n",
        "[contact.roof]\nat = 'C'\nthrough = [0, -0.5]\nnormal = '-90 deg'\nstiffness = '100 kN/m'\n",
    ];
    let held = "[node.A]\nvolume = 1e-3\npressure = 'balance'\n[simulation]\nduration = 0.01";
    for load in loads {
        for command in ["analyze", "run"] {
            let text = propped("", "cap = 'A'", &format!("{load}[pin.C]\ndiameter = 0.02\n{held}"));
            let row = row(command, &text, "C");
            assert_near(row["force"].as_f64().unwrap(), LOAD, 1e-6);
            assert_near(row["shear_stress"].as_f64().unwrap(), LOAD / SHEARED, 1e-6);
            assert_eq!(row["channel"], "C.pin_force");
        }
    }
    let no_size = row("analyze", &propped("", "", HUNG), "C");
    assert_near(no_size["force"].as_f64().unwrap(), LOAD, 1e-6);
}

#[test]
fn a_spring_along_a_cylinder_acts_through_its_eyes() {
    let spring = "[spring.oil]\nfrom = 'F'\nto = 'C'\nstiffness = '50 kN/m'\nlength = 2\n";
    let across = "[torque.t]\nbody = 'arm'\nvalue = '-50 kN*m'";
    let results = over("", &propped("", "", &format!("{spring}{across}"))).analyze().unwrap();
    assert!(first(&results, "ram.lift_pressure").abs() < 1e-3);
    assert_near(first(&results, "C.pin_force"), LOAD, 1e-9);
    assert_near(first(&results, "F.pin_force"), LOAD, 1e-9);
}

#[test]
fn pieces_in_pairs_share_the_load_only_if_they_turn_on_the_pin() {
    for (arm, ram, share) in [("", "count = 2", 0.5), ("count = 2", "", 1.0)] {
        let pins = "[pin]\nC.diameter = 0.02\nF.diameter = 0.02";
        let text = propped(arm, ram, &format!("{HUNG}{pins}"));
        for pin in ["C", "F"] {
            let row = row("analyze", &text, pin);
            assert_near(row["force"].as_f64().unwrap(), share * LOAD, 1e-6);
            assert_near(row["shear_stress"].as_f64().unwrap(), share * LOAD / SHEARED, 1e-6);
        }
    }
}

#[test]
fn the_part_that_holds_a_pin_takes_the_sum_of_those_on_it() {
    let twin = "[cylinder.twin]\nfrom = 'F'\nto = 'C'\nbore = 0.1\nlength = [0.9, 1.1]\ncap = 'A'
[node.A]\nvolume = 1e-3\n[pin]\nC = { diameter = 0.02, friction = 1e-9 }\nF.diameter = 0.02";
    let results = over("", &propped("", "cap = 'A'", &format!("{HUNG}{twin}"))).analyze().unwrap();
    for pin in ["C", "F"] {
        assert_near(first(&results, &format!("{pin}.shear_stress")), LOAD / SHEARED, 1e-6);
    }
    assert_near(first(&results, "C.friction_torque"), 1e-11 * LOAD / 2.0, 1e-6);
}

/// A crank pushes a platen through a rod that slants by 30 degrees.
fn press(load_at: &str, fixed_in: &str, friction: f64) -> Results {
    let text = format!(
        "gravity = 0\n[ground]\nO = [0, 0]\nG = [3, 0]
[body.crank]\npoints = {{ O = [0, 0], K = [0, 0.5] }}
[body.rod]\npoints = {{ K = [0, 0.5], S = ['sqrt(0.75)', 0] }}
[body.platen]\npoints = {{ S = ['sqrt(0.75)', 0], face = [1, 0] }}\nmass = 1
[slider.s]\npoint = 'S'\nguide = ['O', 'G']\nbody = 'platen'
[force.work]\nat = '{load_at}'\nx = '-50 kN'\ny = '-80 kN'
[pin.S]\ndiameter = 0.02\nfriction = {friction}\nfixed_in = '{fixed_in}'
[mechanism.m]\ncoordinate = 'crank'\nrange = ['-20 deg', 0]"
    );
    over("", &text).analyze().unwrap()
}

#[test]
fn a_sliders_pin_carries_the_rods_force_wherever_the_load_is_written() {
    let along_rod = LOAD / 30f64.to_radians().cos();
    let rubbing = press("face", "platen", 0.2);
    for load_at in ["S", "face"] {
        for fixed_in in ["rod", "platen"] {
            let smooth = press(load_at, fixed_in, 0.0);
            assert_near(last(&smooth, "S.shear_stress"), along_rod / SHEARED, 1e-9);
            let results = press(load_at, fixed_in, 0.2);
            for channel in ["S.friction_torque", "crank.O.force"] {
                assert_near(first(&results, channel), first(&rubbing, channel), 1e-9);
            }
        }
    }
    // The rod's force is tangent to the friction circle, so it slants by asin(ρ / length) less:
    // the load drives the crank here, and friction takes from its torque.
    let radius = 0.01 * 0.2f64.atan().sin();
    let slant = (0.5 * 20f64.to_radians().cos()).asin() - radius.asin();
    assert_near(first(&rubbing, "S.friction_torque"), radius * LOAD / slant.cos(), 1e-9);
}

#[test]
fn a_roller_carries_a_load_that_its_link_does_not_feel() {
    let text = "gravity = 0\n[ground]\nO = [0, 0]\nG = [3, 0]
[body.crank]\npoints = { O = [0, 0], K = [0, 0.5] }\n[body.rod]\npoints = { K = [0, 0.5], S = [1, 0] }
[slider.s]\npoint = 'S'\nguide = ['O', 'G']\n[force.f]\nat = 'S'\ny = '-50 kN'
[mechanism.m]\ncoordinate = 'crank'\nrange = [0, '1 deg']";
    assert_near(row("analyze", text, "S")["force"].as_f64().unwrap(), LOAD, 1e-9);
}

#[test]
fn a_mass_at_a_pin_loads_it_in_a_run() {
    let text = "gravity = 0\n[ground]\nF = [0, 0]\nG = [2, 0]
[body.mass]\npoints = { R = [1, 0] }\nmass = 500\n[slider.s]\npoint = 'R'\nguide = ['F', 'G']\nbody = 'mass'
[cylinder.c]\nfrom = 'F'\nto = 'R'\nbore = 0.1\nlength = [0.5, 1.5]\npiston = { mass = 100 }
[force.f]\nat = 'R'\nx = -2000\n[pin.R]\ndiameter = 0.02\n[mechanism.m]\ncoordinate = 'c'
[drive.d]\nmechanism = 'm'\nvelocity = [[0, 0], [1, 3]]\n[simulation]\nduration = 0.1";
    assert_near(last(&run(text), "R.shear_stress"), (500.0 * 3.0 + 2000.0) / SHEARED, 1e-9);
}
