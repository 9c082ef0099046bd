//! Where the power goes, as a picture: the circuit's balance, and a bar for each loss.

use super::picture::{
    AMBER, BLUE, Colour, GREEN, GREY, PURPLE, Picture, RED, Shape, Text, WHITE, Xy,
};
use super::picture::{shortened, text_width, xy};
use crate::quantity::display::{UnitSystem, significant, with_unit};
use crate::report::figure::typeset;
use crate::results::{CircuitBalance, Loss, PowerFigures};

pub const WIDTH: f64 = 720.0;
pub const LEAST_WIDTH: f64 = 520.0;
const MARGIN: f64 = 20.0;
const ROW: f64 = 22.0;
const LETTERS: f64 = 12.0;
const LINKAGE: Colour = Colour::hex(0x8793a0);

struct Sheet {
    picture: Picture,
    units: UnitSystem,
}

fn colour_of(flow: &str) -> Colour {
    match flow {
        "useful work" => GREEN,
        "heat" => RED,
        "from overrunning loads" => PURPLE,
        "out of store" | "into store" => AMBER,
        _ => BLUE,
    }
}

fn percent(share: f64) -> String {
    match share.abs() < 5e-4 {
        true => "under 0.05 %".into(),
        false => format!("{} %", significant(100.0 * share, 3)),
    }
}

impl Sheet {
    /// Makes room, and gives its middle at the left margin.
    fn next_row(&mut self, height: f64) -> Xy {
        self.picture.size.im += height;
        xy(MARGIN, self.picture.size.im - 0.5 * height)
    }

    fn room(&self) -> f64 {
        self.picture.size.re - 2.0 * MARGIN
    }

    fn energy(&self, value: f64) -> String {
        let rounded = format!("{value:.2e}").parse().unwrap_or(value);
        typeset(&with_unit(rounded, "J", self.units))
    }

    fn heading(&mut self, words: &str) {
        let (at, words) = (self.next_row(1.4 * ROW), shortened(words, 14.0, true, self.room()));
        self.picture.add(Text::new(at, words, 14.0).bold());
    }

    fn bar(&mut self, at: Xy, length: f64, half: f64, colour: Colour) {
        let corners = [at - xy(0.0, half), at + xy(length, half)];
        self.picture.add(Shape::rectangle(corners[0], corners[1], colour, Some(WHITE.pen(0.6))));
    }

    fn legend(&mut self, indent: f64, entries: impl IntoIterator<Item = (Colour, String)>) {
        let mut at = self.next_row(ROW) + indent;
        for (colour, words) in entries {
            let width = 15.0 + text_width(&words, LETTERS, false);
            if at.re + width > MARGIN + self.room() && at.re > MARGIN + indent {
                at = self.next_row(0.8 * ROW) + indent;
            }
            self.bar(at, 10.0, 5.0, colour);
            self.picture.add(Text::new(at + 15.0, words, LETTERS));
            at += width + 16.0;
        }
    }

    fn balance(&mut self, circuit: &CircuitBalance) {
        self.heading(&match circuit.efficiency {
            Some(efficiency) => format!(
                "The circuit's efficiency is {}: {} of useful work for {} drawn",
                percent(efficiency),
                self.energy(circuit.useful),
                self.energy(circuit.drawn)
            ),
            None => format!("The circuit has no efficiency: {}", circuit.reason),
        });
        let (sides, indent) = (circuit.sides(), 32.0);
        let totals = sides.iter().map(|side| side.iter().map(|own| own.1).sum());
        let scale = (self.room() - indent) / totals.fold(0.0, f64::max);
        for (way, side) in ["in", "out"].into_iter().zip(sides).filter(|own| !own.1.is_empty()) {
            let mut at = self.next_row(1.2 * ROW);
            self.picture.add(Text::new(at, way, LETTERS).bold());
            for &(name, energy) in &side {
                self.bar(at + indent, scale * energy, 0.5 * ROW, colour_of(name));
                at += scale * energy;
            }
            let entry = |&(name, energy): &(&str, f64)| {
                (colour_of(name), format!("{name}, {}", self.energy(energy)))
            };
            self.legend(indent, side.iter().map(entry).collect::<Vec<_>>());
        }
    }

    fn losses(&mut self, rows: &[Loss]) {
        let heat = self.energy(rows.iter().map(|loss| loss.energy).sum());
        self.heading(&format!("Where {heat} turns into heat"));
        let widest = |words: &dyn Fn(&Loss) -> String, bold: bool, share: f64| {
            let widths = rows.iter().map(|loss| text_width(&words(loss), LETTERS, bold));
            widths.fold(0.0, f64::max).min(share * self.room()) + 10.0
        };
        let reading =
            |loss: &Loss| format!("{}, {}", percent(loss.share), self.energy(loss.energy));
        let readings: Vec<String> = rows.iter().map(reading).collect();
        let (names, hows) =
            (widest(&|loss| loss.part.clone(), true, 0.2), widest(&Loss::how, false, 0.3));
        let longest = (self.room() - names - hows - 110.0).max(1.0);
        let scale = longest / rows.iter().map(|loss| loss.energy).fold(f64::MIN_POSITIVE, f64::max);
        for (loss, reading) in rows.iter().zip(readings) {
            let (at, length) = (self.next_row(ROW), scale * loss.energy.max(0.0));
            let (name, how) = (
                shortened(&loss.part, LETTERS, true, names),
                shortened(&loss.how(), LETTERS, false, hows),
            );
            self.picture.add(Text::new(at, name, LETTERS).bold());
            self.picture.add(Text::new(at + names, how, LETTERS).coloured(GREY));
            self.bar(
                at + names + hows,
                length,
                0.36 * ROW,
                if loss.in_circuit { RED } else { LINKAGE },
            );
            self.picture.add(Text::new(at + names + hows + length + 6.0, reading, LETTERS));
        }
        if rows.iter().any(|loss| loss.in_circuit) && rows.iter().any(|loss| !loss.in_circuit) {
            let entries = [(RED, "in the circuit"), (LINKAGE, "in the linkage")];
            self.legend(names + hows, entries.map(|(colour, words)| (colour, words.to_owned())));
        }
    }
}

/// As wide as it is asked to be, and as tall as its rows need. `None` if there is nothing to show.
pub fn picture(power: &PowerFigures, width: f64, units: UnitSystem) -> Option<Picture> {
    let (mut sheet, rows) =
        (Sheet { picture: Picture::new(xy(width, 0.0)), units }, power.digest());
    if rows.is_empty() && power.circuit.is_none() {
        return None;
    }
    power.circuit.iter().for_each(|circuit| sheet.balance(circuit));
    if !rows.is_empty() {
        sheet.next_row(0.3 * ROW);
        sheet.losses(&rows);
    }
    sheet.next_row(0.5 * ROW);
    Some(sheet.picture)
}
