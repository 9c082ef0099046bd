//! Nothing that depends on position or pressure is stepped over, and no step in a table stalls.

use crate::common::*;
use std::f64::consts::{FRAC_PI_4, PI};

/// A ram that pushes a mass along a guide.
pub fn press(mass: &str, cylinder: &str, rest: &str) -> String {
    format!(
        "gravity = 0\nground = {{ O = [0, 0], G = [0, 5] }}
body.load = {{ points = {{ E = [0, 0] }}, mass = '{mass}' }}
slider.guide = {{ point = 'E', guide = ['O', 'G'], body = 'load' }}
[cylinder.ram]\nfrom = 'O'\nto = 'E'\nlength = [1.0, 2.0]\nbore = '80 mm'\nrod = '45 mm'\n{cylinder}
[mechanism.m]\ncoordinate = 'ram'\nsketch_at = 1.1\nsketch = {{ E = [0, 1.1] }}\n{rest}"
    )
}

/// A crank of 0.1 m and a rod of 0.4 m.
pub fn slider_crank(inertia: f64, mass: f64, rest: &str) -> String {
    format!(
        "gravity = 0\nground = {{ O = [0, 0], G = [2, 0] }}
body.crank = {{ points = {{ O = [0, 0], A = [0.1, 0] }}, inertia = {inertia} }}
body.rod.points = {{ A = [0, 0], B = [0.4, 0] }}
body.piston = {{ points = {{ B = [0, 0] }}, mass = {mass} }}
slider.s = {{ point = 'B', guide = ['O', 'G'], body = 'piston' }}
[mechanism.m]\ncoordinate = 'crank'\nsketch_at = 0\nsketch = {{ B = [0.5, 0] }}\n{rest}"
    )
}

pub const CAP_AREA: f64 = FRAC_PI_4 * 0.08 * 0.08;
const FED_RAM: &str = "cap = 'A'\nfriction = { viscous = '20 kN*s/m' }";

#[test]
fn a_narrow_load_is_met_wherever_it_lies() {
    for (at, length) in [(1.3, 0.002), (1.53, 0.01), (1.7, 0.01), (1.61, 0.05)] {
        let rest = format!(
            "[node.A]\nvolume = '1 L'\n[pump.p]\nto = 'A'\nflow = {{ smooth = [[0, 0], [0.5, '30 L/min']] }}
[force.cut]\nat = 'E'\ny = {{ by = 'ram.length', table = [[{at}, 0], [{}, '-100 kN'], [{}, 0]] }}
[metrics]\npeak = 'max(A.pressure)'\n[simulation]\nduration = 8",
            at + 0.3 * length,
            at + length
        );
        let peak = run(&press("50 kg", FED_RAM, &rest)).metric("peak").unwrap();
        assert!((1.0..1.05).contains(&(peak * CAP_AREA / 1e5)), "{peak} at {at}");
    }
}

#[test]
fn a_contact_that_begins_and_ends_at_dead_centre_is_felt() {
    let rest = "start = '200 deg'\nvelocity = '60 rpm'
[contact.die]\nat = 'B'\nthrough = ['499.8 mm', 0]\nnormal = '180 deg'\nstiffness = '500 MN/m'
[metrics]\nforce = 'max(die.force)'\n[simulation]\nduration = 1";
    let results = run(&slider_crank(200.0, 5.0, rest));
    assert_near(results.metric("force").unwrap(), 500e6 * 0.2e-3, 1e-6);
    let texts: Vec<&str> = results.events().iter().map(|event| &*event.text).collect();
    assert_eq!(texts, ["die is touched", "die parts"]);
}

#[test]
fn metrics_are_exact_though_the_motion_needs_few_steps() {
    let rest = "[drive.d]\nmechanism = 'm'\nvelocity = '1500 rpm'
[metrics]\nmiddle = 'mean(B.x)'\nspeed = 'rms(B.vx)'\nbottom = 'when(B.x < 300.05 mm)'
[simulation]\nduration = 2";
    let results = run(&slider_crank(0.0, 0.0, rest));
    let omega = 50.0 * PI;
    let x = |a: f64| 0.1 * a.cos() + (0.16 - 0.01 * a.sin().powi(2)).sqrt();
    let mean =
        |f: &dyn Fn(f64) -> f64| (0..100).map(|i| f(f64::from(i) * PI / 50.0)).sum::<f64>() / 100.0;
    let square_speed = |a: f64| (omega * (x(a + 1e-5) - x(a - 1e-5)) / 2e-5).powi(2);
    assert_near(results.metric("middle").unwrap(), mean(&x), 1e-6);
    assert_near(results.metric("speed").unwrap(), mean(&square_speed).sqrt(), 1e-6);
    let by_cosine_rule = ((0.01 + 0.30005f64.powi(2) - 0.16) / (0.2 * 0.30005)).acos();
    assert_near(results.metric("bottom").unwrap(), by_cosine_rule / omega, 1e-6);
}

