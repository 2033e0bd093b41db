//! XML signatures.

mod canonical;
mod disguises;
mod forge;
mod peers;
mod places;
mod reading;
mod rules;
mod samples;
mod signing;
mod support;
mod wrapping;
