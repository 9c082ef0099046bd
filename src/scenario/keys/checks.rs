//! The keys of the design checks and studies.

use super::{Kind, Spec, amount, key, size};
use crate::quantity::dimension::*;

pub const ANALYSIS: Spec = Spec {
    about: "The table over the range.",
    keys: &[
        key("points", Kind::Count, "even positions, ends included; with several freedoms, of each coordinate").or(51.0),
        key("held_by", Kind::Names, "the cylinder, or the coordinate's body, that carries the load for the pin forces; the mechanism's cylinder unless given").optional(),
    ],
};

const CONDITION: Spec = Spec {
    about: "A value that a channel must have at a position.",
    keys: &[
        key(
            "at",
            Kind::ByCoordinate(&Kind::AnyValue),
            "the position; a coordinate that is left out is at its `start`",
        ),
        key("channel", Kind::Name, "of `analyze`"),
        key("equals", Kind::AnyValue, ""),
    ],
};

pub const FIT: Spec = Spec {
    about: "Parameters that every command first solves for, starting from their written values.",
    keys: &[
        key("vary", Kind::Names, "parameters; `[]` turns an inherited fit off"),
        key("conditions", Kind::List(&CONDITION), "to be met exactly").optional(),
        key(
            "table",
            Kind::Csv,
            "for least squares: the position, or a column for each coordinate, then columns headed `channel [unit]`",
        )
        .optional(),
        key(
            "weights",
            Kind::Map(&Kind::AnyValue),
            "multiply a column's residuals, which are in SI",
        )
        .optional(),
    ],
};

const RATING: Spec = Spec {
    about: "The standard rating of a hitch: the least load lifted through the whole range. With one freedom it is given unasked when the payload has two pins and one of them is in `at`.",
    keys: &[
        key("axis", Kind::Name, "the hitch axis, a point of the payload").optional(),
        key(
            "mast",
            Kind::Name,
            "the payload's upper pin; the load is square to the line between the two",
        )
        .optional(),
        size("distance", LENGTH, "behind the axis").or(0.61).usually(0.0, 10.0),
        size("relief", PRESSURE, "the relief pressure; the capacity's `pressure` unless given")
            .optional(),
        size("share", NONE, "of that pressure").or(0.9).within(0.01, 1.0),
    ],
};

pub const CAPACITY: Spec = Spec {
    about: "The vertical load, in place of the payload's weight, that the cylinder lifts.",
    keys: &[
        size("pressure", PRESSURE, "").usually(1e4, 5e8),
        key("payload", Kind::Name, "a body"),
        key("at", Kind::Names, "points"),
        key(
            "cylinder",
            Kind::Name,
            "the mechanism's cylinder unless given; with several freedoms, all of them",
        )
        .optional(),
        key(
            "chamber",
            Kind::Choice(&["cap", "annulus"]),
            "whose node has the pressure; the cylinder's driving node unless given",
        )
        .optional(),
        key("rating", Kind::Table(&RATING), "").optional(),
    ],
};

const WEIGHT: Spec = Spec {
    about: "A weight of the vehicle itself.",
    keys: &[
        key("x", Kind::Value(LENGTH), "").usually(0.0, 100.0),
        amount("weight", FORCE, "").required(),
    ],
};

pub const VEHICLE: Spec = Spec {
    about: "The vehicle that carries the mechanisms, standing on y = 0.",
    keys: &[
        key("front_axle", Kind::Value(LENGTH), "the steered axle's x").usually(0.0, 100.0),
        key("rear_axle", Kind::Value(LENGTH), "its x").usually(0.0, 100.0),
        key("weights", Kind::List(&WEIGHT), ""),
        amount("min_front_share", NONE, "that the steered axle must keep").or(0.2).within(0.0, 1.0),
        key(
            "payload",
            Kind::Name,
            "the body for `max_payload`; the capacity's, or else the heaviest",
        )
        .optional(),
    ],
};

pub const STEERING: Spec = Spec {
    about: "A steered axle seen from above, with y forward.",
    keys: &[
        key("left", Kind::Name, "the knuckle, a body on one fixed pin"),
        key("right", Kind::Name, "likewise"),
        key(
            "straight",
            Kind::ByCoordinate(&Kind::AnyValue),
            "the coordinate when the wheels point straight ahead",
        ),
        size("wheelbase", LENGTH, "").usually(0.0, 50.0),
        amount(
            "tyre_torque",
            TORQUE,
            "with which each tyre resists turning, for `steering.effort`",
        )
        .optional(),
        amount(
            "centring_torque",
            TORQUE,
            "turns each wheel back, times the sine of its angle, for `steering.centring`",
        )
        .optional(),
    ],
};

pub const OPTIMIZE: Spec = Spec {
    about: "The search for the best design that meets `[require]`.",
    keys: &[
        key("vary", Kind::Map(&Kind::AnyPair), "each parameter's bounds"),
        key("minimize", Kind::Names, "metrics; several objectives give a Pareto front").optional(),
        key("maximize", Kind::Names, "metrics").optional(),
        amount("seed", NONE, "a whole number that fixes the search").or(1.0),
        key(
            "evaluations",
            Kind::Count,
            "the most designs to try; 4000 for each parameter and objective unless given",
        )
        .optional(),
    ],
};
