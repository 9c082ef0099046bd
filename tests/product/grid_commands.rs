//! The commands on a machine with several freedoms: check, fit, studies, pictures and refusals.

use crate::common::*;
use crate::grids::{ARM, CAPACITY, arm};

const COORDINATES: &str = r#"coordinate = ["lift", "crowd"]"#;

fn workshop(text: &str) -> Workshop {
    let workshop = Workshop::new();
    workshop.write("arm.toml", text_over("", text));
    workshop
}

#[track_caller]
fn assert_refused(text: &str, arguments: &[&str], words: &[&str]) {
    let workshop = workshop(text);
    let outcome = workshop.hydrolink(&[&arguments[..1], &["arm.toml"], &arguments[1..]].concat());
    assert_eq!(outcome.code, 2, "{}", outcome.stderr);
    for word in words.iter().chain(&["arm.toml:"]) {
        assert!(outcome.stderr.contains(word), "no {word} in {}", outcome.stderr);
    }
    assert_eq!(workshop.files(), ["arm.toml"]);
}

/// The arm with the tip's place as parameters.
fn open_tip(fit: &str) -> String {
    let more = format!("[parameters]\nx = '3.5 m'\ny = '0.3 m'\n[fit]\nvary = ['x', 'y']\n{fit}\n");
    arm(&[("tip = [3.6, 0.2]", "tip = ['x', 'y']")], &more)
}

#[test]
fn what_cannot_be_a_grid_is_refused() {
    let large = arm(&[("points = 4", "points = 5000")], "");
    assert_refused(&large, &["analyze"], &["2 coordinates", "at most 1000 with --points"]);
    let open = arm(&[(COORDINATES, "coordinate = ['lift', 'stick']")], "");
    assert_refused(&open, &["analyze"], &["the angle of `stick` needs a `range`", "single value"]);
    assert_refused(
        &arm(&[], &format!("{CAPACITY}chamber = 'cap'")),
        &["check"],
        &["name the `cylinder`"],
    );
    let bare = open_tip("conditions = [{ at = 1.3, channel = 'tip.x', equals = 3 }]");
    assert_refused(&bare, &["fit"], &["`at` must be a table"]);
    let misspelt =
        open_tip("conditions = [{ at = { lifft = 1.3 }, channel = 'tip.x', equals = 3 }]");
    assert_refused(&misspelt, &["fit"], &["`lifft` is no coordinate", "`lift`"]);
}

#[test]
fn check_gives_each_coordinate_its_dead_points() {
    let outcome = workshop(ARM).hydrolink(&["check", "arm.toml", "--json"]);
    assert_eq!(outcome.code, 0, "{}", outcome.stderr);
    let mechanism = &outcome.json()["mechanisms"][0];
    assert_eq!((&mechanism["mobility"], &mechanism["loops"]), (&2.into(), &2.into()));
    assert_eq!(mechanism["other_assemblies"].as_array().unwrap().len(), 3);
    let crowd = &mechanism["coordinates"][1];
    assert_eq!((&crowd["name"], &crowd["held_by"]), (&"crowd".into(), &"crowd".into()));
    for (end, sign) in [(0, -1.0), (1, 1.0)] {
        assert_near(
            crowd["dead_points"][end].as_f64().unwrap(),
            4.04_f64.sqrt() + sign * 0.37_f64.sqrt(),
            1e-6,
        );
    }
    let outcome =
        workshop(&arm(&[("2.45]", "2.7]")], "")).hydrolink(&["check", "arm.toml", "--json"]);
    assert_eq!(outcome.code, 3);
    assert!(outcome.json()["mechanisms"][0]["blocked"][0].as_str().unwrap().contains("dead point"));
}

