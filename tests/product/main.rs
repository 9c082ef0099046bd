//! The product as its users meet it, against truth from outside. One binary, so that it links once.

mod commands;
mod common;
mod components;
mod design;
mod dynamics;
mod faults;
mod files;
mod fuzzed;
mod lines;
mod linkages;
mod random_circuits;
mod random_linkages;
mod references;
mod refusals;
mod reports;
mod starts;
mod studies;
mod studies_optimize;
