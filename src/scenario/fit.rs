//! `[fit]`: the parameters that meet conditions, or that follow a table best.

use super::build::{Built, build};
use super::document::{Node, Value};
use super::keys::ROOT;
use super::least_squares::{self, Solution};
use super::parameters::{Override, Parameters};
use super::poses;
use super::reader::{Reader, Section};
use crate::Error;
use crate::analyze::Analysis;
use crate::error::{Diagnostic, Place};
use crate::machine::{Catalog, Machine, Needs, Probe, Purpose};
use crate::quantity::{Quantity, dimension::NONE, display::show};
use crate::results::{Figure, FitFigures};
use crate::text::list;

/// A condition counts as met within this share of its scale.
const MET: f64 = 1e-7;
/// Each round of a fit solves the linkage twice for every target and unknown.
const MOST_TARGETS: usize = 20_000;
const MOST_UNKNOWNS: usize = 50;

/// One value that a channel should have.
struct Target {
    probe: Probe,
    /// Each freedom that is placed, and where; the others are at their starts.
    at: Vec<(usize, f64)>,
    value: f64,
    /// Multiplies the residual.
    weight: f64,
    exact: bool,
    place: Place,
}

struct Problem<'d> {
    root: &'d Node,
    overrides: &'d [Override],
    /// The fitted parameters, with their first guesses.
    unknowns: Vec<Override>,
    catalog: Catalog,
}

/// The names in `[fit] vary`.
pub fn fitted_names(root: &Node) -> impl Iterator<Item = &str> {
    let vary = root.get("fit").and_then(|fit| fit.get("vary"));
    vary.into_iter()
        .flat_map(|vary| vary.items().unwrap_or(std::slice::from_ref(vary)))
        .filter_map(|name| name.text().map(str::trim))
}

fn faults_of(reader: &Reader) -> Result<(), Error> {
    if reader.is_sound() { Ok(()) } else { Err(Error { faults: reader.faults.take() }) }
}

/// `built` is the machine at the first guesses. Returns the fitted values, unless there is no fit.
pub fn solve(
    reader: &Reader,
    root: &Node,
    built: &Built,
    overrides: &[Override],
) -> Result<Option<(Vec<Override>, FitFigures)>, Error> {
    let Some(section) = reader.section("the scenario", root, &ROOT).table("fit") else {
        return faults_of(reader).map(|()| None);
    };
    let parameters = &reader.parameters;
    let mut unknowns: Vec<Override> = Vec::new();
    for node in section.list("vary") {
        let index =
            reader.choose(node, "parameter", parameters.entries.iter().map(|entry| &*entry.key));
        unknowns.extend(
            index
                .filter(|&index| unknowns.iter().all(|known| known.0 != index))
                .map(|index| (index, parameters.values[index])),
        );
    }
    if unknowns.len() > MOST_UNKNOWNS {
        section.fault(
            "vary",
            format!("a fit may vary at most {MOST_UNKNOWNS} parameters"),
            "vary fewer at a time",
        );
    }
    if unknowns.is_empty() || !reader.is_sound() {
        return faults_of(reader).map(|()| None);
    }
    let problem = Problem {
        root,
        overrides,
        unknowns,
        catalog: Catalog::new(&built.machine, Purpose::Analysis),
    };
    let guesses: Vec<f64> = problem.unknowns.iter().map(|unknown| unknown.1.value).collect();
    let (first_targets, _) = problem.misses(&guesses)?;
    let scales: Vec<f64> = first_targets.iter().map(|target| target.weight).collect();
    let residuals = |values: &[f64]| {
        Some(
            problem
                .misses(values)
                .ok()?
                .1
                .iter()
                .zip(&scales)
                .map(|(miss, scale)| miss * scale)
                .collect(),
        )
    };
    let solution = least_squares::solve(residuals, &guesses);
    let (targets, misses) = problem.misses(&solution.values)?;
    judge(&section, &problem, &solution, &targets, &misses, &scales)?;

    let fitted = problem.with_values(&solution.values);
    let figure = |&(index, value): &Override| {
        Figure::new(&parameters.entries[index].key, value.value, value.dim.si_unit())
    };
    let residuals = residual_figures(&built.machine, &targets, &misses);
    Ok(Some((
        fitted.clone(),
        FitFigures { parameters: fitted.iter().map(figure).collect(), residuals },
    )))
}

