//! Bad input ends with status 2, the line, the cause and the mend, and nothing is written.

use crate::common::*;

/// The message with which `run` refuses a text over a shipped scenario. The text begins on line 3.
#[track_caller]
pub fn refusal(base: &str, text: &str, flags: &[&str]) -> String {
    let shop = Workshop::new();
    shop.write("a.toml", text_over(base, text));
    let outcome = shop.hydrolink(&[&["run", "a.toml"], flags].concat());
    assert_eq!((outcome.code, &*outcome.stdout), (2, ""), "{text:.200}\n{}", outcome.stderr);
    assert_eq!(shop.files(), ["a.toml"], "{text:.200}");
    assert!(
        outcome.stderr.contains("help: ") && outcome.stderr.len() < 100_000,
        "{}",
        outcome.stderr
    );
    outcome.stderr
}

#[test]
fn each_fault_is_named_at_its_line() {
    let cases = [
        ("pump.supply.lag = 0.1", "no effect without"),
        ("pump.supply.flow = '20 cm^3 * 1500 rpm'", "cm^3/rev"),
        ("cylinder.ram.bor = '80 mm'", "did you mean `bore`"),
        ("cylindre.ram.bore = '80 mm'", "did you mean `cylinder`"),
        ("cylinder.ram.cap = 'AA'", "did you mean `A`"),
        ("cylinder.ram.cap = 'А'", "Cyrillic"),
        ("body.rod.points.Р34 = [0, 0]", "would not be shared"),
        ("body.rod.points.\"P34\u{200b}\" = [0, 0]", "invisible"),
        ("parameters.lоad = '30 kN'", "Cyrillic"),
        ("body.top = { centre = [0, 0], center = [1, 0] }", "another spelling"),
        ("cylinder.ram.bore = '80 kg'", "a length is needed"),
        ("cylinder.ram.bore = '1,250 mm'", "ambiguous"),
        ("cylinder.ram.bore = 80 mm", "in quotes"),
        ("cylinder.ram.length = [0,42, 0,67]", "decimal comma"),
        ("ground.P01 = [0,415, 0,563]", "decimal comma"),
        ("relief.safety.crack = '17 mPa'", "MPa"),
        ("body.top.mass = nan", "NaN"),
        ("body.top.mass = '-1 kg'", "not negative"),
        ("node.P.volume = '-1 L'", "not negative"),
        ("cylinder.ram.rod = '90 mm'", "not thinner"),
        ("mechanism.hitch.start = '700 mm'", "outside the stroke"),
        ("body.stray.points = { Q = [0, 0], R = [1, 0] }", "stray"),
        ("node.X.volume = '1 L'", "dangling"),
        ("node.time.volume = '1 L'", "reserved"),
        ("orifice.bypass.opening = [[1, 0], [0, 1]]", "out of order"),
        ("parameters = { a = 'b', b = '2 * a' }", "circle"),
        ("metrics.peak = 'max(A.presure)'", "A.pressure"),
        ("simulation.sample = '1 ns'", "limit"),
        ("simulation = { method = 'rk4', step = '1 ns' }", "limit"),
        ("analysis.points = 1e7", "1000000"),
        (
            "line.l = { from = 'A', to = 'P', length = 1, diameter = 0.01, reaches = 1e6 }",
            "at most",
        ),
        ("line.l = { from = 'A', to = 'P', length = 1e-6, diameter = 0.01 }", "limit"),
    ];
    for (text, words) in cases {
        let message = refusal("hitch-lift", text, &[]);
        assert!(message.contains(words) && message.contains("a.toml:3:"), "{text}\n{message}");
    }
}

#[test]
fn faults_of_the_whole_file_are_named() {
    let massless = "ground.O = [0, 0]\nbody.arm.points = { O = [0, 0], T = [1, 0] }
        mechanism.swing.coordinate = 'arm'\nsimulation.duration = 1";
    let cases = [
        (massless, "no mass"),
        ("extends = 'a.toml'", "circle"),
        ("extends = 'b.toml'", "cannot read b.toml"),
        ("", "[simulation]"),
    ];
    for (text, words) in cases {
        let message = refusal("", text, &[]);
        assert!(message.contains(words) && message.contains("a.toml:"), "{message}");
    }
}

