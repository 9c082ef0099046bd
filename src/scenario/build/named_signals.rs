//! `[signal]` tables. Nothing says what dimension they have, so each takes that of its value, and
//! they and the controllers are read in the order in which they name one another.

use super::Builder;
use super::formulas::{Channels, parse_at};
use crate::machine::{Lag, LagStart, Source};
use crate::quantity::dimension::NONE;
use crate::quantity::{Bare, Dim, Expr, Operator};
use crate::scenario::document::{Node, Value};
use crate::scenario::index::Index;
use crate::scenario::keys::SIGNAL;
use crate::scenario::parameters::gather_names;
use crate::scenario::reader::Section;
use std::collections::HashSet;

/// The parts whose channels a text may name.
pub fn owners_in(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|c: char| !(c.is_alphanumeric() || c == '_' || c == '.'));
    words.chain([text.trim()]).filter_map(|word| word.split('.').next())
}

/// The texts of a signal or of a controller that name channels.
pub fn texts_in(node: &Node) -> impl Iterator<Item = &str> {
    ["formula", "by", "measure"].into_iter().filter_map(|key| node.get(key)?.text())
}

/// The signals and controllers whose dimensions are not known yet.
type Unread<'r> = HashSet<&'r str>;

fn is_unread(channel: &str, unread: &Unread) -> bool {
    channel
        .split_once('.')
        .is_some_and(|(owner, field)| field != "output" && unread.contains(owner))
}

/// Each after those that it names, but for loops. Depth first, with a list of its own.
fn in_order_of_naming(sections: &[Section]) -> Vec<usize> {
    let places = Index::of_all(sections.iter().map(|section| section.name));
    let (mut order, mut is_met) = (Vec::new(), vec![false; sections.len()]);
    let mut waiting: Vec<(usize, bool)> =
        (0..sections.len()).rev().map(|own| (own, false)).collect();
    while let Some((index, is_ready)) = waiting.pop() {
        if is_ready {
            order.push(index);
        } else if !std::mem::replace(&mut is_met[index], true) {
            let node = sections[index].node;
            let owners = texts_in(node.get("value").unwrap_or(node)).flat_map(owners_in);
            waiting.push((index, true));
            waiting.extend(owners.filter_map(|owner| Some((places.get(owner)?, false))));
        }
    }
    order
}

impl<'r> Builder<'r> {
    /// Gives each its inputs, so that their channels are known.
    pub(super) fn list_signals(&mut self) {
        for section in self.root.tables("signal") {
            let time = section.number("lag");
            let field = if time > 0.0 { "input" } else { "value" };
            let mut output = self.add_input(&section, ["value", field], NONE, Source::Clock);
            if time > 0.0 {
                let (target, source) = (output, Source::Lag(self.machine.lags.len()));
                output = self.add_input(&section, ["lag", "value"], NONE, source);
                self.machine.lags.push(Lag { target, output, time, start: LagStart::Follows });
            } else if section.has("start") && time == 0.0 {
                let cause = "`start` has no meaning without `lag`";
                section.fault("start", cause, "add `lag`, or remove `start`");
            }
            self.machine.signals.push(output);
        }
    }

    pub(super) fn read_signals_and_controllers(&mut self, channels: &mut Channels) {
        let count = self.machine.signals.len();
        let sections = [self.root.tables("signal"), self.root.tables("controller")].concat();
        let mut unread: Unread = sections.iter().map(|section| section.name).collect();
        let (mut waiting, mut is_stuck) = (in_order_of_naming(&sections), false);
        while let before @ 1.. = waiting.len() {
            waiting.retain(|&index| {
                let section = &sections[index];
                if index >= count {
                    let measure = texts_in(section.node).next().unwrap_or_default();
                    if is_unread(measure.trim(), &unread) && !is_stuck {
                        return true;
                    }
                    self.read_controller(index - count, section, channels);
                } else {
                    let dim = self.dim_of_signal(section.node, channels, &unread);
                    // A loop that nothing gives a unit is one of plain numbers.
                    let Some(dim) = dim.or(is_stuck.then_some(NONE)) else { return true };
                    self.read_signal(index, section, dim);
                }
                unread.remove(section.name);
                false
            });
            is_stuck = waiting.len() == before;
        }
    }