fn judge(
    section: &Section,
    problem: &Problem,
    solution: &Solution,
    targets: &[Target],
    misses: &[f64],
    scales: &[f64],
) -> Result<(), Error> {
    let names = |indices: &[usize]| {
        list(
            indices
                .iter()
                .map(|&index| &section.reader.parameters.entries[problem.unknowns[index].0].key),
        )
    };
    for ((target, &miss), scale) in targets.iter().zip(misses).zip(scales) {
        if target.exact && (miss * scale).abs() > MET {
            let cause = format!(
                "the conditions cannot be met: at best `{}` is {}, a residual of {}",
                target.probe.info.name,
                show(target.value + miss, target.probe.dim),
                show(miss, target.probe.dim)
            );
            section.reader.fault(
                &target.place,
                cause,
                "relax the condition, vary more parameters, or start them from better guesses",
            );
        }
    }
    if section.reader.is_sound() && !solution.undetermined.is_empty() {
        let cause = format!(
            "the fit does not fix {}: other values would do just as well ({} conditions for {} unknowns)",
            names(&solution.undetermined),
            targets.len(),
            problem.unknowns.len()
        );
        section.fault(
            "vary",
            cause,
            "add a condition that depends on them, or vary fewer parameters",
        );
    } else if section.reader.is_sound() && !solution.converged {
        section.fault(
            "vary",
            "the fit does not converge: it is held at the edge of what can be assembled",
            "start the parameters from better guesses",
        );
    }
    faults_of(section.reader)
}

/// One for each condition, and the largest for each column of a table.
fn residual_figures(machine: &Machine, targets: &[Target], misses: &[f64]) -> Vec<Figure> {
    let mut figures: Vec<(bool, Figure)> = Vec::new();
    for (target, &miss) in targets.iter().zip(misses) {
        let (info, at) = (&target.probe.info, poses::show(machine, &target.at));
        let figure = Figure::new(&info.name, miss, &info.unit).noting(if target.exact {
            format!("at {at}")
        } else {
            format!("the largest, at {at}")
        });
        match figures
            .iter_mut()
            .find(|(exact, earlier)| !exact && !target.exact && earlier.name == info.name)
        {
            Some((_, earlier)) if earlier.value.is_some_and(|value| value.abs() >= miss.abs()) => {}
            Some((_, earlier)) => *earlier = figure,
            None => figures.push((target.exact, figure)),
        }
    }
    figures.into_iter().map(|figure| figure.1).collect()
}