#[test]
fn a_ram_waits_at_a_step_in_its_load_until_the_pressure_has_built() {
    let rest = "[node.A]\nvolume = '0.6 L'\n[pump.p]\nto = 'A'\nflow = '10 L/min'
[force.log]\nat = 'E'\ny = { by = 'ram.length', table = [[1.2, 0], [1.2, '-110 kN']] }
[simulation]\nduration = 10";
    let results = run(&press("30 kg", FED_RAM, rest));
    let speed = 1e-2 / 60.0 / CAP_AREA;
    assert_near(at(&results, "ram.length", 3.1), 1.2, 1e-5);
    assert_near(last(&results, "ram.velocity"), speed, 1e-4);
    assert_near(last(&results, "A.pressure"), (110e3 + 20e3 * speed) / CAP_AREA, 1e-4);
    assert!(results.warnings().is_empty(), "{:?}", results.warnings());
}

#[test]
fn a_pressure_slides_along_a_step_in_an_opening() {
    let orifice = "[orifice.dump]\nfrom = 'A'\nto = 'tank'\ndiameter = '5 mm'\nopening";
    let spool = "[spool.dump]\np = 'A'\na = 'tank'\nt = 'tank'\nflow = '20 L/min'\ndrop = '5 MPa'\nlag = '1 ms'\ncommand";
    for (valve, flow) in [(orifice, "dump.flow"), (spool, "dump.pa.flow")] {
        let results = run(&format!(
            "node.A.volume = '1 L'\npump.p = {{ to = 'A', flow = '10 L/min' }}
{valve} = {{ by = 'A.pressure', table = [['10 MPa', 0], ['10 MPa', 1]] }}
[metrics]\nthere = 'when(A.pressure > 9.9999 MPa)'\n[simulation]\nduration = 10"
        ));
        assert_near(results.metric("there").unwrap(), 1e-3 * 1e7 / (1.4e9 * 1e-2 / 60.0), 1e-4);
        assert_near(last(&results, "A.pressure"), 1e7, 1e-4);
        assert_near(last(&results, flow), 1e-2 / 60.0, 1e-3);
    }
}

#[test]
fn a_controller_does_not_wind_past_its_orifices_travel() {
    let results = run("node.A.volume = '1 L'\npump.p = { to = 'A', flow = '20 L/min' }
accumulator.acc = { node = 'A', volume = '10 L', precharge = '20 bar' }
orifice.v = { from = 'A', to = 'tank', diameter = '3 mm' }
[controller.c]\nvalve = 'v'\nmeasure = 'A.pressure'\ntarget = '100 bar'\ngain = '-1/(50 bar)'\nintegral_time = 2
[metrics]\npeak = 'max(A.pressure)'\nleast = 'min(c.output)'\nopens = 'when(v.opening > 0.001)'
passes = 'when(A.pressure > 100 bar)'
[simulation]\nduration = 60");
    assert_near(results.metric("opens").unwrap(), results.metric("passes").unwrap(), 1e-3);
    // The same equations, integrated by SciPy.
    assert_near(results.metric("peak").unwrap(), 11.36e6, 1e-3);
    assert_eq!(results.metric("least"), Some(0.0));
}

#[test]
fn a_table_may_read_a_line_end_that_has_no_volume() {
    let results = run("node.P = {}
pump.p = { to = 'P', flow = { by = 'P.pressure', table = [[0, '240 L/min'], ['4 bar', 0]] } }
line.l = { from = 'P', to = 'tank', length = '100 m', diameter = '50 mm', friction = 'steady' }
simulation.duration = 20");
    // Where the pump's curve meets Hagen-Poiseuille's line.
    let resistance = 128.0 * 870.0 * 46e-6 * 100.0 / (PI * 0.05f64.powi(4));
    assert_near(last(&results, "p.flow"), 4e-3 / (1.0 + 4e-3 * resistance / 4e5), 1e-4);
}
