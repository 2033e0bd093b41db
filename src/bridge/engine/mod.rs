//! OpenSSL 3's legacy methods: all of them through an ENGINE that the bridge makes in process, or
//! the keys' ASN.1 methods alone.

mod agreement;
mod cipher;
mod cms;
pub mod detour;
mod digest;
pub mod dual;
mod generated;
mod key_asn1;
mod key_method;
mod key_share;
mod mac_key;
mod method;
mod objects;
mod publish;
mod slot;
mod sys;

pub use key_share::name as name_key_shares;
pub use publish::follow_policy;

use super::object::builtin_nid as nid;
use crate::ops::Result;
use crate::ops::settings::Level;
use method::{ASN1_METHODS, CIPHERS, DIGESTS, KEY_METHODS, Method, Tables};

/// Makes the methods of this level, and puts them where libcrypto and libssl look.
pub fn register(level: Level) -> Result<()> {
    let mut tables = Tables::default();
    key_asn1::register(&mut tables, level)?;
    if level == Level::Light {
        return publish::without_engine(tables);
    }
    key_share::register(&mut tables)?;
    key_method::register(&mut tables)?;
    mac_key::register(&mut tables)?;
    cipher::register(&mut tables)?;
    digest::register(&mut tables)?;
    publish::by_engine(tables)
}
