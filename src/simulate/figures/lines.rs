//! Each line's peak, trough, wave speed and Joukowsky's rise.

use super::spikes::{Lasting, half_width};
use crate::hydraulics::{Fluid, Line, NodeKind, Wave};
use crate::machine::Instant;
use crate::quantity::ATMOSPHERE;
use crate::results::{LineFigures, Summary};

struct Record {
    lasting: Lasting,
    /// The tick up to which `lasting` is known.
    seen_to: f64,
    /// The integral over time of the mean of its ends' pressures.
    pressure_integral: f64,
}

pub struct Lines {
    records: Vec<Record>,
    /// Whether the liquid has parted anywhere in a line or at its end.
    pub have_parted: bool,
    time: f64,
}

fn waves<'n>(now: &'n Instant) -> impl Iterator<Item = &'n Wave> {
    now.flows.lines.iter().map(|line| &line.wave)
}

fn highest(wave: &Wave) -> f64 {
    wave.extremes[1]
}

/// The speed of a wave that raises the pressure by `rise`, with the free air that it compresses.
/// For a small rise this is Wood's formula.
fn wave_speed(line: &Line, fluid: &Fluid, pressure: f64, rise: f64) -> f64 {
    let absolute = (pressure + ATMOSPHERE).max(fluid.vapour_pressure).max(1.0);
    // Air is lumped at the inner points.
    let air = if line.reaches > 1 { fluid.air } else { 0.0 };
    let softness = air * ATMOSPHERE / (absolute * (absolute + rise));
    let speed = line.ringing_speed();
    speed / (1.0 + fluid.density * speed.powi(2) * softness).sqrt()
}

impl Lines {
    pub fn new(now: &Instant) -> Self {
        let record = |_| Record { lasting: Lasting::NONE, seen_to: 0.0, pressure_integral: 0.0 };
        Self { records: waves(now).map(record).collect(), have_parted: false, time: 0.0 }
    }

    pub fn follow(&mut self, now: &Instant, [from, to]: [f64; 2]) {
        let (circuit, flows) = (&now.machine.circuit, &now.flows);
        let boils = |node: &usize| {
            flows.cavitating[*node]
                && matches!(circuit.nodes[*node].kind, NodeKind::Junction { .. })
        };
        let has_cavity =
            |(line, wave): (&Line, &Wave)| wave.cavity > 0.0 || line.ends.iter().any(boils);
        if !self.have_parted && circuit.lines.iter().zip(waves(now)).any(has_cavity) {
            self.have_parted = true;
            for (record, wave) in self.records.iter_mut().zip(waves(now)) {
                record.lasting.raise(highest(wave), from);
            }
        }
        for ((line, wave), record) in circuit.lines.iter().zip(waves(now)).zip(&mut self.records) {
            let (pressures, last) = (&wave.pressures, line.reaches);
            record.pressure_integral += 0.5 * (pressures[0] + pressures[last]) * (to - from);
            if !self.have_parted
                || std::mem::replace(&mut record.seen_to, wave.time_of(1)) == wave.time_of(1)
            {
                continue;
            }
            // A wave that an end reflects goes on in the mirror.
            let half = half_width(line).min(last);
            for point in (0..=last)
                .filter(|&point| pressures[point] > record.lasting.peak)
                .collect::<Vec<_>>()
            {
                let mirrored =
                    |offset: usize| last - (point + offset).abs_diff(half).abs_diff(last);
                record.lasting.raise_to_median(
                    (0..=2 * half).map(|offset| pressures[mirrored(offset)]),
                    from,
                );
            }
        }
        self.time = to;
    }

    /// After the nodes' figures.
    pub fn conclude(self, now: &Instant, summary: &mut Summary) {
        let (circuit, fluid) = (&now.machine.circuit, &now.machine.circuit.fluid);
        for ((line, wave), mut record) in circuit.lines.iter().zip(waves(now)).zip(self.records) {
            let mean = if self.time > 0.0 {
                record.pressure_integral / self.time
            } else {
                wave.pressures[0]
            };
            let (speed, flow_speed) =
                (wave_speed(line, fluid, mean, 0.0), wave.fastest_flow / line.area());
            let rise = |rise: f64| fluid.density * wave_speed(line, fluid, mean, rise) * flow_speed;
            let is_an_end =
                |node: &str| line.ends.iter().any(|&end| circuit.nodes[end].name == node);
            for end in
                summary.pressures.iter().filter(|end| self.have_parted && is_an_end(&end.node))
            {
                record.lasting.raise(end.peak, end.peak_time);
            }
            // While a line is lumped, only its nodes are watched between the steps.
            let ends = summary
                .pressures
                .iter()
                .filter(|end| !line.states.is_empty() && is_an_end(&end.node));
            let [lowest, peak] = ends.fold(wave.extremes, |[least, most], end| {
                [least.min(end.trough), most.max(end.peak)]
            });
            let doubt = record.lasting.doubt(highest(wave), &format!("line `{}`", line.name));
            summary.lines.push(LineFigures {
                line: line.name.clone(),
                reaches: line.reaches,
                time_step: line.tick(),
                wave_speed: speed,
                period: 4.0 * line.length / speed,
                joukowsky: (0..60).fold(0.0, |last, _| rise(last)),
                peak: if doubt.is_some() { record.lasting.peak } else { peak },
                trough: lowest.max(fluid.floor()),
            });
            summary.warnings.extend(doubt);
        }
    }
}
