//! Pages, figures and CSV, made from a result file alone.

use crate::common::*;

const MARKUP: &str = "=<b>Навеска</b> & \"co\"";

/// A folder with `a.h5` and no scenario.
fn with_result(command: &str, name: &str, flags: &[&str]) -> Workshop {
    let (shop, scenario) = (Workshop::new(), project(&format!("scenarios/{name}.toml")));
    let arguments = [command, scenario.to_str().unwrap(), "-o", "a.h5"];
    let outcome = shop.hydrolink(&[&arguments, flags].concat());
    assert!(outcome.code == 0 && !outcome.stderr.contains("not written"), "{}", outcome.stderr);
    shop
}

fn made(shop: &Workshop, arguments: &[&str], name: &str) -> Vec<u8> {
    let outcome = shop.hydrolink(&[arguments, &["-o", name]].concat());
    assert_eq!(outcome.code, 0, "{arguments:?}: {}", outcome.stderr);
    std::fs::read(shop.path(name)).unwrap()
}

fn text(shop: &Workshop, arguments: &[&str], name: &str) -> String {
    String::from_utf8(made(shop, arguments, name)).unwrap()
}

#[test]
fn each_command_writes_its_files_and_plot_makes_the_same_page_again() {
    let sweep = ["--vary", "load=20 kN:30 kN:3", "--metric", "top=max(P56.y)"];
    for (command, name, flags, files) in [
        ("run", "hitch-lower", &[][..], &["a.h5", "a.html", "a.png"][..]),
        ("run", "hitch-lower", &["--no-report"], &["a.h5"]),
        ("analyze", "steering", &[], &["a.csv", "a.h5", "a.html", "a.png"]),
        ("sweep", "hitch", &sweep, &["a.h5", "a.html", "a.png"]),
        (
            "optimize",
            "steering-optimize",
            &["--evaluations", "600"],
            &["a.best.toml", "a.h5", "a.html", "a.png"],
        ),
    ] {
        let shop = with_result(command, name, flags);
        assert_eq!(shop.files(), files);
        if let Ok(page) = std::fs::read(shop.path("a.html")) {
            assert!(made(&shop, &["plot", "a.h5"], "b.html") == page, "{command}");
        }
    }
}

#[test]
fn of_more_curves_than_fit_the_overview_shows_those_that_move_most() {
    let early = "contact.roof5.advance=[[0, 0], [0.05, 0.02]]";
    let flags = ["--no-report", "--set", "simulation.duration=0.05", "--set", early];
    let overview = text(&with_result("run", "support-face", &flags), &["plot", "a.h5"], "a.svg");
    assert!(overview.contains(">U5.pressure<") && !overview.contains(">P10.pressure<"));
}

#[test]
fn figures_show_the_units_and_curves_that_are_asked_for() {
    let shop =
        with_result("run", "hitch-shock", &["--no-report", "--set", "simulation.duration=0.6 s"]);
    std::fs::copy(shop.path("a.h5"), shop.path("b.h5")).unwrap();
    shop.write("rig.csv", "time [ms];A.pressure [bar]\n0;120,5\n500;140\n");
    for (flags, words) in [
        (&["-c", "A.pressure"][..], &["MPa", "time"][..]),
        (&["-c", "A.pressure", "--units", "imperial"], &["psi"]),
        (&["-c", "ram.force", "-x", "ram.length"], &["kN", "mm"]),
        (&["-c", "A.pressure", "--spectrum"], &["Hz"]),
        (&["b.h5", "rig.csv", "-c", "A.pressure"], &[">a<", ">b<", ">rig: A.pressure<"]),
        (&["--line", "feed"], &["<image", "distance"]),
    ] {
        let figure = text(&shop, &[&["plot", "a.h5"], flags].concat(), "f.svg");
        assert!(figure.contains("<polyline"));
        words.iter().for_each(|word| assert!(figure.contains(word), "{flags:?}: {word}"));
    }
    assert!(made(&shop, &["plot", "a.h5", "-c", "*.pressure"], "f.png").starts_with(b"\x89PNG"));
    let gif = made(&shop, &["plot", "a.h5", "--frames", "5"], "f.gif");
    assert_eq!(gif::Decoder::new(&gif[..]).unwrap().into_iter().count(), 5);
}

