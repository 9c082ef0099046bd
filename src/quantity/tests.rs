use super::dimension::*;
use super::*;

struct Known;

impl Scope for Known {
    fn value_of(&self, name: &str) -> Result<Quantity, ExprError> {
        match name {
            "L" | "R2" | "r" | "RPM" => Ok(Quantity::new(3.0, LENGTH)),
            "plain" => Ok(Quantity::bare(0.5, Bare::Parameter)),
            _ => Err(ExprError::new("unknown", "")),
        }
    }
}

fn value(text: &str, dim: Dim) -> Result<f64, ExprError> {
    evaluate(&parse(text)?, &Known)?.as_dim(dim)
}

#[test]
fn values_match_published_conversion_factors() {
    let cases = [
        ("2 L", VOLUME, 2e-3),
        ("2 * L", LENGTH, 6.0),
        ("2 m*R2", AREA, 6.0),
        ("0.4 lbf*s^2*in", INERTIA, 0.4 * 0.112_984_829),
        ("1 psi", PRESSURE, 6_894.757_293),
        ("20 cm^3/rev * 1500 rpm", FLOW, 5e-4),
        ("1 gpm", FLOW, 6.309_019_64e-5),
        ("60 rpm", ANGULAR_SPEED, std::f64::consts::TAU),
        ("46 cSt", VISCOSITY, 46e-6),
        ("1 kgf/cm2", PRESSURE, 98066.5),
        ("20 kN/(m/s)", DAMPING, 2e4),
        ("5 1/s", FREQUENCY, 5.0),
        ("-2^2", NONE, -4.0),
        ("2^3^2", NONE, 512.0),
        ("sqrt((3 m)^2 + 16 m^2)", LENGTH, 5.0),
        ("L * sin(30 deg)", LENGTH, 1.5),
        ("L * 2 rad", LENGTH, 6.0),
        ("atan2(1,1)", ANGLE, std::f64::consts::FRAC_PI_4),
        ("plain + 100 mm", LENGTH, 0.6),
        ("27,5 kN", FORCE, 27500.0),
        ("0,125 m", LENGTH, 0.125),
        ("1\u{a0}250,5\u{202f}мм", LENGTH, 1.2505),
        ("20ms", TIME, 0.02),
        ("−180°", ANGLE, -std::f64::consts::PI),
        ("0.3 kg·m²", INERTIA, 0.3),
        ("60 л/мин", FLOW, 1e-3),
        ("17,5 МПа", PRESSURE, 17.5e6),
        ("84 %", NONE, 0.84),
        ("2,1·10¹¹", PRESSURE, 2.1e11),
        ("８０ｍｍ", LENGTH, 0.08),
        ("40 mPa*s", DYNAMIC_VISCOSITY, 0.04),
    ];
    for (text, dim, expected) in cases {
        let found = value(text, dim).unwrap_or_else(|e| panic!("{text}: {e:?}"));
        assert!((found / expected - 1.0).abs() < 1e-8, "{text}: {found}");
    }
}

#[test]
fn values_are_read_as_on_a_data_sheet() {
    let (speed, psi) = (25.0 * std::f64::consts::TAU, 6_894.757_293);
    let speeds = ["1/min", "min^-1", "min⁻¹", "min-1", "r/min", "U/min", "tr/min", "RPM", "мин⁻¹"];
    for unit in speeds {
        assert!((value(&format!("1500 {unit}"), ANGULAR_SPEED).unwrap() - speed).abs() < 1e-9);
        let flow = value(&format!("20 cm^3/rev * 1500 {unit} - 6 LPM"), FLOW).unwrap();
        assert!((flow - 4e-4).abs() < 1e-15, "{unit}");
    }
    let cases = [
        ("1000 rpm + 500 1/min", ANGULAR_SPEED, speed),
        ("-(3000 1/min) / 2", ANGULAR_SPEED, -speed),
        ("1 GPM", FLOW, 6.309_019_64e-5),
        ("1 GPM/PSI", CONDUCTANCE, 6.309_019_64e-5 / psi),
        ("2 PSI + 1 psig", PRESSURE, 3.0 * psi),
        ("100 psia", PRESSURE, 100.0 * psi - 101_325.0),
        ("3 bara + 1 bar", PRESSURE, 298_675.0),
        ("3 bar(a) - 1 bar abs", PRESSURE, 2e5),
        ("2 * 3 MPaG", PRESSURE, 6e6),
        ("1/2 in", LENGTH, 0.0127),
        ("1/2\"", LENGTH, 0.0127),
        ("2 3/4 in - 1-1/4 in + ½ in", LENGTH, 0.0508),
        ("2 * 3/8 in + 1¼ in", LENGTH, 0.0508),
        ("pi/4 * (1/2 in)^2", AREA, 1.266_768_698e-4),
        ("3/4 L", VOLUME, 7.5e-4),
        ("1/2 s", TIME, 0.5),
        // Where the plain reading fits, it holds.
        ("120 1/min", FREQUENCY, 2.0),
        ("20 cm^3 * 1500 1/min", FLOW, 5e-4),
        ("1/2 s", FREQUENCY, 0.5),
        ("1/2 in", NONE.over(LENGTH), 1.0 / 0.0508),
        ("1/5 mm", NONE.over(LENGTH), 200.0),
        ("L/2/4 in", NONE, 1.5 / 0.1016),
        ("2 min-1 s", TIME, 119.0),
        ("1-1/2", NONE, 0.5),
        ("2 N*r + 1 N*RPM + 1 N*(RPM)", TORQUE, 12.0),
    ];
    for (text, dim, expected) in cases {
        let found = value(text, dim).unwrap_or_else(|e| panic!("{text}: {e:?}"));
        assert!((found / expected - 1.0).abs() < 1e-8, "{text}: {found}");
    }
    for (text, dim) in [("500 lb", FORCE), ("50 lb*ft", TORQUE), ("1 kN + 5 lbs", FORCE)] {
        assert!(value(text, dim).unwrap_err().mend.contains("lbf"), "{text}");
    }
}

