//! The face of ten roof supports, against its valves' laws and the balance of its oil.

use crate::common::*;
use hydrolink::Results;
use std::f64::consts::PI;
use std::sync::LazyLock;

static FACE: LazyLock<Results> = LazyLock::new(|| finish(&shipped("support-face")));

/// Of one support's two legs.
const AREA: f64 = 2.0 * PI * 0.125 * 0.125;
const BULK_MODULUS: f64 = 1.9e9;
const BURST_TIME: f64 = 2.0;
/// The pump stops at 32 MPa, and a lock takes 0.2 MPa to open.
const SET_PRESSURE: f64 = 31.8e6;

fn channel(name: &str) -> &'static [f64] {
    FACE.channel(name).unwrap()
}

fn change(name: &str) -> f64 {
    last(&FACE, name) - channel(name)[0]
}

fn integral(name: &str) -> f64 {
    let pieces = channel("time").windows(2).zip(channel(name).windows(2));
    pieces.map(|(time, value)| (time[1] - time[0]) * (value[0] + value[1]) / 2.0).sum()
}

#[test]
fn the_pump_sets_every_support_against_the_roof() {
    assert!(FACE.warnings().is_empty(), "{:?}", FACE.warnings());
    let depth = (SET_PRESSURE * AREA - 5000.0 * 9.80665) / 200e6;
    for support in 1..=10 {
        assert_near(at(&FACE, &format!("U{support}.pressure"), BURST_TIME), SET_PRESSURE, 1e-2);
        assert_near(at(&FACE, &format!("leg{support}.length"), BURST_TIME) - 2.29, depth, 1e-2);
    }
}

#[test]
fn the_struck_support_yields_at_the_pressure_that_passes_its_swept_flow() {
    // At the peak the oil is not being compressed, so the valve passes all that the legs sweep.
    let peak = largest(channel("U5.pressure"));
    let sample = channel("U5.pressure").iter().position(|&pressure| pressure == peak).unwrap();
    let passed = 2000.0 / 60e3 * (peak - 40e6) / 8e6 * (peak / 48e6).sqrt();
    assert!((42e6..48e6).contains(&peak), "{peak}");
    assert_near(-AREA * channel("leg5.velocity")[sample], passed, 5e-3);
}

#[test]
fn the_other_supports_hold_while_the_line_sets_it_again() {
    let burst = channel("time").partition_point(|&time| time < BURST_TIME);
    assert!(at(&FACE, "P5.pressure", 2.55) < SET_PRESSURE - 0.5e6, "the line is not drawn on");
    assert_near(last(&FACE, "U5.pressure"), SET_PRESSURE, 1e-2);
    for support in (1..=10).filter(|&support| support != 5) {
        let lengths = &channel(&format!("leg{support}.length"))[burst..];
        assert!(lengths.iter().all(|length| *length > lengths[0] - 1e-6), "{support} sinks");
        assert_eq!(largest(channel(&format!("yield{support}.flow"))), 0.0);
    }
}

#[test]
fn the_pumped_oil_is_swept_compressed_or_spilt() {
    let mut stored = 10e-3 / BULK_MODULUS * change("P0.pressure");
    for support in 1..=10 {
        let under_legs = 4e-3 + AREA * (2.3 - 1.75);
        stored += AREA * change(&format!("leg{support}.length"));
        stored += under_legs / BULK_MODULUS * change(&format!("U{support}.pressure"));
        let hose = PI * 0.02 * 0.02 * if support == 1 { 100.0 } else { 2.0 };
        let ends = [support - 1, support].map(|node| change(&format!("P{node}.pressure")));
        stored += hose * (1.0 / BULK_MODULUS + 0.06e-8) * (ends[0] + ends[1]) / 2.0;
    }
    assert_near(stored + integral("yield5.flow"), integral("station.flow"), 1e-2);
}
