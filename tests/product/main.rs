//! The product as its users meet it, against truth from outside. One binary, so that it links once.

mod common;
mod references;
