//! provider-kdf(7).

use crate::ffi::buffer;
use crate::ffi::entry::{self, Algorithm, Status, entry, functions, need, rows};
use crate::ffi::host::Unused;
use crate::ffi::params::{Declared, Params, Requests, declared};
use crate::ops::catalogue::KDFS;
use crate::ops::kdf::Kdf;

pub static ALGORITHMS: [Algorithm; KDFS.len() + 1] = Algorithm::list(&[&rows! {
    KDFS, ROW in [0 1 2 3] => Algorithm::new(KDFS[ROW].names, functions! {
        OSSL_FUNC_KDF_NEWCTX => new::<ROW>,
        OSSL_FUNC_KDF_FREECTX => entry::free::<Kdf>,
        OSSL_FUNC_KDF_DUPCTX => entry::duplicate::<Kdf>,
        OSSL_FUNC_KDF_RESET => reset,
        OSSL_FUNC_KDF_DERIVE => derive,
        OSSL_FUNC_KDF_GET_CTX_PARAMS => get_ctx_params,
        OSSL_FUNC_KDF_GETTABLE_CTX_PARAMS => gettable_ctx_params,
        OSSL_FUNC_KDF_SET_CTX_PARAMS => entry::set_options::<Kdf>,
        OSSL_FUNC_KDF_SETTABLE_CTX_PARAMS => entry::options::<Kdf>,
    })
}]);

entry!(
    fn new<const ROW: usize>(_host: Unused) -> Option<Box<Kdf>> {
        Ok(Kdf::new(&KDFS[ROW]))
    }

    fn reset(kdf: Option<&mut Kdf>) {
        need(kdf).map(Kdf::reset)
    }

    fn derive(kdf: Option<&mut Kdf>, out: *mut u8, len: usize, params: Params) -> Status {
        let kdf = need(kdf)?;
        params.apply(kdf)?;
        // SAFETY: `out` has `len` bytes, and the parameters have been copied.
        kdf.derive(unsafe { buffer::output(out, len) }?)
    }

    fn get_ctx_params(kdf: Option<&Kdf>, requests: Requests) -> Status {
        requests.answer(|name, param| match name {
            b"size" => param.put_number(need(kdf)?.size().unwrap_or(usize::MAX)),
            _ => Ok(()),
        })
    }

    fn gettable_ctx_params(_kdf: Unused, _host: Unused) -> Declared {
        Ok(declared! { c"size": Number })
    }
);
