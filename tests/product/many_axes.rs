//! Machines of many mechanisms, and what the cases of a sweep share.

use crate::common::*;

/// Level rams on one fixed point, each with two hoses, and pushed back with as many newtons as its
/// number.
pub fn axes(count: usize) -> String {
    let axis = |n: usize| {
        format!(
            "body.load{n} = {{ points = {{ M{n} = [1.2, 0] }}, mass = 200 }}
slider.guide{n} = {{ point = 'M{n}', guide = ['O', 'R'], body = 'load{n}' }}
cylinder.ram{n} = {{ from = 'O', to = 'M{n}', bore = 0.05, rod = 0.03, length = [1, 1.5], cap = 'A{n}', annulus = 'B{n}' }}
mechanism.axis{n}.coordinate = 'ram{n}'
force.push{n} = {{ at = 'M{n}', x = -{n} }}
node.A{n}.volume = 3e-4\nnode.B{n}.volume = 3e-4\nnode.VA{n}.volume = 0\nnode.VB{n}.volume = 0
line.hA{n} = {{ from = 'VA{n}', to = 'A{n}', length = 2, diameter = 0.012 }}
line.hB{n} = {{ from = 'VB{n}', to = 'B{n}', length = 2, diameter = 0.012 }}
spool.v{n} = {{ p = 'P', t = 'tank', a = 'VA{n}', b = 'VB{n}', flow = 1e-4, drop = 1e6 }}
controller.c{n} = {{ valve = 'v{n}', measure = 'ram{n}.length', target = 1.2, gain = 20 }}\n"
        )
    };
    let shared = "gravity = 0\nground = { O = [0, 0], R = [5, 0] }\nsource.P.pressure = 1e7\nanalysis.points = 2\n";
    shared.to_owned() + &(1..=count).map(axis).collect::<String>()
}

#[test]
fn a_thousand_axes_with_hoses_each_carry_their_own_load() {
    let workshop = Workshop::new();
    let metrics = "[parameters]\ncase = 0\n[metrics]\nown = 'max(axis417.holding_force)'\nall = 'max(ground.O.fx)'";
    workshop.write("axes.toml", text_over("", &(axes(1000) + metrics)));
    let summary = workshop
        .hydrolink(&["sweep", "axes.toml", "--vary", "case=0:1:2", "--no-report", "--json"])
        .json();
    assert_near(summary["metrics"]["own"].as_f64().unwrap(), 417.0, 1e-12);
    assert_near(summary["metrics"]["all"].as_f64().unwrap(), -1000.0 * 1001.0 / 2.0, 1e-9);
}

#[test]
fn a_log_is_read_anew_when_a_parameter_moves_its_times() {
    let mut scenario = over(
        "",
        "parameters.shift = 0\nsimulation.duration = 1\nnode.A.volume = 1e-3
orifice.o = { from = 'P', to = 'A', diameter = 1e-3 }
source.P.pressure = { file.csv = \"t [s],p [MPa]\\n0,0\\n4,4\\n\", time_zero = 'shift' }",
    );
    for shift in [0.0, 2.0, 2.0, 1.0] {
        scenario.set("shift", &shift.to_string()).unwrap();
        assert_near(last(&finish(&scenario), "P.pressure"), (1.0 + shift) * 1e6, 1e-12);
    }
}

#[test]
fn a_remembered_log_gives_its_warnings_again() {
    let scenario = over(
        "",
        "simulation.duration = 1\nnode.A.volume = 1e-3
orifice.o = { from = 'P', to = 'A', diameter = 1e-3 }
source.P.pressure.file.csv = \"t [s],p [MPa]\\n5,1\\n6,4\\n\"",
    );
    for _ in 0..2 {
        assert!(warns(&scenario.run().unwrap(), "no row falls within the run"));
    }
}
