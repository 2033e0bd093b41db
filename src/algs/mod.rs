//! The mathematics of the GOST standards.

pub mod cipher;
pub mod cpu;
pub mod declassify;
pub mod hash;
pub mod pk;