#[test]
fn a_title_stays_text() {
    let shop =
        with_result("analyze", "hitch", &["--no-report", "--set", &format!("title={MARKUP}")]);
    for name in ["f.svg", "f.html"] {
        let document = text(&shop, &["plot", "a.h5"], name);
        assert!(document.contains("=&lt;b&gt;Навеска") && !document.contains("<b>Навеска"));
    }
}

#[test]
fn export_keeps_every_bit_in_either_dialect() {
    let shop = with_result("run", "hitch-lower", &["--no-report"]);
    let results = finish(&shipped("hitch-lower"));
    for (flags, header, delimiter) in [
        (&[][..], "time [s],A.pressure [Pa]", ','),
        (&["--decimal-comma"], "\u{feff}time [s];A.pressure [Pa]", ';'),
    ] {
        let table =
            text(&shop, &[&["export", "a.h5", "-c", "A.pressure"], flags].concat(), "t.csv");
        assert_eq!(table.lines().next(), Some(header));
        let cells = table.lines().skip(1).map(|line| line.split(delimiter).nth(1).unwrap());
        let values: Vec<f64> = cells.map(|cell| cell.replace(',', ".").parse().unwrap()).collect();
        assert_eq!(values, results.channel("A.pressure").unwrap());
    }
}

#[test]
fn a_sweep_exports_one_row_a_case() {
    let flags = ["--vary", "load=20 kN, 30 kN", "--metric", "twice=2 * load", "--no-report"];
    let shop = with_result("sweep", "hitch", &flags);
    let table =
        text(&shop, &["export", "a.h5", "-c", "load,twice", "--units", "engineering"], "t.csv");
    assert_eq!(table, "case,status,load [kN],twice [kN]\n0,0,20,40\n1,0,30,60\n");
}

#[test]
fn check_draws_the_linkage_or_its_gap() {
    let (shop, hitch) = (Workshop::new(), project("scenarios/hitch.toml"));
    let check = ["check", hitch.to_str().unwrap(), "--draw", "d.svg"];
    for (rod, code, has_gap) in [("lift_rod=660 mm", 0, false), ("lift_rod=2 m", 2, true)] {
        assert_eq!(shop.hydrolink(&[&check[..], &["--set", rod]].concat()).code, code);
        let drawing = std::fs::read_to_string(shop.path("d.svg")).unwrap();
        assert!(drawing.contains(">rocker<") && drawing.contains(">P34<"));
        assert_eq!(drawing.contains(">gap "), has_gap);
    }
}

#[test]
fn a_page_of_several_freedoms_charts_each_coordinate_and_draws_a_beam_as_one_part() {
    let page = text(&with_result("run", "hitch-road", &[]), &["plot", "a.h5"], "b.html");
    let data = page.split("id=\"data\">").nth(1).unwrap().split("</script>").next().unwrap();
    let data: serde_json::Value = serde_json::from_str(data).unwrap();
    let first = |chart: usize, series: usize| &data["charts"][chart]["series"][series]["name"];
    assert_eq!([first(0, 0), first(0, 1), first(1, 0)], ["G.y", "ram.length", "chassis.angle"]);

    let shop = with_result("run", "boom-bending", &["--set", "simulation.duration=0.5"]);
    let overview = text(&shop, &["plot", "a.h5"], "a.svg");
    assert!(overview.contains(">boom<") && overview.contains(">boom.deflection<"));
    assert!(!overview.contains("boom_pin") && !overview.contains(">boom_2<"));
    assert!(made(&shop, &["plot", "a.h5", "--frames", "3"], "a.gif").starts_with(b"GIF"));
}

