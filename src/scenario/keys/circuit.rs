//! The keys of the fluid, nodes, valves, pumps and lines.

use super::{Key, Kind, Spec, amount, key, size};
use crate::hydraulics::PRESETS;
use crate::quantity::{ATMOSPHERE, dimension::*};

const FROM: Key = key("from", Kind::Name, "a node");
const TO: Key = key("to", Kind::Name, "a node");
const CRACK: Key = amount("crack", PRESSURE, "the pressure at which it starts to open")
    .required()
    .usually(500.0, 5e8);
const FULL: Key = size("full", PRESSURE, "the pressure at which it is wide open").usually(1e3, 5e8);
const FLOW_AT_FULL: Key = size("flow", FLOW, "at `full`").usually(0.0, 0.5);
const LAG: Key = amount("lag", TIME, "the time constant with which it follows").usually(0.0, 2.0);
const RESONANCE: Key =
    size("frequency", FREQUENCY, "in place of `lag`: the natural frequency with which it follows")
        .optional();
const DAMPING_RATIO: Key = size("damping_ratio", NONE, "with `frequency`").or(0.7);
const PILOT: Key = key("pilot", Kind::Name, "a node");
const RATIO: Key = size("ratio", NONE, "the pilot's area over the seat's");
const EXPANSION: Key = amount(
    "expansion",
    NONE.over(PRESSURE),
    "the growth in volume with pressure, as \"0.1 %/MPa\" for a hose",
)
.usually(0.0, 1e-6);

pub const FLUID: Spec = Spec {
    about: "The working fluid. A key that is given overrides the preset.",
    keys: &[
        key(
            "preset",
            Kind::Choice(PRESETS),
            "a mineral oil by its ISO grade, water, or a 95 % water emulsion",
        )
        .optional(),
        key("celsius", Kind::Value(NONE), "the preset's temperature; 40 for oils, else 20")
            .optional(),
        size("density", DENSITY, "870 kg/m^3 without a preset").optional().usually(400.0, 14e3),
        size("bulk_modulus", PRESSURE, "1.4 GPa without a preset").optional().usually(1e7, 1e15),
        amount("viscosity", VISCOSITY, "kinematic; 46 cSt without a preset")
            .optional()
            .usually(0.0, 0.02),
        amount("vapour_pressure", PRESSURE, "absolute; 100 Pa without a preset")
            .optional()
            .within(0.0, ATMOSPHERE),
        amount("air", NONE, "free air's share of the volume at 1 atm").within(0.0, 0.5),
        size("highest_pressure", PRESSURE, "up to which these figures and the parts hold; a run warns above it; 100 MPa unless given").optional().usually(1e4, 1e11),
    ],
};

const HOSE: Spec = Spec {
    about: "A hose that is short enough to hold one pressure.",
    keys: &[
        size("volume", VOLUME, "added to the node's").usually(0.0, 0.3),
        Key {
            about: "the growth of that volume alone with pressure, as \"0.1 %/MPa\"",
            ..EXPANSION
        }
        .required(),
    ],
};

pub const NODE: Spec = Spec {
    about: "A volume of oil at one pressure. `tank` is built in, at 0 Pa.",
    keys: &[
        amount("volume", VOLUME, "without the cylinders' chambers and the `hose`; it may be 0 only with a `hose` or at a line's end").usually(0.0, 0.3),
        key("pressure", Kind::Value(PRESSURE), "at the start, or \"balance\" to hold the mechanism still, or \"steady\" for flows that add up to zero; unless it is given, a line's end is steady where 0 would give the line a flow with no source or outlet").or(0.0).usually(500.0, 5e8),
        Key { about: "the growth with pressure of `volume` and of the cylinders' chambers too; for a hose, use `hose`", ..EXPANSION },
        key("hose", Kind::Table(&HOSE), "").optional(),
    ],
};

pub const SOURCE: Spec = Spec {
    about: "A node with a given pressure.",
    keys: &[key("pressure", Kind::Signal(PRESSURE), "")
        .within(-ATMOSPHERE, 1e10)
        .usually(500.0, 5e8)],
};

pub const PUMP: Spec = Spec {
    about: "A displacement pump: give `flow`, or `displacement` and `speed`.",
    keys: &[
        key("from", Kind::Name, "a node; `tank` unless given").optional(),
        TO,
        key("flow", Kind::Signal(FLOW), "").optional().usually(0.0, 0.5),
        size("displacement", VOLUME, "for one revolution").optional().usually(0.0, 0.05),
        key("speed", Kind::Signal(ANGULAR_SPEED), "").optional().usually(0.0, 900.0),
        amount("leakage", CONDUCTANCE, "back to `from`, as \"0.1 L/min/MPa\"").usually(0.0, 1e-7),
        key(
            "cutoff",
            Kind::Pair(PRESSURE),
            "a pressure compensator: the flow falls to zero between these rises",
        )
        .optional()
        .usually(1e3, 5e8),
        LAG,
        RESONANCE,
        DAMPING_RATIO,
    ],
};

pub const ORIFICE: Spec = Spec {
    about: "A sharp-edged orifice, or a valve by its opening.",
    keys: &[
        FROM,
        TO,
        size("diameter", LENGTH, "").usually(0.0, 0.3),
        size("discharge", NONE, "the coefficient").or(0.65).usually(0.05, 1.0),
        key("opening", Kind::Signal(NONE), "the share of its area").or(1.0).within(0.0, 1.0),
    ],
};

