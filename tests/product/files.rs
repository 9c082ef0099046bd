//! Files as engineers save and type them give the same numbers as clean ones.

use crate::common::*;
use encoding_rs::{GBK, WINDOWS_1251, WINDOWS_1252};
use hydrolink::Scenario;

const CLEAN: &str = r#"format = 1
title = "Swing"
[parameters]
load = "27.5 kN"
[ground]
O = [0, 0]
[body.arm]
points = { O = [0, 0], T = ["1250 mm", "-20 mm"] }
weight = "load"
centre = "T"
inertia = "0.3 kg*m^2"
[mechanism.swing]
coordinate = "arm"
start = "-30 deg"
[simulation]
duration = "200 ms"
[metrics]
end = "final(T.x)"
"#;

const RUSSIAN: &str = "format = 1
title = «Маятник»
[parameters]
груз = “27,5\u{a0}кН”
[ground]
Ось = [0,\u{a0}0]
[body.рычаг]
points = { Ось = [0, 0], Конец = [\"1 250 мм\", \"–20мм\"] }
weight = \"груз\"
center = \"Конец\"
inertia = \"0,3 кг·м2\"
[mechanism.качание]
coordinate = \"рычаг\"
start = \"-30°\"
[simulation]
duration = \"200мс\"
[metrics]
end = \"final(Конец.x)\"
";

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

fn load(bytes: &[u8]) -> Scenario {
    let shop = Workshop::new();
    shop.write("навеска 1.toml", bytes);
    Scenario::load(shop.path("навеска 1.toml")).unwrap()
}

#[test]
fn every_encoding_and_way_of_typing_gives_the_same_motion() {
    let end = |bytes: &[u8]| finish(&load(bytes)).metric("end").unwrap();
    let typeset = CLEAN.replace("*m^2", "·m²").replace(" deg", "°");
    let files = [
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")).into_bytes(),
        CLEAN.replace('\n', "\r").into_bytes(),
        typeset.replace('-', "−").into_bytes(),
        WINDOWS_1252.encode(&typeset).0.into_owned(),
        utf16(CLEAN, u16::to_le_bytes),
        RUSSIAN.into(),
        WINDOWS_1251.encode(RUSSIAN).0.into_owned(),
        utf16(&format!("\u{feff}{RUSSIAN}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{RUSSIAN}"), u16::to_be_bytes),
        [RUSSIAN.as_bytes(), b"# \xff"].concat(),
    ];
    let wanted = end(CLEAN.as_bytes());
    for (index, file) in files.iter().enumerate() {
        assert_eq!(end(file), wanted, "file {index}");
    }
}

#[test]
fn a_temperature_may_carry_its_unit() {
    let flow = |celsius: &str| {
        let text = format!(
            "fluid = {{ preset = 'VG46', celsius = {celsius} }}\nsource.S.pressure = 1e3\norifice.o = {{ from = 'S', to = 'tank', diameter = 1e-3 }}\nsimulation.duration = 1"
        );
        last(&run(&text), "o.flow")
    };
    assert!(
        flow("'-5,5 °C'") == flow("-5.5")
            && flow("'60°С'") == flow("60")
            && flow("60") > flow("40")
    );
}

#[test]
fn a_title_survives_its_code_page() {
    for (encoding, title) in [
        (WINDOWS_1251, "Подъём, №2"),
        (WINDOWS_1251, "Вал 2 м"),
        (WINDOWS_1252, "Hubgerüst"),
        (WINDOWS_1252, "Zylinder ø80"),
        (WINDOWS_1252, "Ø80×Ø45 à 5 cm²"),
        (WINDOWS_1252, "Pumpe für 20 cm³"),
        (GBK, "拖拉机液压悬挂机构的提升"),
    ] {
        assert_eq!(load(&encoding.encode(&CLEAN.replace("Swing", title)).0).title(), title);
    }
}

/// The pressure at 0, 0.5 and 1 s that a CSV file gives a source.
fn signal(csv: &str, column: &str) -> Result<Vec<f64>, String> {
    let shop = Workshop::new();
    shop.write("log.csv", csv);
    let column = if column.is_empty() { String::new() } else { format!(", column = '{column}'") };
    let text = format!(
        "format = 1\nsource.S.pressure = {{ file = '.\\log.csv'{column} }}
        orifice.o = {{ from = 'S', to = 'tank', diameter = '1 mm' }}
        simulation = {{ duration = 1, sample = 0.5 }}"
    );
    shop.write("a.toml", text);
    let results = Scenario::load(shop.path("a.toml")).and_then(|scenario| scenario.run());
    Ok(results.map_err(|error| error.to_string())?.channel("S.pressure").unwrap().to_vec())
}

#[test]
fn every_form_of_csv_gives_the_same_signal() {
    let files = [
        ("time [s],p [kPa]\n0,1.125\n0.5,1250.5\n1,-2\n", ""),
        ("Rig 4\nDate;2024\n\nВремя, с;p, кПа\n0;1,125\n;\n0,5;1 250,5\n1;−2\n", ""),
        ("sep=;\nt (ms);p (kPa)\n0;1,125\n500;1.250,5\n1 000;-2\n", ""),
        ("t\tp\nms\tkPa\n0\t1,125\n500\t1250,5\n1000\t-2\n", ""),
        ("t,p\n[ms],[kPa]\nclock,gauge\n0,1.125\n500,1250.5\n1000,-2\n", ""),
        ("t [s]   p [kPa]\n  0   1,125\n0,5  1250,5\n  1   -2\n", ""),
        ("# t [s],p [kPa]\n0,1.125\n# 0.2,7\n0.5,\"1,250.5\"\n1,-2", ""),
        ("t [s];p [kPa]\n0;1,125\n0,2;\n0,3;\n0,5;1250,5\n1;-2\n", ""),
        ("0,1125\n0.5,1250500\n1,-2e3\n", ""),
        (",t [s],p [kPa],\n0,0,1.125,\n1,0.5,1250.5,\n2,1,-2,\n", ""),
        (";t [s];p [kPa];remark\n;0;1,125;shut\n;0,5;1250,5\n;1;-2;\"a\nb\"\n", ""),
        ("No,Time,P [kPa]\n1,0,1.125\n2,0.5,1250.5\n3,0.7,\n4,1,-2\n", "p"),
        ("p [kPa],clock [s]\n1.125,0\n1250.5,0.5\n-2,1\n", ""),
        ("t [ms];p [Pa]\n0,0;1.125\n500;1.250.500\n1.000;-2.000\n", ""),
        ("t,p\n0,\"1,125\"\n0.5,\"1,250,500\"\n1,\"-2,000\"\n", ""),
        ("t [s];p [kPa]\n0;1.125\n0.5;1250.5\n1;-2\n", ""),
        ("TIME [MS],P [KPA]\n0,1.125\n500,1250.5\n1000,-2\n", ""),
        ("TIME,P\nSEC,KPAG\n0,1.125\n0.5,1250.5\n1,-2\n", ""),
        ("t (s),p (Pa(a))\n0,102450\n0.5,1351825\n1,99325\n", ""),
        ("t,p\n０,１１２５\n０．５,1250500\n1,－2000\n", ""),
        ("```csv\nt [s],p [kPa]\n0,1.125\n0.5,1250.5\n1,-2\n```\n", ""),
    ];
    for (csv, column) in files {
        assert_eq!(signal(csv, column), Ok(vec![1125.0, 1_250_500.0, -2000.0]), "{csv}");
    }
}

#[test]
fn a_csv_that_could_be_misread_is_refused_at_its_line() {
    let files = [
        ("t,p\n0,\"1,250\"\n1,7\n", 2, "ambiguous"),
        ("t;p\n0.5;1,250\n1;7\n", 2, "ambiguous"),
        ("t;p\n0;1.250\n1;7\n", 2, "ambiguous"),
        ("t\tp\n0\t1.250\n1\t7\n", 2, "ambiguous"),
        ("t;p\n0,5;1.250\n1.5;7\n", 2, "ambiguous"),
        ("T [S],P [MBAR]\n0,1\n1,2\n", 1, "ambiguous"),
        ("t,p [mPa]\n0,1\n1,2\n", 1, "milli"),
        ("t,p [psia]\n0,1\n1,-2\n", 3, "negative"),
        ("TIME_MS,P\n0,1\n1,2\n", 1, "suggests `MS`"),
        ("t,p\n0,5,1,2\n", 2, "4 cells"),
        ("t,p\n#DIV/0!,1\n1,2\n", 2, "not a number"),
        ("t,p\n0,1\n#N/A,1\n1,2\n", 3, "not a number"),
        ("t,p\nn/a,1\n1,2\n", 2, "not a number"),
        ("t,p\n0,NaN\n1,inf\n", 2, "not a number"),
        ("t,p\n,1\n1,2\n", 2, "lacks its time"),
        ("t,p,note\n0,1,\"shut\n1,2,open\n", 2, "never closed"),
        ("time_ms,p\n0,1\n1,2\n", 1, "suggests `ms`"),
        ("t,p/MPa\n0,1\n1,2\n", 1, "suggests `MPa`"),
        ("t,p\ns,PSID\n0,1\n1,2\n", 1, "unknown unit `PSID`"),
        ("t,p [mm]\n0,1\n1,2\n", 1, "a pressure is needed"),
        ("t,p\n1,1\n0,2\n", 3, "out of order"),
    ];
    for (csv, line, cause) in files {
        let message = signal(csv, "").expect_err(csv);
        assert!(
            message.contains(cause) && message.contains(&format!("log.csv:{line}:")),
            "{csv}{message}"
        );
    }
}

#[test]
fn a_fit_reads_its_table_in_any_order_and_skips_remarks() {
    let clean = std::fs::read_to_string(project("scenarios/ms350.csv")).unwrap();
    let retype = |(index, line): (usize, &str)| {
        let line = line.rsplit(',').chain(["remark\r\n"]).collect::<Vec<_>>().join(";");
        if index == 0 { line } else { line.replace('.', ",") }
    };
    let shop = Workshop::new();
    shop.write("typed.csv", clean.lines().enumerate().map(retype).collect::<String>());
    shop.write("a.toml", text_over("ms350", "fit.table = 'typed.csv'"));
    let reach = |scenario: Scenario| scenario.analyze().unwrap().parameter("reach").unwrap();
    assert_near(reach(Scenario::load(shop.path("a.toml")).unwrap()), reach(shipped("ms350")), 1e-7);
}

#[test]
fn the_merged_scenario_gives_the_same_numbers_again() {
    for name in ["hitch-lower", "ms350", "steering", "scissor-lift", "support-burst"] {
        let scenario = shipped(name);
        let text = scenario.to_toml();
        let compute = if text.contains("[simulation]") { Scenario::run } else { Scenario::analyze };
        let (first, again) =
            (compute(&scenario).unwrap(), compute(&Scenario::from_toml(&text).unwrap()).unwrap());
        for channel in first.channel_names() {
            assert_eq!(
                first.channel(channel).unwrap(),
                again.channel(channel).unwrap(),
                "{name}: {channel}"
            );
        }
    }
}

#[test]
fn a_sweep_warns_of_a_misspelt_override_too() {
    let shop = Workshop::new();
    shop.write("a.toml", text_over("hitch", "parameters.lod = '30 kN'"));
    let outcome =
        shop.hydrolink(&["sweep", "a.toml", "--vary=lift_rod=660 mm,661 mm", "--no-report"]);
    assert!(outcome.stderr.contains("did you mean `load`"), "{}", outcome.stderr);
}

#[test]
fn doubtful_input_draws_a_warning() {
    let cases = [
        ("cylinder.ram.bore = 80", "did you mean \"80 mm\""),
        ("parameters.lod = '30 kN'", "did you mean `load`"),
        ("ground.PO1 = [0.4, 0.5]", "did you mean `P01`"),
    ];
    for (text, words) in cases {
        assert!(warns(&over("hitch", text).analyze().unwrap(), words), "{text}");
    }
    assert!(!warns(
        &over("hitch", "parameters = { lod = '3 kN', load = 'lod' }").analyze().unwrap(),
        "lod"
    ));
}
