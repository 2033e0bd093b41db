//! The MACs as keys that sign, which is how `dgst -mac` and `EVP_DigestSign` reach a MAC.

use super::mac;
use crate::ffi::entry::{self, Algorithm, Status, Text, entry, functions, need, rows};
use crate::ffi::host::Unused;
use crate::ffi::params::{Callback, Declared, Params, Requests, declared};
use crate::ops::Result;
use crate::ops::catalogue::MACS;
use crate::ops::mac::Mac;
use crate::ops::options::{Configure, Value};
use std::ffi::c_int;

/// A key, its generator and a signature's context are all one [`Mac`].
pub const KEY_MANAGERS: [Algorithm; MACS.len()] = rows! {
    MACS, ROW in [0 1 2 3 4 5] => Algorithm::new(MACS[ROW].names, functions! {
        OSSL_FUNC_KEYMGMT_NEW => mac::new::<ROW>,
        OSSL_FUNC_KEYMGMT_FREE => entry::free::<Mac>,
        OSSL_FUNC_KEYMGMT_HAS => has,
        OSSL_FUNC_KEYMGMT_IMPORT => import,
        OSSL_FUNC_KEYMGMT_IMPORT_TYPES => types,
        OSSL_FUNC_KEYMGMT_GET_PARAMS => get_params,
        OSSL_FUNC_KEYMGMT_GETTABLE_PARAMS => gettable_params,
        OSSL_FUNC_KEYMGMT_GEN_INIT => gen_init::<ROW>,
        OSSL_FUNC_KEYMGMT_GEN_SET_PARAMS => set_params,
        OSSL_FUNC_KEYMGMT_GEN_SETTABLE_PARAMS => settable_params,
        OSSL_FUNC_KEYMGMT_GEN => generate,
        OSSL_FUNC_KEYMGMT_GEN_CLEANUP => entry::free::<Mac>,
    })
};

pub const SIGNATURES: [Algorithm; MACS.len()] = rows! {
    MACS, ROW in [0 1 2 3 4 5] => Algorithm::new(MACS[ROW].names, functions! {
        OSSL_FUNC_SIGNATURE_NEWCTX => new_signature::<ROW>,
        OSSL_FUNC_SIGNATURE_FREECTX => entry::free::<Mac>,
        OSSL_FUNC_SIGNATURE_DUPCTX => entry::duplicate::<Mac>,
        OSSL_FUNC_SIGNATURE_DIGEST_SIGN_INIT => sign_init,
        OSSL_FUNC_SIGNATURE_DIGEST_SIGN_UPDATE => mac::update,
        OSSL_FUNC_SIGNATURE_DIGEST_SIGN_FINAL => mac::finish,
        OSSL_FUNC_SIGNATURE_SET_CTX_PARAMS => set_params,
        OSSL_FUNC_SIGNATURE_SETTABLE_CTX_PARAMS => settable_params,
    })
};

/// OpenSSL renames the option `key` to `priv` on its way here.
fn configure(mac: &mut Mac, params: Params) -> Result<()> {
    if let Some(key) = params.find(c"priv") {
        mac.set("key", Value::Bytes(key.bytes()?))?;
    }
    params.apply(mac)
}

const fn settable() -> Declared {
    declared! {
        c"priv": Bytes, c"key": Bytes, c"size": Number, c"paramset": Text, c"iv": Bytes,
        c"key-mesh": Number, c"master-key-mesh": Number,
    }
}

entry!(
    fn has(mac: Option<&Mac>, _selection: c_int) -> c_int {
        Ok(mac.is_some_and(|mac| mac.key().is_ok()).into())
    }

    fn import(mac: Option<&mut Mac>, _selection: c_int, params: Params) -> Status {
        let mac = need(mac)?;
        configure(mac, params)?;
        mac.key().map(drop)
    }

    fn types(_selection: c_int) -> Declared {
        Ok(settable())
    }

    fn get_params(mac: Option<&Mac>, requests: Requests) -> Status {
        requests.answer(|name, param| match name {
            b"max-size" => param.put_number(need(mac)?.size()),
            b"mandatory-digest" => param.put_text(""),
            _ => Ok(()),
        })
    }

    fn gettable_params(_host: Unused) -> Declared {
        Ok(declared! { c"max-size": Number, c"mandatory-digest": Text })
    }

    fn gen_init<const ROW: usize>(
        _host: Unused,
        _selection: c_int,
        params: Params,
    ) -> Option<Box<Mac>> {
        let mut mac = Mac::new(&MACS[ROW]);
        configure(&mut mac, params).map(|()| mac)
    }

    fn set_params(mac: Option<&mut Mac>, params: Params) -> Status {
        configure(need(mac)?, params)
    }

    fn settable_params(_mac: Unused, _host: Unused) -> Declared {
        Ok(settable())
    }

    fn generate(mac: Option<&Mac>, _progress: Callback, _argument: Unused) -> Option<Box<Mac>> {
        let mac = need(mac)?;
        mac.key().map(|_| mac.clone())
    }

    fn new_signature<const ROW: usize>(_host: Unused, _properties: Text) -> Option<Box<Mac>> {
        Ok(Mac::new(&MACS[ROW]))
    }

    fn sign_init(
        mac: Option<&mut Mac>,
        _digest: Text,
        key: Option<&Mac>,
        params: Params,
    ) -> Status {
        let mac = need(mac)?;
        if let Some(key) = key {
            mac.clone_from(key);
        }
        mac.reset();
        configure(mac, params)
    }
);