#[test]
fn a_value_reads_back_from_its_text() {
    for text in ["1450 1/min", "3 barg", "0.1 mm", "7"] {
        let read = |text: &str| evaluate(&parse(text).unwrap(), &()).unwrap();
        assert_eq!(read(&read(text).to_text()), read(text));
    }
}

#[test]
fn doubtful_values_are_refused_with_their_cause() {
    let cases = [
        ("1,250 mm", LENGTH, "ambiguous"),
        ("17 mPa", PRESSURE, "milli"),
        ("17 mPa*2", PRESSURE, "milli"),
        ("1 L/min/mPa", CONDUCTANCE, "milli"),
        ("2 1/2 * L", LENGTH, "mixed fraction"),
        ("2 5/4 in", LENGTH, "mixed fraction"),
        ("25 1/s", ANGULAR_SPEED, "a frequency"),
        ("-5 psia", PRESSURE, "cannot be negative"),
        ("2 * 15 psia", PRESSURE, "cannot be scaled"),
        ("1 bara + 2 bara", PRESSURE, "cannot be added"),
        ("17 mPaG", PRESSURE, "milli"),
        ("20 cm^3 * 1500 rpm", FLOW, "a volume times an angular speed"),
        ("20 cm^3 * 1500 rpm - 1 L/min", FLOW, "a volume times an angular speed"),
        ("30", ANGLE, "must say its unit"),
        ("sin(30)", NONE, "must say its unit"),
        ("100 mm + 5", LENGTH, "cannot be added"),
        ("5 kg", FORCE, "a mass"),
        ("25 Hz", ANGULAR_SPEED, "a frequency"),
        ("1 / 0", NONE, "finite"),
        ("5 Mpa", PRESSURE, "unknown unit"),
        ("(1", NONE, "closing bracket"),
    ];
    for (text, dim, cause) in cases {
        let error = value(text, dim).expect_err(text);
        assert!(error.cause.contains(cause), "{text}: {}", error.cause);
    }
    assert!(parse(&"(".repeat(1000)).is_err());
}

#[test]
fn every_si_unit_reads_back_as_its_dimension() {
    for dim in [PRESSURE, CONDUCTANCE, ANGLE.over(LENGTH), NONE.over(AREA), MASS.over(LENGTH)] {
        assert_eq!(parse_unit(&dim.si_unit()), Ok((1.0, dim)));
    }
}

#[test]
fn a_repeated_time_is_a_step() {
    let signal = Signal::Linear(Curve { rows: vec![(1.0, 0.0), (2.0, 4.0), (2.0, 9.0)] });
    assert_eq!(signal.piece_from(0.0).value(0.5), 0.0);
    assert_eq!(signal.piece_from(1.0).value(2.0), 4.0);
    assert_eq!(signal.piece_from(2.0).value(2.0), 9.0);
}

/// The times of a table's corners, once its idle rows are left out.
fn corners(mut signal: Signal) -> Vec<f64> {
    signal.keep_only_corners();
    let next = |&time: &f64| Some(signal.piece_from(time).end).filter(|end| end.is_finite());
    std::iter::successors(next(&-1.0), next).collect()
}

#[test]
fn rows_on_a_straight_line_are_no_corners() {
    let shape =
        |time: f64| 0.3 + 0.7 * (time.clamp(10.0, 60.0) - 10.0) - 1.1 * (time - 80.0).max(0.0);
    let rows = (0..=100_000).map(|row| f64::from(row) / 1000.0).map(|time| (time, shape(time)));
    let table = Signal::Linear(Curve { rows: rows.collect() });
    assert_eq!(corners(table), [10.0, 60.0, 80.0, 100.0]);

    let rows =
        vec![(0.0, 0.0), (1.0, 1.0), (2.0, 2.0), (2.0, 2.0), (2.0, 5.0), (3.0, 5.0), (4.0, 5.0)];
    assert_eq!(corners(Signal::Linear(Curve { rows: rows.clone() })), [0.0, 2.0]);
    assert_eq!(corners(Signal::Smooth(Curve { rows })), [0.0, 1.0, 2.0]);
    assert!(corners(Signal::Linear(Curve { rows: vec![(1.0, 3.0), (2.0, 3.0)] })).is_empty());
}

#[test]
fn leaving_out_rows_flattens_neither_a_gentle_curve_nor_a_faint_pulse() {
    // Each row of the parabola is within rounding of the line between its two neighbours.
    let times = (0..=100_000).map(|row| f64::from(row) / 1e5);
    let mut rows: Vec<(f64, f64)> = times.map(|time| (time, 1.0 + 1e-3 * time * time)).collect();
    rows[777].1 += 1e-10;
    let mut signal = Signal::Linear(Curve { rows: rows.clone() });
    signal.keep_only_corners();
    for (time, value) in rows {
        assert!((signal.piece_from(time).value(time) - value).abs() < 1.1e-12, "at {time}");
    }
}
