//! Random machines with narrow loads and contacts, each solved in two ways.