const POPPET: &[Key] = &[FROM, TO, CRACK, FULL, FLOW_AT_FULL, LAG, RESONANCE, DAMPING_RATIO];
pub const RELIEF: Spec = Spec { about: "A relief valve.", keys: POPPET };
pub const CHECK: Spec = Spec { about: "A check valve.", keys: POPPET };

pub const PILOT_CHECK: Spec = Spec {
    about: "A check valve, free from `from` to `to`, that pilot pressure opens both ways.",
    keys: &[FROM, TO, PILOT, RATIO, CRACK, FULL, FLOW_AT_FULL, LAG, RESONANCE, DAMPING_RATIO],
};

pub const COUNTERBALANCE: Spec = Spec {
    about: "A relief valve from the load (`from`) that pilot pressure helps to open, with a check valve the other way.",
    keys: &[
        FROM,
        TO,
        PILOT,
        RATIO,
        CRACK,
        FULL,
        FLOW_AT_FULL,
        size("check_drop", PRESSURE, "at which the check valve passes `flow`").or(5e5),
        LAG,
        RESONANCE,
        DAMPING_RATIO,
    ],
};

pub const FLOW_CONTROL: Spec = Spec {
    about: "A pressure-compensated flow control.",
    keys: &[
        FROM,
        TO,
        key("flow", Kind::Signal(FLOW), "its setting").within(0.0, 1e3).usually(0.0, 0.5),
        size("drop", PRESSURE, "the least at which it regulates").or(7e5).usually(1e3, 5e8),
    ],
};

pub const SPOOL: Spec = Spec {
    about: "A directional valve. A positive command opens p-a and b-t, a negative one p-b and a-t.",
    keys: &[
        key("p", Kind::Name, "a node"),
        key("t", Kind::Name, "a node"),
        key("a", Kind::Name, "a node"),
        key("b", Kind::Name, "a node").optional(),
        size("flow", FLOW, "through one edge at `drop`").usually(0.0, 0.5),
        size("drop", PRESSURE, "").usually(1e3, 5e8),
        amount("overlap", NONE, "the share of the travel before an edge opens").within(0.0, 0.99),
        key("command", Kind::Signal(NONE), "needed unless a controller gives it").within(-1.0, 1.0),
        key("centre", Kind::Choice(&["closed", "open", "tandem", "float"]), "joined in neutral: nothing, all ports, p and t, or a, b and t").or(0.0),
        size("transition", NONE, "the travel at which the centre's passages are shut; 0.3 of the way from `overlap` to 1 unless given").optional().within(0.01, 1.0),
        LAG,
        RESONANCE,
        DAMPING_RATIO,
    ],
};

pub const ACCUMULATOR: Spec = Spec {
    about: "A gas accumulator.",
    keys: &[
        key("node", Kind::Name, "a node with a volume"),
        size("volume", VOLUME, "of the gas at the precharge").usually(0.0, 0.5),
        amount("precharge", PRESSURE, "").required().usually(1e3, 5e8),
        size("exponent", NONE, "1.4 for a quick change, 1 for a slow one").or(1.4).within(1.0, 3.0),
    ],
};

const WALL: Spec = Spec {
    about: "A thin elastic pipe wall.",
    keys: &[
        size("thickness", LENGTH, "").usually(0.0, 0.2),
        size("modulus", PRESSURE, "Young's; steel's unless given").or(2.1e11).usually(1e6, 2e12),
    ],
};

pub const LINE: Spec = Spec {
    about: "A pipe or hose that carries waves. It starts in steady flow.",
    keys: &[
        FROM,
        TO,
        size("length", LENGTH, "").usually(0.0, 2e4),
        size("diameter", LENGTH, "inside").usually(0.0, 1.5),
        size("wave_speed", SPEED, "from the fluid, and `wall` or `expansion`, unless given")
            .optional()
            .usually(20.0, 1e4),
        key("wall", Kind::Table(&WALL), "").optional(),
        EXPANSION,
        key("rise", Kind::Value(LENGTH), "of `to` over `from`").or(0.0),
        amount("roughness", LENGTH, "of the wall").usually(0.0, 5e-3),
        key(
            "friction",
            Kind::Choice(&["unsteady", "steady", "none"]),
            "`unsteady` depends on frequency",
        )
        .or(0.0),
        key("reaches", Kind::Count, "its grid; chosen for you unless given").optional(),
    ],
};

pub const CONTROLLER: Spec = Spec {
    about: "A PID controller that gives a spool its command, or an orifice its opening.",
    keys: &[
        key("valve", Kind::Name, "a spool or an orifice"),
        key("measure", Kind::Name, "any channel"),
        key("target", Kind::AnySignal, "for that channel"),
        key(
            "gain",
            Kind::AnyValue,
            "command for each unit of error, as \"1 / (10 mm)\"; negative to reverse it",
        ),
        size("integral_time", TIME, "no integral action unless given").optional(),
        amount("derivative_time", TIME, ""),
        key("dead_band", Kind::AnyValue, "an error that is ignored, either way")
            .or(0.0)
            .within(0.0, 1e12),
    ],
};
