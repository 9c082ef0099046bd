//! A line starts in the steady flow between its ends' pressures, and that flow must have a source
//! and an outlet. Where it lacks one, an end with no written pressure is made steady; any other is
//! warned of.
