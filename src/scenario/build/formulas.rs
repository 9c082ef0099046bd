//! The inputs that read channels: formulas and tables `by` one. They are read last, when the
//! machine has its catalogue of channels.

use super::Builder;
use super::named_signals::{owners_in, texts_in};
use super::signals::only_large;
use crate::machine::{
    Catalog, DriveKind, Formula, Gauge, Input, Machine, Origin, Purpose, Role, Source, Switchboard,
    Tap,
};
use crate::quantity::dimension::TIME;
use crate::quantity::{
    self, Bare, Choice, Compiled, Compiler, Dim, Expr, ExprError, Number, Quantity, Scope, Signal,
    Span, Term, parse_formula,
};
use crate::scenario::document::Node;
use crate::scenario::keys::{Bound, Key, Kind, ROOT};
use crate::scenario::parameters::Parameters;
use crate::scenario::reader::Section;
use crate::text::nearest;
use std::collections::HashMap;

/// A longer loop is named in part.
const MOST_NAMED: usize = 12;

/// An input, its signal's own table, and its key.
pub struct Pending<'r> {
    pub input: usize,
    pub section: Section<'r>,
    pub key: Key,
}

pub struct Channels {
    catalog: Catalog,
    /// The inputs that copy channels, by their names.
    copies: HashMap<String, usize>,
}

struct Names<'n> {
    machine: &'n mut Machine,
    parameters: &'n Parameters<'n>,
    channels: &'n mut Channels,
    doubts: Vec<ExprError>,
}

pub fn parse_at(node: &Node) -> Result<Expr, ExprError> {
    let mend = "write for example \"2 kN * sin(2 * pi * 5 Hz * time)\"";
    parse_formula(
        node.text().ok_or(ExprError::new("an expression in quotes is needed here", mend))?,
    )
}

impl Channels {
    /// How a channel is read, and its dimension.
    fn find(&self, machine: &Machine, name: &str) -> Result<(Tap, Dim), ExprError> {
        let probe = match self.catalog.find(name) {
            Ok(probe) => probe.clone(),
            Err(_) => Catalog::new(machine, Purpose::Run).find(name)?.clone(),
        };
        let origin = Origin::of(machine, &probe);
        let dim = match origin {
            Origin::Gauge(Gauge::Input(input)) => machine.inputs[input].dim,
            Origin::Error(input)
                if let Source::Controller(own, _) = machine.inputs[input].source =>
            {
                machine.controllers[own].dim
            }
            Origin::Audit => {
                return Err(ExprError::new(
                    format!(
                        "`{name}` is a total of the energy audit, which cannot act on the machine"
                    ),
                    "read a power or a force instead",
                ));
            }
            _ => probe.dim,
        };
        Ok((Tap { probe, origin }, dim))
    }

    /// The input that has a channel's value.
    fn input(&mut self, machine: &mut Machine, tap: Tap, dim: Dim) -> usize {
        if let Origin::Gauge(Gauge::Input(input)) = tap.origin {
            return input;
        }
        let channel = tap.probe.info.name.clone();
        let input = *self.copies.entry(channel.clone()).or_insert_with(|| {
            let source = if tap.origin == Origin::Time {
                Source::Clock
            } else {
                Source::Channel(tap.into())
            };
            machine.inputs.push(Input { channel, key: "", dim, source, role: Role::Inner });
            machine.inputs.len() - 1
        });
        machine.inputs[input].dim = dim;
        input
    }
}

impl Compiler for Names<'_> {
    fn name(&mut self, name: &str) -> Compiled {
        if !name.contains('.') {
            match self.parameters.value_of(name) {
                Ok(value) => return Ok(quantity::constant(value)),
                Err(_) if name == "time" => {}
                Err(error) if name == "t" || nearest(name, ["time"]).is_some() => {
                    return Err(ExprError::new(error.cause, "did you mean `time`?"));
                }
                Err(error) => return Err(error),
            }
        }
        let (tap, dim) = self.channels.find(self.machine, name)?;
        let input = self.channels.input(self.machine, tap, dim);
        Ok((Term::Slot(input), Quantity::new(f64::NAN, dim)))
    }

    fn doubt(&mut self, doubt: ExprError) {
        self.doubts.push(doubt);
    }
}

