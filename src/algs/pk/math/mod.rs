//! Integers, fields and curves.

pub mod curves;
pub mod edwards;
pub mod field;
pub mod invert;
pub mod limbs;
pub mod model;
pub mod montgomery;
pub mod multiply;
pub mod special;
pub mod squares;
pub mod weierstrass;
