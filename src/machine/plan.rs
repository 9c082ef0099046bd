//! The order in which the inputs follow from one another, and what each depends on.

use super::{DriveKind, Gauge, LagStart, Machine, Needs, Origin, Source};
use crate::hydraulics::NodeKind;

#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// The inputs that are worked out, each after those that it reads.
    pub order: Vec<usize>,
    /// For each input: whether it depends on time alone, and whether its rate is needed.
    pub is_timed: Vec<bool>,
    pub is_rated: Vec<bool>,
    /// The inputs that copy a flow or a force, and what those channels need.
    pub late: Vec<usize>,
    pub late_needs: Needs,
    pub rounds: Rounds,
    /// Whether a prescribed motion or a surface is worked out, and whether a speed is from the state.
    pub works_out_motion: bool,
    pub leads_speed: bool,
}

/// What it takes to bring the late inputs up to date within one evaluation.
#[derive(Clone, Debug, Default)]
pub struct Rounds {
    /// How often they must be read, and after how many of these readings the flows and forces must
    /// be worked out again.
    pub readings: usize,
    pub passes: usize,
    /// Those that a controller measures and changes at once, so that they must be solved for.
    pub solved: Vec<usize>,
}

impl Machine {
    pub fn input_worked_by(&self, controller: usize) -> Option<usize> {
        let is_worked =
            |source: &Source| matches!(*source, Source::Controller(own, _) if own == controller);
        self.inputs.iter().position(|input| is_worked(&input.source))
    }

    /// The input that a gauge is, or that sets it.
    fn input_behind(&self, gauge: Gauge) -> Option<usize> {
        match gauge {
            Gauge::Input(input) => Some(input),
            Gauge::Pressure(node) => match self.circuit.nodes[node].kind {
                NodeKind::Source(input) => Some(input),
                _ => None,
            },
            _ => None,
        }
    }

    /// The inputs that one reads directly, if only through a lag.
    pub fn inputs_read_by(&self, input: usize) -> Vec<usize> {
        match &self.inputs[input].source {
            Source::Time(_) | Source::Clock => Vec::new(),
            Source::Table(gauge, _) => self.input_behind(*gauge).into_iter().collect(),
            Source::Controller(index, _) => {
                let own = &self.controllers[*index];
                self.input_behind(own.measure).into_iter().chain([own.target]).collect()
            }
            Source::Formula(formula) => formula.term.slots(),
            Source::Lag(index) => vec![self.lags[*index].target],
            Source::Channel(tap) => match tap.origin {
                Origin::Gauge(gauge) => self.input_behind(gauge).into_iter().collect(),
                Origin::Error(read) | Origin::Elastic(_, Some(read)) => vec![read],
                _ => Vec::new(),
            },
        }
    }

    /// These inputs and all that they read. What is read by one that is not `open` is left out.
    pub fn inputs_behind(
        &self,
        inputs: impl IntoIterator<Item = usize>,
        open: impl Fn(usize) -> bool,
    ) -> Vec<usize> {
        let (mut found, mut is_found) = (Vec::new(), vec![false; self.inputs.len()]);
        let mut waiting: Vec<usize> = inputs.into_iter().collect();
        while let Some(input) = waiting.pop() {
            if !std::mem::replace(&mut is_found[input], true) {
                found.push(input);
                if open(input) {
                    waiting.extend(self.inputs_read_by(input));
                }
            }
        }
        found
    }

    /// The inputs whose rates go into that of this one. A lag's rate follows from values alone, and
    /// a switch has none.
    pub fn rates_behind(&self, input: usize) -> Vec<usize> {
        self.inputs_behind([input], |own| {
            let own = &self.inputs[own];
            !own.role.is_switch() && !matches!(own.source, Source::Lag(_))
        })
    }

    /// One of those whose rate in time is not known, as a pressure's or a speed's.
    pub fn unrated_behind(&self, input: usize) -> Option<usize> {
        self.rates_behind(input).into_iter().find(|&own| match &self.inputs[own].source {
            Source::Table(gauge, _) => !gauge.has_rate() && !self.inputs[own].role.is_switch(),
            Source::Channel(tap) => !matches!(tap.origin, Origin::Gauge(own) if own.has_rate()),
            Source::Controller(..) => true,
            _ => false,
        })
    }

    /// The inputs that prescribe a motion, of a mechanism or of a surface.
    fn motions(&self) -> impl Iterator<Item = usize> {
        let drives =
            self.drives.iter().filter(|own| !matches!(own.kind, DriveKind::Characteristic(_)));
        drives.map(|drive| drive.input).chain(self.contacts.iter().map(|own| own.advance))
    }

