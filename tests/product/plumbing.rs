//! An analysis follows the same wiring as a run.