/// A share stops at the ends of its travel, and what cannot be negative at zero.
fn kept_within(mut formula: Formula, bound: Bound, dim: Dim) -> Formula {
    let span: Span = formula.term.value(&|_| Span::ALL);
    let (choice, limits) = match bound {
        Bound::Within(low, high) if dim == Dim::default() => (Choice::Clamp, vec![low, high]),
        Bound::Within(0.0, _) | Bound::NotNegative | Bound::Positive => (Choice::Max, vec![0.0]),
        _ => return formula,
    };
    if span.is_lost() || span.low < limits[0] || limits.get(1).is_some_and(|&high| span.high > high)
    {
        let arguments = [formula.term].into_iter().chain(limits.into_iter().map(Term::Constant));
        formula.term = Term::pick(choice, arguments.collect(), dim);
        formula.has_floor = choice == Choice::Max;
    }
    formula
}

impl<'r> Builder<'r> {
    /// Reads all that reads a channel, and plans the order of the inputs.
    pub(super) fn connect(&mut self) {
        let machine = &self.machine;
        let reads = self.pending.len() + machine.signals.len() + machine.controllers.len() > 0;
        if reads && self.reader.is_sound() {
            self.read_pending();
        }
        if self.reader.is_sound() {
            self.machine.make_plan();
        }
        if reads && self.reader.is_sound() {
            self.check_derivatives();
            self.check_motions();
        }
        if reads && self.reader.is_sound() {
            match crate::simulate::plan_rounds(&self.machine) {
                Ok(rounds) => self.machine.plan.rounds = rounds,
                Err(inputs) => self.refuse_loop(&inputs),
            }
        }
    }

    fn read_pending(&mut self) {
        let parts =
            ["signal", "controller"].into_iter().flat_map(|table| self.root.node.entries_of(table));
        let keys = parts
            .flat_map(|part| part.node.entries().iter().map(|own| &own.node).chain([&part.node]));
        let texts = keys.chain(self.pending.iter().map(|own| own.section.node)).flat_map(texts_in);
        let owners = texts.flat_map(owners_in).map(str::to_owned).collect();
        let catalog = Catalog::of_parts(&self.machine, Purpose::Run, Some(owners));
        let channels = &mut Channels { catalog, copies: HashMap::new() };
        self.read_signals_and_controllers(channels);
        let (mut formulas, mut switchboard) = (Vec::new(), Switchboard::default());
        for Pending { input, section, key } in std::mem::take(&mut self.pending) {
            let dim = self.machine.inputs[input].dim;
            let source = match section.node.get("formula") {
                Some(node) => self.read_formula(node, &key, dim, channels),
                None => self.read_table(&section, &key, dim, channels),
            };
            match source.unwrap_or(Source::Time(Signal::Constant(0.0))) {
                Source::Formula(formula) => formulas.push((input, *formula)),
                source => self.machine.inputs[input].source = source,
            }
        }
        // Until it is installed, a formula must not be taken for the clock.
        for (input, _) in &formulas {
            self.machine.inputs[*input].source = Source::Time(Signal::Constant(0.0));
        }
        for (input, formula) in formulas {
            switchboard.install(&mut self.machine, input, formula);
        }
        self.logs.resize(self.machine.inputs.len(), None);
    }

    /// With what is doubtful in it.
    pub(super) fn compile(
        &mut self,
        expr: &Expr,
        channels: &mut Channels,
    ) -> (Compiled, Vec<ExprError>) {
        let (machine, parameters) = (&mut self.machine, &self.reader.parameters);
        let mut names = Names { machine, parameters, channels, doubts: Vec::new() };
        (names.term(expr), names.doubts)
    }

    fn read_formula(
        &mut self,
        node: &Node,
        key: &Key,
        dim: Dim,
        channels: &mut Channels,
    ) -> Option<Source> {
        let reader = self.reader;
        let in_key = |error: &ExprError| format!("`{}`: {}", key.name, error.cause);
        let compiled = parse_at(node).and_then(|expr| {
            let (compiled, doubts) = self.compile(&expr, channels);
            doubts
                .into_iter()
                .for_each(|doubt| reader.warn(&node.place, in_key(&doubt), doubt.mend));
            let (term, quantity) = compiled?;
            let value = if matches!(term, Term::Constant(0.0)) { 0.0 } else { 1.0 };
            let factor = Quantity { value, ..quantity }.as_dim(dim)?;
            Ok((term.scaled(factor), quantity.bare != Bare::No))
        });
        let (term, is_bare) =
            compiled.map_err(|error| reader.fault(&node.place, in_key(&error), error.mend)).ok()?;
        Some(match term {
            Term::Constant(value) if value.is_finite() => {
                let value = reader.bounded(value, &node.place, &only_large(key), dim, is_bare);
                Source::Time(Signal::Constant(value))
            }
            term => {
                let formula = Formula::new(term, node.text()?.trim().to_owned());
                Source::Formula(kept_within(formula, key.bound, dim).into())
            }
        })
    }

