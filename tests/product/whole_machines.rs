//! Many axes, many lines and short hoses: the same answers as a second way, for work that grows no
//! faster than the machine.

use crate::common::*;

/// Position servos on one pump. With a `hose`, m, each port has one of at least that length.
fn servos(axes: usize, hose: Option<f64>, line_keys: &str, settings: &str) -> String {
    let mut text = format!(
        "simulation = {{ duration = 0.25, sample = 1e-3, {settings} }}
        node.P = {{ volume = {}, pressure = 16e6 }}\npump.supply = {{ to = 'P', flow = {} }}
        relief.limit = {{ from = 'P', to = 'tank', crack = 16e6, full = 16.5e6, flow = {}, lag = 1e-3 }}\n",
        2e-3 * axes as f64,
        4e-4 * axes as f64,
        1.5e-3 * axes as f64
    );
    for i in 0..axes {
        let (kind, port) = ((i % 5) as f64, if hose.is_some() { "V" } else { "" });
        let (mass, when) = (200.0 + 40.0 * kind, 0.02 + 0.03 * kind);
        text += &format!(
            "ground.O{i} = [0, {i}]\nground.R{i} = [5, {i}]
            body.load{i} = {{ points = {{ M{i} = [1.15, {i}] }}, mass = {mass} }}
            slider.guide{i} = {{ point = 'M{i}', guide = ['O{i}', 'R{i}'], body = 'load{i}' }}
            cylinder.ram{i} = {{ from = 'O{i}', to = 'M{i}', bore = 0.05, rod = 0.028, length = [1, 1.5], cap = 'A{i}', annulus = 'B{i}', friction = {{ viscous = 5000 }} }}
            mechanism.axis{i} = {{ coordinate = 'ram{i}' }}
            node.A{i} = {{ volume = 3e-4, pressure = 4.1184e6 }}\nnode.B{i} = {{ volume = 3e-4, pressure = 6e6 }}
            spool.v{i} = {{ p = 'P', t = 'tank', a = '{port}A{i}', b = '{port}B{i}', flow = 1.5e-4, drop = 1e6, overlap = 0.01, frequency = 30, damping_ratio = 1 }}
            controller.c{i} = {{ valve = 'v{i}', measure = 'ram{i}.length', target = [[{when}, 1.15], [{when}, 1.2]], gain = 20 }}\n"
        );
        for (side, length) in hose.iter().flat_map(|least| [("A", *least), ("B", least * 1.07)]) {
            text += &format!(
                "node.V{side}{i} = {{ volume = 0, pressure = 'steady' }}
                line.h{side}{i} = {{ from = 'V{side}{i}', to = '{side}{i}', length = {}, diameter = 0.012 {line_keys} }}\n",
                length * (1.0 + 0.31 * kind)
            );
        }
    }
    text
}

/// The steps and the evaluations of a run that only its end is asked of.
fn work(text: &str) -> [f64; 2] {
    let workshop = Workshop::new();
    let text = text_over("", &text.replace("sample = 1e-3", "sample = 0.25"));
    workshop.write("a.toml", text);
    let summary = workshop.hydrolink(&["run", "a.toml", "--json", "--no-report"]).json();
    ["steps", "evaluations"].map(|count| summary["solver"][count].as_f64().unwrap())
}

#[track_caller]
fn assert_alike(one: &str, other: &str, channels: &[&str], allowed: f64) {
    let [one, other] = [one, other].map(run);
    for channel in channels {
        let error = error(one.channel(channel).unwrap(), other.channel(channel).unwrap());
        println!("{channel}: {error:.1e}");
        assert!(error < allowed, "{channel}: {error}");
    }
}

#[test]
fn bdf_with_a_node_that_twelve_axes_share_agrees_with_a_fine_fixed_step() {
    let [stiff, fixed] =
        ["method = 'bdf'", "method = 'rk4', step = 2e-5"].map(|m| servos(12, None, "", m));
    assert_alike(
        &stiff,
        &fixed,
        &["P.pressure", "A0.pressure", "ram11.velocity", "B7.pressure"],
        1e-4,
    );
}

#[test]
fn the_evaluations_of_bdf_do_not_grow_with_the_axes() {
    let [few, many] =
        [10, 40].map(|axes| work(&servos(axes, None, "", "method = 'bdf', rtol = 1e-4")));
    assert!(many[1] < 1.3 * few[1], "{few:?} {many:?}");
}