impl Problem<'_> {
    fn with_values(&self, values: &[f64]) -> Vec<Override> {
        self.unknowns
            .iter()
            .zip(values)
            .map(|(&(index, guess), &value)| (index, Quantity { value, ..guess }))
            .collect()
    }

    /// The targets, and by how much the machine with these values misses each, in SI.
    fn misses(&self, values: &[f64]) -> Result<(Vec<Target>, Vec<f64>), Error> {
        let overrides = [self.overrides, &self.with_values(values)].concat();
        let reader = Reader::new(
            Parameters::evaluate(self.root, &overrides).map_err(|faults| Error { faults })?,
        );
        let machine =
            build(&reader, self.root).map_err(|_| Error { faults: reader.faults.take() })?.machine;
        let fit = reader.section("the scenario", self.root, &ROOT).table("fit");
        let targets = fit.map(|fit| self.read_targets(&fit, &machine)).unwrap_or_default();
        faults_of(&reader)?;
        let mut analysis = Analysis::new(&machine);
        let miss = |target: &Target| {
            let mut positions: Vec<f64> =
                machine.travels.iter().map(|travel| travel.start).collect();
            target.at.iter().for_each(|&(freedom, at)| positions[freedom] = at);
            analysis.solve(&positions, target.probe.needs.and(Needs::MOTION)).map_err(
                |trouble| {
                    let (cause, _) = analysis.now.explain(trouble);
                    Diagnostic::new(
                        format!("the fit cannot start: {cause}"),
                        "check this position, or give the parameters better first guesses",
                    )
                    .at(&target.place)
                },
            )?;
            Ok(target.probe.read(&analysis.now) - target.value)
        };
        let misses = targets.iter().map(miss).collect::<Result<_, Error>>()?;
        Ok((targets, misses))
    }

    fn probe(&self, section: &Section, name: &str, place: &Place) -> Option<&Probe> {
        self.catalog
            .find(name)
            .map_err(|error| section.reader.fault(place, error.cause, error.mend))
            .ok()
    }

    fn read_targets(&self, fit: &Section, machine: &Machine) -> Vec<Target> {
        let mut targets = Vec::new();
        if machine.travels.is_empty() || fit.list("conditions").is_empty() && !fit.has("table") {
            fit.fault(
                "vary",
                "the fit has nothing to aim at",
                "give a mechanism, and `conditions` or a `table`",
            );
            return targets;
        }
        for condition in fit.tables("conditions") {
            let Some(probe) = condition
                .text("channel")
                .and_then(|name| self.probe(fit, name, condition.place_of("channel")))
            else {
                continue;
            };
            let at = poses::of_condition(
                &condition,
                machine,
                machine.mechanism_of_channel(&probe.info.name),
            );
            let value = condition.maybe_as("equals", probe.dim).unwrap_or(f64::NAN);
            // Beside a table, a condition must outweigh it.
            let weight = if fit.has("table") { 1e5 } else { 1.0 } / value.abs().max(1.0);
            targets.push(Target {
                probe: probe.clone(),
                at,
                value,
                weight,
                exact: !fit.has("table"),
                place: condition.place.clone(),
            });
        }
        if let Err(fault) = self.read_table(fit, machine, &mut targets) {
            fit.reader.faults.borrow_mut().push(fault);
        }
        targets
    }

    fn read_table(
        &self,
        fit: &Section,
        machine: &Machine,
        targets: &mut Vec<Target>,
    ) -> Result<(), Diagnostic> {
        let Some(Value::Csv(table, _)) = fit.get("table").map(|node| &node.value) else {
            return Ok(());
        };
        let weights = fit.node.entries_of("weights");
        for entry in weights {
            table.named(&entry.key).map_err(|fault| {
                Diagnostic { mend: fault.mend + "; a name with a dot needs quotes", ..fault }
                    .at(&entry.place)
            })?;
        }
        let (axes, columns) = poses::split(table, machine)?;
        for column in columns {
            let probe = self
                .catalog
                .find(&column.name)
                .map_err(|error| Diagnostic::new(error.cause, error.mend).at(&column.header))?;
            let weight = weights
                .iter()
                .find(|entry| table.named(&entry.key).is_ok_and(|named| named.name == column.name))
                .map_or(1.0, |entry| fit.reader.value(&entry.node, fit.key("weights"), NONE));
            let mut positions = Vec::new();
            for &(freedom, axis) in &axes {
                let freedom = freedom.unwrap_or(machine.mechanism_of_channel(&probe.info.name));
                positions.push((
                    freedom,
                    axis.values_as(machine.linkage.freedoms[freedom].coordinate.dim())?,
                ));
            }
            let rows = column.values_as(probe.dim)?.iter().enumerate();
            let room = (MOST_TARGETS + 1).saturating_sub(targets.len());
            for (row, &value) in rows.filter(|row| !row.1.is_nan()).take(room) {
                let at: Vec<_> = positions.iter().map(|own| (own.0, own.1[row])).collect();
                if at.iter().any(|own| own.1.is_nan()) {
                    return Err(Diagnostic::new(
                        "this row has no position",
                        "fill it in, or delete the row",
                    )
                    .at(&table.row(row)));
                }
                targets.push(Target {
                    probe: probe.clone(),
                    at,
                    value,
                    weight,
                    exact: false,
                    place: table.row(row),
                });
            }
        }
        match targets.len() {
            1..=MOST_TARGETS => Ok(()),
            _ => Err(Diagnostic::new(
                format!("a fit's table needs from 1 to {MOST_TARGETS} values beside the positions"),
                "give the position, then a column for each channel",
            )
            .at(fit.place_of("table"))),
        }
    }
}
