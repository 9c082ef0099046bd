//! Gives each corner and step of a formula a switch, which is a table with one step.
//!
//! The solver then treats it as any table: it keeps the formula on one side until it has located
//! the crossing, and it may slide along it. A switch on a straight line of time is a corner in time.

use super::{Formula, Gauge, Input, Machine, Origin, Role, Source};
use crate::hydraulics::NodeKind;
use crate::quantity::dimension::NONE;
use crate::quantity::{Curve, Dim, Operator, Pick, Signal, Term};
use std::collections::HashMap;

/// The inputs that formulas have been given, by their sources, so that like switches are one.
#[derive(Default)]
pub struct Switchboard {
    known: HashMap<String, usize>,
    /// The input whose formula is being taken apart.
    owner: usize,
}

/// `sign · (input - at)` is above zero on a switch's upper side.
struct Threshold {
    input: usize,
    at: f64,
    sign: f64,
}

impl Switchboard {
    /// Makes a term, whose slots are inputs, the source of the input `owner`.
    pub fn install(&mut self, machine: &mut Machine, owner: usize, mut formula: Formula) {
        self.owner = owner;
        self.add_switches(machine, &mut formula.term);
        machine.inputs[owner].source = Source::Formula(formula.into());
    }

    fn add(&mut self, machine: &mut Machine, source: Source, dim: Dim, role: Role) -> usize {
        *self.known.entry(format!("{source:?}{role:?}")).or_insert_with(|| {
            let Input { channel, key, .. } = &machine.inputs[self.owner];
            machine.inputs.push(Input { channel: channel.clone(), key, dim, source, role });
            machine.inputs.len() - 1
        })
    }

    fn add_switches(&mut self, machine: &mut Machine, term: &mut Term) {
        term.parts_mut().for_each(|part| self.add_switches(machine, part));
        let Term::Pick(pick) = term else { return };
        for &(left, right) in pick.choice.tests() {
            let right = right.map_or(Term::Constant(0.0), |own| pick.arguments[own].clone());
            let threshold =
                self.threshold(machine, [pick.arguments[left].clone(), right], pick.dim);
            let switch = self.switch(machine, threshold, pick);
            pick.switches.push(switch);
        }
    }

    fn threshold(&mut self, machine: &mut Machine, sides: [Term; 2], dim: Dim) -> Threshold {
        let [left, right] = sides;
        let margin = left.clone().then(Operator::Subtract, right.clone());
        if let Some(line) = margin.straight().filter(|line| line.slope.is_normal())
            && let (Some(input), at) = (line.slot, -line.offset / line.slope)
            && at.is_finite()
        {
            return Threshold { input, at: at + 0.0, sign: line.slope.signum() };
        }
        let inner = |term: Term| Source::Formula(Formula::new(term, String::new()).into());
        let (term, at, sign) = match (left, right) {
            (term, Term::Constant(at)) if at.is_finite() => (term, at, 1.0),
            (Term::Constant(at), term) if at.is_finite() => (term, at, -1.0),
            // `a > b` and `b > a` read one difference.
            (left, right) if format!("{left:?}") > format!("{right:?}") => {
                (right.then(Operator::Subtract, left), 0.0, -1.0)
            }
            _ => (margin, 0.0, 1.0),
        };
        Threshold { input: self.add(machine, inner(term), dim, Role::Inner), at, sign }
    }

    fn switch(&mut self, machine: &mut Machine, threshold: Threshold, pick: &Pick) -> usize {
        let (Threshold { input, at, sign }, tie) = (threshold, pick.choice.tie());
        let [before, after] = [sign < 0.0, sign > 0.0].map(f64::from);
        let step = |at: f64, before: f64| Curve { rows: vec![(at, before), (at, after)] };
        let is_junction = |gauge: Gauge| matches!(gauge, Gauge::Pressure(node) if matches!(machine.circuit.nodes[node].kind, NodeKind::Junction { .. }));
        let source = match (&machine.inputs[input].source, tie) {
            // The start is worked out at t = 0 itself, where `time > 0` does not hold yet.
            (Source::Clock, Some(tie)) if at == 0.0 => {
                Source::Time(Signal::Linear(step(f64::MIN_POSITIVE, tie)))
            }
            (Source::Clock, _) => Source::Time(Signal::Linear(step(at, before))),
            (Source::Channel(tap), _)
                if let Origin::Gauge(gauge) = tap.origin
                    && !is_junction(gauge) =>
            {
                Source::Table(gauge, step(at, before))
            }
            _ => Source::Table(Gauge::Input(input), step(at, before)),
        };
        self.add(machine, source, NONE, tie.map_or(Role::Kink, |tie| Role::Jump { tie }))
    }
}