#[test]
fn a_fit_finds_the_tip_again_from_conditions_and_from_a_table() {
    let truth = over("", ARM).analyze().unwrap();
    let value = |channel: &str, row: usize| truth.channel(channel).unwrap()[row];
    let condition = |row: usize| {
        let [lift, crowd, height] =
            ["lift.length", "crowd.length", "tip.y"].map(|own| value(own, row));
        format!(
            "{{ at = {{ lift = {lift}, crowd = {crowd} }}, channel = 'tip.y', equals = {height} }}"
        )
    };
    let channels = ["tip.x", "crowd.length", "lift.length"];
    let rows = (0..16).map(|row| channels.map(|own| value(own, row).to_string()).join(",") + "\n");
    let table = "tip.x [m],crowd [m],lift.length [m]\n".to_owned() + &rows.collect::<String>();
    for fit in
        [format!("conditions = [{}, {}]", condition(1), condition(12)), "table = 'tip.csv'".into()]
    {
        let workshop = workshop(&open_tip(&fit));
        workshop.write("tip.csv", &table);
        let found = workshop.hydrolink(&["fit", "arm.toml", "--json"]).json();
        assert_near(found["parameters"]["x"].as_f64().unwrap(), 3.6, 1e-7);
        assert_near(found["parameters"]["y"].as_f64().unwrap(), 0.2, 1e-6);
    }
}

#[test]
fn optimize_finds_the_least_pressure_that_lifts_a_load_everywhere() {
    let least = "[metrics]\nleast = 'min(tip.capacity)'\n";
    let wanted = over("", &arm(&[], &format!("{CAPACITY}{least}")))
        .analyze()
        .unwrap()
        .metric("least")
        .unwrap();
    let study = format!(
        "{}{least}cost = 'p'\n[parameters]\np = '30 MPa'\n[require]\nlifts = 'least >= {wanted} N'\n\
         [optimize]\nvary = {{ p = ['5 MPa', '35 MPa'] }}\nminimize = ['cost']\nevaluations = 300\n",
        CAPACITY.replace("20 MPa", "p")
    );
    let workshop = workshop(&arm(&[], &study));
    let found = workshop.hydrolink(&["optimize", "arm.toml", "--json", "--no-report"]).json();
    assert_near(found["parameters"]["p"].as_f64().unwrap(), 20e6, 1e-3);
    let swept =
        workshop.hydrolink(&["sweep", "arm.toml", "--vary", "p=21 MPa:25 MPa:3", "--no-report"]);
    assert_eq!(swept.code, 0, "{}", swept.stderr);
}

#[test]
fn the_page_and_plot_show_the_envelope_and_the_load_chart() {
    let workshop = workshop(&arm(&[], &format!("{CAPACITY}[metrics]\nreach = 'max(tip.x)'\n")));
    let analysed =
        workshop.hydrolink(&["analyze", "arm.toml", "-o", "arm.h5", "--points", "7", "--json"]);
    let read = |name: &str| std::fs::read_to_string(workshop.path(name)).unwrap();
    for words in ["Working envelope of tip", "Capacity at tip", "Limiting cylinder at tip"] {
        assert!(read("arm.html").contains(words), "{words}");
    }
    std::fs::remove_file(workshop.path("arm.toml")).unwrap();
    let plot = |arguments: &[&str]| {
        workshop.hydrolink(&[&["plot", "arm.h5", "-o", "a.svg"], arguments].concat())
    };
    assert_eq!(plot(&["--envelope", "tip"]).code, 0);
    let reach = analysed.json()["metrics"]["reach"].as_f64().unwrap();
    assert!(read("a.svg").contains(&format!("x = {reach:.2} m")));
    assert_eq!(plot(&["--load-chart", "tip"]).code, 0);
    assert!(read("a.svg").contains(">crowd<") && read("a.svg").contains(" kN<"));
    assert_eq!(plot(&["--envelope", "tip", "-c", "K.pin_force"]).code, 0);
    assert!(read("a.svg").contains("shows its greatest"));
    assert_eq!(plot(&["-c", "lift.holding_force"]).code, 0);
    assert!(read("a.svg").contains("crowd = 1800 mm"));
    for (arguments, words) in [
        (["--envelope", "top"], "no moving point `top`"),
        (["--load-chart", "K"], "no capacity at `K`"),
        (["--from", "1"], "no one axis"),
    ] {
        let outcome = plot(&arguments);
        assert!(outcome.code == 2 && outcome.stderr.contains(words), "{}", outcome.stderr);
    }
}