#[test]
fn several_faults_are_reported_at_once() {
    let text = "cylinder.ram.bor = 1\nbody.top.mass = -1\npump.supply.to = 'Q'";
    let message = refusal("hitch-lift", text, &[]);
    assert!((3..=5).all(|line| message.contains(&format!("a.toml:{line}:"))), "{message}");

    let flags = [
        ("lod=1 kN", "did you mean `load`"),
        ("load=1 kg", "a force is needed"),
        ("load=1,250", "ambiguous"),
        ("load", "has no `=`"),
        ("ground.PO1=[0, 0]", "did you mean `P01`"),
        ("body.top.points.P7=[0, 0]", "did you mean `P07`"),
        ("node.A.volum=1 L", "did you mean `volume`"),
    ];
    let message = refusal("hitch-lift", "", &flags.map(|flag| ["--set", flag.0]).concat());
    for (flag, words) in flags {
        assert!(message.contains(words), "{flag}\n{message}");
    }
}

#[test]
fn input_past_a_limit_is_refused() {
    let many = |count: usize, line: fn(usize) -> String| (0..count).map(line).collect::<String>();
    let fitted = many(51, |n| format!("parameters.p{n} = 1\n"))
        + &format!("fit.vary = [{}]", many(51, |n| format!("'p{n}',")));
    let cases = [
        (format!("force.f.x = [{}]", "[0,0],".repeat(400_000)), "limit of 2 MB"),
        (format!("gravity = {}", "[".repeat(5000)), "TOML"),
        (format!("gravity = '{}1'", "(".repeat(100)), "64 deep"),
        (format!("gravity = '{}1'", "1+".repeat(500_000)), "2000 characters"),
        (format!("{} = 1", "k".repeat(500_000)), "unknown key"),
        (many(10_001, |n| format!("k{n} = 1\n")), "limit of 10000"),
        (many(2001, |n| format!("parameters.p{n} = 1\n")), "limit of 2000"),
        (many(2001, |n| format!("body.b{n}.mass = 1\n")), "limit of 2000"),
        (many(10_001, |n| format!("node.n{n}.volume = 1\n")), "limit of 10000"),
        (many(5001, |n| format!("line.l{n}.length = 1\n")), "limit of 5000"),
        (many(10_001, |n| format!("body.b{}.points.q{n} = [0, 0]\n", n % 9)), "limit of 10000"),
        (many(1990, |n| format!("parameters.p{n} = 'q{n}'\n")), "and more errors"),
        (format!("force.f.x.file.csv = '{}1'", "1,".repeat(1000)), "limit of 1000 columns"),
        (fitted, "at most 50"),
    ];
    for (text, words) in cases {
        let message = refusal("hitch-lift", &text, &[]);
        assert!(message.contains(words), "{words}\n{message:.2000}");
    }
}

#[test]
fn a_file_of_another_kind_is_named_as_such() {
    let shop = Workshop::new();
    shop.write("book.toml", b"PK\x03\x04\0\0");
    shop.write("later.toml", "format = 2");
    std::fs::File::create(shop.path("huge.toml")).unwrap().set_len(65 << 20).unwrap();
    let result = project("tests/fixtures/format-1.h5");
    let cases = [
        ("book.toml", "workbook"),
        ("later.toml", "newer hydrolink"),
        ("huge.toml", "64 MB"),
        (".", "folder"),
        (result.to_str().unwrap(), "HDF5 result"),
    ];
    for (file, words) in cases {
        let outcome = shop.hydrolink(&["check", file]);
        assert!(outcome.code == 2 && outcome.stderr.contains(words), "{}", outcome.stderr);
    }
}