    fn read_signal(&mut self, index: usize, section: &Section<'r>, dim: Dim) {
        let output = self.machine.signals[index];
        self.machine.inputs[output].dim = dim;
        let mut target = output;
        if let Source::Lag(lag) = self.machine.inputs[output].source {
            let lag = &mut self.machine.lags[lag];
            lag.start = section.maybe_as("start", dim).map_or(LagStart::Follows, LagStart::Given);
            target = lag.target;
        }
        self.fill_input(target, section, dim);
    }

    /// That of a value which names its unit.
    fn dim_of(&self, node: Option<&Node>) -> Option<Dim> {
        let quantity = self.reader.parameters.quantity(node?).ok()?;
        (quantity.bare == Bare::No).then_some(quantity.dim)
    }

    /// `None` while it depends on one that is unread. Faults are left for when the signal is read.
    fn dim_of_signal(
        &mut self,
        signal: &'r Node,
        channels: &mut Channels,
        unread: &Unread,
    ) -> Option<Dim> {
        let (Some(node), None) = (signal.get("value"), self.dim_of(signal.get("start"))) else {
            return self.dim_of(signal.get("start")).or(Some(NONE));
        };
        if let Some(formula) = node.get("formula") {
            return parse_at(formula)
                .map_or(Some(NONE), |expr| self.evident_dim(&expr, channels, unread));
        }
        if let Some(Value::Csv(table, _)) = node.get("file").map(|file| &file.value) {
            return Some(self.dim_of_log(table, &self.reader.section("value", node, &SIGNAL)));
        }
        let rows = node.get("smooth").or(node.get("table")).unwrap_or(node).items();
        let values = rows.unwrap_or_default().iter().map(|row| row.items()?.get(1));
        let mut values = values.chain([node.get("amplitude"), node.get("mean"), Some(node)]);
        values.find_map(|value| self.dim_of(value)).or(Some(NONE))
    }

    /// Within a loop, a sum has the dimension of any part of it that is known.
    fn evident_dim(
        &mut self,
        expr: &Expr,
        channels: &mut Channels,
        unread: &Unread,
    ) -> Option<Dim> {
        let mut names = Vec::new();
        gather_names(expr, &mut names);
        if !names.iter().any(|name| is_unread(name, unread)) {
            return Some(self.compile(expr, channels).0.map_or(NONE, |compiled| compiled.1.dim));
        }
        let mut of = |expr: &Expr| self.evident_dim(expr, channels, unread);
        let alike: Vec<&Expr> = match expr {
            Expr::Negate(inner) => return of(inner),
            Expr::Binary(operator, ..) if operator.compares() => return Some(NONE),
            Expr::Chain(first, rest) if matches!(rest[0].0, Operator::Add | Operator::Subtract) => {
                rest.iter().map(|link| &link.1).chain([&**first]).collect()
            }
            Expr::Chain(first, rest) => {
                return rest.iter().try_fold(of(first)?, |dim, link| match link.0 {
                    Operator::Multiply => dim.times(of(&link.1)?).power(1.0),
                    _ => dim.over(of(&link.1)?).power(1.0),
                });
            }
            Expr::Call(name, arguments) => match name.as_str() {
                "abs" | "min" | "max" | "clamp" => arguments.iter().collect(),
                "if" => arguments.iter().skip(1).collect(),
                "sin" | "cos" | "tan" | "exp" | "tanh" | "sign" => return Some(NONE),
                _ => return None,
            },
            _ => return None,
        };
        alike.into_iter().find_map(|part| of(part).filter(|&dim| dim != NONE))
    }
}
