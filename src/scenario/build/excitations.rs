//! How quickly the signals and formulas of time act on the circuit, which the lines' grids must follow.

use crate::hydraulics::Excitation;
use crate::machine::{Foresight, Instant, Machine, Role, Source};
use crate::quantity::{Curve, Signal, Term};

/// A formula is traced at this many times at least, and at most.
const LOOKS: [usize; 2] = [200, 20_000];

/// For each input, the least lag behind which the machine feels it; infinite if it does not.
fn delays(machine: &Machine) -> Vec<f64> {
    let mut delays: Vec<f64> = machine
        .inputs
        .iter()
        .map(|own| if own.role.is_shown() { 0.0 } else { f64::INFINITY })
        .collect();
    let targets = machine.lags.iter().map(|lag| lag.target);
    let read_only = targets.chain(machine.controllers.iter().map(|own| own.target));
    read_only.chain(machine.signals.iter().copied()).for_each(|own| delays[own] = f64::INFINITY);
    for (input, delay) in machine.circuit.devices.iter().flat_map(|device| device.law.inputs()) {
        delays[input] = delay;
    }
    // What depends on time alone is traced as a whole.
    let mut waiting: Vec<usize> = machine.plan.order.clone();
    while let Some(input) = waiting.pop() {
        let lag = if let Source::Lag(own) = machine.inputs[input].source {
            machine.lags[own].time
        } else {
            0.0
        };
        for read in machine.inputs_read_by(input) {
            if !machine.plan.is_timed[input] && delays[input] + lag < delays[read] {
                delays[read] = delays[input] + lag;
                waiting.push(read);
            }
        }
    }
    delays
}

/// The largest parts of a term that depend on time alone.
fn timed_parts<'t>(machine: &Machine, term: &'t Term, parts: &mut Vec<&'t Term>) {
    let slots = term.slots();
    if !slots.iter().all(|&slot| machine.plan.is_timed[slot]) {
        term.parts().for_each(|part| timed_parts(machine, part, parts));
    } else if term.parts().next().is_some() {
        parts.push(term);
    }
}

/// Terms of time as tables, with rows at their switches and close enough to show their swings.
fn trace(machine: &Machine, terms: &[Term], duration: f64) -> Vec<Signal> {
    let (mut now, mut curves) = (Instant::new(machine), vec![Vec::new(); terms.len()]);
    let (mut foresight, hair) = (Foresight::new(&now), 1e-9 * duration);
    let is_switch =
        |&own: &usize| machine.inputs[own].role.is_switch() && machine.plan.is_timed[own];
    let switches: Vec<usize> = machine.plan.order.iter().copied().filter(is_switch).collect();
    let sides = |now: &mut Instant, time: f64| {
        now.set_time(time);
        switches.iter().map(|&own| now.inputs[own].to_bits()).collect::<Vec<_>>()
    };
    // With `is_twin`, a change that is more than slight is a step from the last row.
    let mut note = |now: &Instant, is_twin: bool| {
        for (rows, term) in curves.iter_mut().zip(terms) {
            let (value, rows): (f64, &mut Vec<(f64, f64)>) =
                (term.switched(&|slot| now.inputs[slot]), rows);
            let size =
                rows.iter().rev().take(3).fold(value.abs(), |most, row| most.max(row.1.abs()));
            match rows.last() {
                _ if !value.is_finite() => {}
                Some(&(_, last)) if is_twin && (value - last).abs() <= 1e-4 * size + 1e-12 => {}
                Some(&(time, _)) if is_twin => rows.push((time, value)),
                _ => rows.push((now.time, value)),
            }
        }
    };
    let mut time = 0.0;
    note(&now, false);
    for _ in 0..LOOKS[1] {
        let before = sides(&mut now, time);
        let wanted = (duration / LOOKS[0] as f64).min(now.timetable.longest_step);
        let limit = foresight.as_mut().and_then(|own| own.limit(&now, time, [hair, wanted]).ok());
        let mut ends = [
            time,
            (time + wanted.min(limit.unwrap_or(wanted))).min(now.timetable.corner).min(duration),
        ];
        if sides(&mut now, ends[1]) != before {
            while ends[1] - ends[0] > hair {
                let middle = 0.5 * (ends[0] + ends[1]);
                ends[usize::from(sides(&mut now, middle) != before)] = middle;
            }
        } else {
            ends[0] = ends[1];
        }
        now.set_time(ends[0]);
        note(&now, false);
        time = ends[1];
        if time >= duration {
            break;
        } else if now.timetable.corner <= time {
            now.timetable.turn(&machine.inputs, time, 0.0, &mut now.inputs);
        }
        now.set_time(time);
        note(&now, true);
    }
    let curves =
        curves.into_iter().map(|rows| if rows.is_empty() { vec![(0.0, 0.0)] } else { rows });
    curves.map(|rows| Signal::Linear(Curve { rows })).collect()
}

/// Each signal of time, behind the lag of the valve that it works, itself or through other inputs.
pub fn excitations(machine: &Machine, duration: f64) -> Vec<Excitation> {
    let of_signal = |signal: &Signal, delay: f64| Excitation {
        quickest: signal.quickest_change(duration),
        has_steps: !signal.steps(duration).is_empty(),
        delay,
    };
    let (mut found, mut terms, mut lags) = (Vec::new(), Vec::new(), Vec::new());
    for (index, delay) in delays(machine).into_iter().enumerate().filter(|own| own.1.is_finite()) {
        let input = &machine.inputs[index];
        match &input.source {
            _ if input.role == Role::Kink => {}
            Source::Time(signal) => found.push(of_signal(signal, delay)),
            _ if machine.plan.is_timed[index] => terms.push(Term::Slot(index)),
            Source::Formula(formula) => {
                let mut parts = Vec::new();
                timed_parts(machine, &formula.term, &mut parts);
                terms.extend(parts.into_iter().cloned());
            }
            _ if input.role.is_switch() => {
                found.push(Excitation { quickest: f64::INFINITY, has_steps: true, delay })
            }
            _ => {}
        }
        lags.resize(terms.len(), delay);
    }
    if !terms.is_empty() {
        let traced = trace(machine, &terms, duration);
        found.extend(traced.iter().zip(lags).map(|(signal, delay)| of_signal(signal, delay)));
    }
    found
}
