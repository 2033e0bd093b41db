//! Modes of operation and MACs, each written once for every cipher that it applies to.
//!
//! CBC, CFB and OFB take an IV of one block. GOST R 34.13-2015 also allows a register of `z`
//! blocks, which is the same as `z` of these objects taking blocks in turn.

mod cbc;
mod cfb;
mod cnt;
mod ctr;
mod field;
mod gost89_mac;
mod meshing;
mod mgm;
mod ofb;
mod omac;

pub use cbc::Cbc;
pub use cfb::Cfb;
pub use cnt::Cnt;
pub use ctr::Ctr;
pub use gost89_mac::Gost89Mac;
pub use meshing::Meshing;
pub use mgm::Mgm;
pub use ofb::Ofb;
pub use omac::{Omac, OmacAcpkm};