    fn read_table(
        &mut self,
        section: &Section,
        key: &Key,
        dim: Dim,
        channels: &mut Channels,
    ) -> Option<Source> {
        let (gauge, by) = self.gauge(section, "by", channels)?;
        let Some(rows) = section.node.get("table") else {
            section.missing("table");
            return None;
        };
        let curve = self.read_rows(rows, key, [by, dim])?;
        let is_time =
            by == TIME && channels.copies.get("time").map(|&own| Gauge::Input(own)) == Some(gauge);
        Some(if is_time {
            Source::Time(Signal::Linear(curve))
        } else {
            Source::Table(gauge, curve)
        })
    }

    /// The channel that a key names, and its dimension.
    pub(super) fn gauge(
        &mut self,
        section: &Section,
        key: &str,
        channels: &mut Channels,
    ) -> Option<(Gauge, Dim)> {
        let found = channels.find(&self.machine, section.text(key)?.trim());
        let (tap, dim) = found.map_err(|error| section.fault(key, error.cause, error.mend)).ok()?;
        Some(match tap.origin {
            Origin::Gauge(gauge) => (gauge, dim),
            _ => (Gauge::Input(channels.input(&mut self.machine, tap, dim)), dim),
        })
    }

    /// A motion's rate is needed too, and a position's acceleration.
    fn check_motions(&self) {
        let machine = &self.machine;
        let drives =
            machine.drives.iter().filter(|own| !matches!(own.kind, DriveKind::Characteristic(_)));
        let motions = drives.map(|own| (own.input, matches!(own.kind, DriveKind::Position)));
        for (input, is_position) in
            motions.chain(machine.contacts.iter().map(|own| (own.advance, false)))
        {
            let key = machine.inputs[input].key;
            let (cause, mend) = match machine.unrated_behind(input) {
                _ if is_position && !machine.plan.is_timed[input] => (
                    format!("`{key}` can depend on time only"),
                    "write [[time, value], ...] or a formula of `time`, or prescribe the `velocity`",
                ),
                Some(_) => (
                    format!(
                        "`{key}` can depend on time, on positions and on signals with a `lag` only, since its rate is needed"
                    ),
                    "read any other channel through a [signal] with a `lag`",
                ),
                None => continue,
            };
            self.fault_in_input(input, cause, mend);
        }
    }

    fn refuse_loop(&self, inputs: &[usize]) {
        let inputs = inputs.iter().map(|&input| (input, &self.machine.inputs[input]));
        let named = inputs
            .filter(|(_, own)| own.role.is_shown() || matches!(own.source, Source::Channel(_)));
        let Some((first, own)) = named.clone().find(|(_, own)| own.role.is_shown()) else { return };
        let mut names: Vec<String> = named.map(|(_, own)| format!("`{}`", own.channel)).collect();
        if names.len() > MOST_NAMED {
            names.splice(MOST_NAMED / 2..names.len() - MOST_NAMED / 2, ["..".to_owned()]);
        }
        names.push(names[0].clone());
        let cause = format!(
            "`{}` needs its own result at the same instant, in the loop {}",
            own.channel,
            names.join(" <- ")
        );
        self.fault_in_input(
            first,
            cause,
            "put a [signal] with a `lag` in the loop, or give a spool or a pump in it a `lag`",
        );
    }

    fn fault_in_input(&self, input: usize, cause: String, mend: &str) {
        let Input { channel, key, .. } = &self.machine.inputs[input];
        let name = channel.split('.').next().unwrap_or_default();
        let mut tables = ROOT.keys.iter().filter(|table| matches!(table.kind, Kind::Named(_)));
        let part = tables.find_map(|table| self.root.node.get(table.name)?.entry(name));
        let place = part.map(|part| part.node.get(key).map_or(&part.place, |node| &node.place));
        self.reader.fault(place.unwrap_or(self.root.place), cause, mend);
    }
}