    /// Once all inputs have their sources. The plan's rounds are left to whoever knows the wiring.
    pub fn make_plan(&mut self) {
        let mut plan = Plan { is_rated: vec![false; self.inputs.len()], ..Plan::default() };
        let is_worked_out = |&input: &usize| !matches!(self.inputs[input].source, Source::Time(_));
        let measures = self.controllers.iter().filter(|own| own.derivative_time > 0.0);
        let rated = measures.filter_map(|own| self.input_behind(own.measure)).chain(self.motions());
        for input in rated.filter(is_worked_out).flat_map(|input| self.rates_behind(input)) {
            plan.is_rated[input] = true;
        }
        plan.works_out_motion = self.motions().any(|input| is_worked_out(&input));
        for (index, input) in self.inputs.iter().enumerate() {
            if let Source::Channel(tap) = &input.source
                && tap.origin.is_late()
            {
                plan.late.push(index);
                plan.late_needs = plan.late_needs.and(tap.probe.needs);
            }
        }
        self.plan = plan;
        self.open_lagged_loops();
        self.plan.order = self.ordered_inputs();
        self.plan.is_timed = self.inputs.iter().map(|own| own.source.is_time()).collect();
        for &input in &self.plan.order {
            let reads_inputs = matches!(
                self.inputs[input].source,
                Source::Clock | Source::Formula(_) | Source::Table(Gauge::Input(_), _)
            );
            self.plan.is_timed[input] = reads_inputs
                && self.inputs_read_by(input).iter().all(|&own| self.plan.is_timed[own]);
        }
        self.plan.leads_speed = self.drives.iter().any(|own| {
            matches!(own.kind, DriveKind::Flow | DriveKind::Velocity)
                && !self.plan.is_timed[own.input]
        });
    }

    /// Whether an input must come after those that it reads.
    fn waits(&self, input: usize) -> bool {
        match &self.inputs[input].source {
            Source::Lag(lag) => {
                self.lags[*lag].start == LagStart::Follows || self.plan.is_rated[input]
            }
            Source::Channel(tap) => !tap.origin.is_late(),
            _ => true,
        }
    }

    /// A lag that feeds itself cannot simply take its input's first value.
    fn open_lagged_loops(&mut self) {
        for index in 0..self.lags.len() {
            let lag = &self.lags[index];
            if lag.start == LagStart::Follows
                && self.inputs_behind([lag.target], |own| self.waits(own)).contains(&lag.output)
            {
                self.lags[index].start = LagStart::Sought;
            }
        }
    }

    /// Depth first, with a list of its own, so that a long chain needs no stack.
    fn ordered_inputs(&self) -> Vec<usize> {
        let mut is_met: Vec<bool> = self.inputs.iter().map(|own| own.source.is_time()).collect();
        let mut waiting: Vec<(usize, bool)> =
            (0..is_met.len()).rev().map(|own| (own, false)).collect();
        let mut order = Vec::new();
        while let Some((input, is_ready)) = waiting.pop() {
            if is_ready {
                order.push(input);
            } else if !std::mem::replace(&mut is_met[input], true) {
                waiting.push((input, true));
                if self.waits(input) {
                    waiting.extend(self.inputs_read_by(input).into_iter().map(|own| (own, false)));
                }
            }
        }
        order
    }

    /// A channel behind an input that only a run knows: anything of the circuit or of the balance.
    pub fn dynamic_channel_behind(&self, input: usize) -> Option<String> {
        self.inputs_behind([input], |_| true).into_iter().find_map(|own| {
            let own = &self.inputs[own];
            let is_dynamic = match &own.source {
                Source::Table(Gauge::Pressure(node), _) => {
                    return Some(format!("{}.pressure", self.circuit.nodes[*node].name));
                }
                Source::Channel(tap) => match tap.origin {
                    Origin::Gauge(gauge) => matches!(gauge, Gauge::Pressure(_)),
                    Origin::Place(_) | Origin::Motion(_) | Origin::Elastic(..) => false,
                    _ => true,
                },
                source => matches!(source, Source::Controller(..)),
            };
            is_dynamic.then(|| own.channel.clone())
        })
    }

    /// The inputs of an analysis: forces, torques, stages, and the signals that depend on positions alone.
    pub fn static_inputs(&self) -> Vec<usize> {
        let reads_speed = |own: &usize| matches!(&self.inputs[*own].source, Source::Channel(tap) if matches!(tap.origin, Origin::Motion(_)));
        let is_static = |&input: &usize| {
            self.dynamic_channel_behind(input).is_none()
                && !self.inputs_behind([input], |_| true).iter().any(reads_speed)
        };
        let signals = self.signals.iter().copied().filter(is_static);
        self.load_inputs().chain(self.stage_inputs()).chain(signals).collect()
    }

    /// The inputs that are forces or torques.
    pub fn load_inputs(&self) -> impl Iterator<Item = usize> {
        let forces = self.forces.iter().flat_map(|force| [force.x, force.y]);
        forces.chain(self.torques.iter().map(|torque| torque.value))
    }
}
