//! Load-sensing circuits as a whole: against a reference, and at the edges of their work.

use crate::common::*;
use crate::references::worst_error;

#[test]
fn two_compensated_sections_match_the_independent_solver() {
    let results = finish(&shipped("load-sensing"));
    assert!(worst_error("load-sensing", &results) < 2e-3);
}