#[test]
fn lines_whose_ticks_fall_within_steps_agree_with_a_fine_grid() {
    let fine = servos(3, Some(2.0), ", reaches = 40", "rtol = 1e-7");
    let channels = ["VA0.pressure", "B1.pressure", "ram2.velocity", "hA1.to.flow"];
    assert_alike(&servos(3, Some(2.0), "", "rtol = 1e-6"), &fine, &channels, 2e-3);
    assert_alike(&servos(3, Some(2.0), "", "method = 'bdf'"), &fine, &channels, 2e-3);
}

#[test]
fn steps_do_not_multiply_with_lines() {
    let [few, many] = [2, 10].map(|axes| work(&servos(axes, Some(2.0), "", "rtol = 1e-3"))[0]);
    assert!(many < 1.6 * few && many < 500.0, "{few} {many}");
}

#[test]
fn a_lumped_hose_agrees_with_its_grid_in_fewer_steps() {
    let [lumped, gridded] =
        ["", ", reaches = 8"].map(|keys| servos(1, Some(0.2), keys, "rtol = 1e-6"));
    assert_alike(&lumped, &gridded, &["VA0.pressure", "B0.pressure", "ram0.velocity"], 1e-3);
    assert!(work(&lumped)[0] < 0.5 * work(&gridded)[0]);
}

#[test]
fn a_short_hose_that_is_struck_rings_as_on_its_grid_and_is_then_lumped_again() {
    let slam = |keys: &str| {
        format!(
            "source.S.pressure = 1e7\nnode.E = {{ volume = 0, pressure = 'steady' }}
            line.hose = {{ from = 'S', to = 'E', length = 0.3, diameter = 0.012 {keys} }}
            orifice.o = {{ from = 'E', to = 'tank', diameter = 0.002, opening = [[0.01, 1], [0.01, 0]] }}
            metrics = {{ peak = 'max(E.pressure)', trough = 'min(E.pressure)', swing = 'rms(E.pressure - 10 MPa)' }}
            simulation.duration = 1"
        )
    };
    let [lumped, gridded] = ["", ", reaches = 16"].map(|keys| run(&slam(keys)));
    for metric in ["peak", "trough", "swing"] {
        assert_near(lumped.metric(metric).unwrap(), gridded.metric(metric).unwrap(), 2e-3);
    }
    assert!(work(&slam(""))[0] < 0.1 * 16.0 / 0.3 * 1268.0);
}

#[test]
fn a_lumped_line_keeps_the_inertia_of_its_oil() {
    // The oil in it swings on the volume at its end, to which it adds a third of its own.
    let results = run("source.S.pressure = [[0, 1e7], [0.004, 1.001e7]]\nnode.E = { volume = 5e-3, pressure = 1e7 }
        line.l = { from = 'S', to = 'E', length = 0.2, diameter = 0.004, friction = 'none' }
        simulation = { duration = 0.2, sample = 1e-4, rtol = 1e-8 }");
    let area = std::f64::consts::FRAC_PI_4 * 16e-6;
    let omega = (1.4e9 * area / (870.0 * 0.2 * (5e-3 + area * 0.2 / 3.0))).sqrt();
    for time in [0.05, 0.1, 0.2] {
        let swing = ((omega * time).sin() - (omega * (time - 0.004)).sin()) / (omega * 0.004);
        assert!((at(&results, "E.pressure", time) - 1.001e7 + 1e4 * swing).abs() < 20.0, "{time}");
    }
}

#[test]
fn a_loose_tolerance_gives_a_long_main_a_coarser_grid_and_the_same_peak() {
    let workshop = Workshop::new();
    let main = "fluid.preset = 'water'\npump.p = { to = 'P', flow = [[1, 0.1], [1.5, 0]] }
        node.P.pressure = 'steady'\nsource.R.pressure = 12e5\nsimulation.duration = 40
        line.l = { from = 'P', to = 'R', length = 5000, diameter = 0.4, wave_speed = 1000, rise = 30 }";
    workshop.write("a.toml", text_over("", main));
    let [loose, tight] = ["1e-3", "1e-6"].map(|rtol| {
        let summary =
            workshop.hydrolink(&["run", "a.toml", "--rtol", rtol, "--json", "--no-report"]).json();
        ["reaches", "peak"].map(|field| summary["lines"][0][field].as_f64().unwrap())
    });
    assert!(loose[0] < 50.0 && tight[0] < 300.0, "{loose:?} {tight:?}");
    assert_near(loose[1], tight[1], 1e-3);
}
