//! The formats that carry signatures. A container finds the signatures, the bytes that they cover
//! and what they leave out. It knows nothing of trust.

pub mod appearance;
pub mod armour;
pub mod cms;
pub mod code_page;
pub mod folder;
pub mod form;
pub mod input;
pub mod mail;
pub mod pdf;
pub mod recast;
pub mod recoded;
pub mod xml;