#[test]
fn the_page_of_a_million_samples_is_small_and_keeps_a_spike() {
    let shop = Workshop::new();
    shop.write(
        "a.toml",
        "format = 1
        source.S.pressure = [[0, 0], [0.612344, 0], [0.612345, '123.5 MPa'], [0.612346, 0]]
        orifice.jet = { from = 'S', to = 'tank', diameter = '1 mm' }
        simulation = { duration = 1, sample = 1e-6 }",
    );
    assert_eq!(shop.hydrolink(&["run", "a.toml", "-o", "a.h5"]).code, 0);
    let page = std::fs::read_to_string(shop.path("a.html")).unwrap();
    assert!(page.len() < 5_000_000 && page.contains("1000001 samples"));
    let data = page.split("id=\"data\">").nth(1).unwrap().split("</script>").next().unwrap();
    let data: serde_json::Value = serde_json::from_str(data).unwrap();
    let series = &data["charts"][0]["series"][0];
    let row = data["rows"][series["y"].as_u64().unwrap() as usize].as_str().unwrap();
    let bytes = base64::Engine::decode(&base64::prelude::BASE64_STANDARD, row).unwrap();
    let peak =
        bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).fold(0.0, f32::max);
    assert_eq!((&series["name"], peak), (&"S.pressure".into(), 123.5));
}

#[test]
fn a_damaged_or_foreign_result_gets_a_clear_error() {
    let (shop, sound) =
        (Workshop::new(), std::fs::read(project("tests/fixtures/format-1.h5")).unwrap());
    rust_hdf5::H5File::create(shop.path("foreign.h5")).unwrap().close().unwrap();
    shop.write("empty.h5", "");
    shop.write("text.h5", "time,pressure\n0,1\n");
    shop.write("cut.h5", &sound[..sound.len() / 2]);
    for name in ["foreign.h5", "empty.h5", "text.h5", "cut.h5"] {
        for command in ["plot", "export", "merge"] {
            let outcome = shop.hydrolink(&[command, name]);
            assert!(outcome.code == 2 && outcome.stderr.contains("no hydrolink result"), "{name}");
        }
    }
    for start in (0..sound.len() - 64).step_by(997) {
        let mut bytes = sound.clone();
        bytes[start..start + 64].fill(0xff);
        shop.write("spoilt.h5", bytes);
        let outcome = shop.hydrolink(&["plot", "spoilt.h5"]);
        assert!([0, 2].contains(&outcome.code) && !outcome.stderr.contains("panic"), "{start}");
    }
}

#[test]
fn one_flipped_bit_in_a_number_is_noticed() {
    let sweep = [
        "--no-report",
        "--vary",
        "load=20 kN:30 kN:5",
        "--metric",
        "held=max(hitch.holding_force)",
    ];
    for (command, flags, name) in [("analyze", &sweep[..1], "S6.y"), ("sweep", &sweep, "held")] {
        let shop = with_result(command, "hitch", flags);
        let table = text(&shop, &["export", "a.h5", "-c", name], "a.csv");
        let value: f64 = table.lines().nth(3).unwrap().rsplit(',').next().unwrap().parse().unwrap();
        let mut bytes = std::fs::read(shop.path("a.h5")).unwrap();
        let at = bytes.windows(8).position(|window| window == value.to_le_bytes()).unwrap();
        bytes[at + 6] ^= 16;
        shop.write("a.h5", bytes);
        assert_eq!(shop.hydrolink(&["export", "a.h5", "-o", "b.csv"]).code, 2, "{command}");
    }
}

#[test]
fn export_replaces_by_default_only_its_own_table() {
    let shop = with_result("analyze", "hitch", &["--no-report"]);
    assert_eq!([0; 2].map(|_| shop.hydrolink(&["export", "a.h5"]).code), [0; 2]);
    let measured = "hitch.position [m],S6.y [m]\n0.42,0.5\n";
    shop.write("a.csv", measured);
    assert_eq!(shop.hydrolink(&["export", "a.h5"]).code, 2);
    assert_eq!(std::fs::read_to_string(shop.path("a.csv")).unwrap(), measured);
}

/// The files in tests/fixtures are never made again.
#[test]
fn a_result_of_format_1_still_opens_whole() {
    let (shop, fixture) = (Workshop::new(), project("tests/fixtures/format-1.h5"));
    let fixture = fixture.to_str().unwrap();
    assert!(text(&shop, &["plot", fixture], "p.html").contains("data-point"));
    let file = rust_hdf5::H5File::open(fixture).unwrap();
    let table = text(&shop, &["export", fixture], "t.csv");
    let shape = (table.lines().count() - 1, table.lines().next().unwrap().split(',').count());
    let channels = file.attr_string("channels").unwrap().lines().count();
    assert_eq!(shape, (file.dataset("time").unwrap().shape().unwrap()[0] as usize, channels));
}
