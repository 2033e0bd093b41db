//! Starts the provider, which is built in.
//!
//! The library is a guest in the program's default context. It lets the program's config load as
//! it would anyway, takes no provider away, and installs no ENGINE.

use super::queue::take_errors;
use crate::error::{Error, Result};
use gostrs::ffi::core::BUILT_IN;
use gostrs::ffi::params::{List, Requests};
use gostrs::ffi::sys;
use openssl::provider::Provider;
use std::ffi::{CStr, c_char, c_int, c_void};
use std::ptr;
use std::sync::OnceLock;

type Visit = unsafe extern "C" fn(*mut sys::OSSL_PROVIDER, *mut c_void) -> c_int;

unsafe extern "C" {
    fn OSSL_PROVIDER_add_builtin(
        context: *mut sys::OSSL_LIB_CTX,
        name: *const c_char,
        init: *const (),
    ) -> c_int;
    fn OSSL_PROVIDER_get_params(provider: *const sys::OSSL_PROVIDER, requests: Requests) -> c_int;
    fn OSSL_PROVIDER_get0_name(provider: *const sys::OSSL_PROVIDER) -> *const c_char;
    fn OSSL_PROVIDER_do_all(
        context: *mut sys::OSSL_LIB_CTX,
        visit: Visit,
        argument: *mut c_void,
    ) -> c_int;
}

/// Makes GOST keys and digests known to libcrypto's default context, once for the process.
pub fn start() -> Result<()> {
    static STARTED: OnceLock<Result<()>> = OnceLock::new();
    STARTED.get_or_init(load).clone()
}

fn load() -> Result<()> {
    openssl::init();
    if let Some(name) = loaded_with_bridge() {
        // Our own reference keeps it, should the program unload it.
        std::mem::forget(Provider::try_load(None, &name, true)?);
        return Ok(());
    }
    let init = gostrs::provider::provider_init as *const ();
    pin_code(init);
    // SAFETY: NULL is the default context, the name is a C string, and the function is an
    // `OSSL_provider_init_fn`.
    if unsafe { OSSL_PROVIDER_add_builtin(ptr::null_mut(), BUILT_IN.as_ptr(), init) } != 1 {
        return Err(Error::Libcrypto(take_errors()));
    }
    // It is never unloaded, since keys and certificates may outlive any owner.
    std::mem::forget(Provider::try_load(None, &BUILT_IN.to_string_lossy(), true)?);
    Ok(())
}

/// Keeps the shared object that holds this code in memory for good. libcrypto keeps pointers into
/// the provider, so a plugin that links the library must survive `dlclose`.
fn pin_code(address: *const ()) {
    // SAFETY: all zeros is a valid `Dl_info`, and `dladdr` fills in a C string or fails. With
    // `RTLD_NOLOAD` nothing new is loaded. That fails for the main program, which needs no pin, and
    // `dlerror` clears the failure.
    unsafe {
        let mut info: libc::Dl_info = std::mem::zeroed();
        let flags = libc::RTLD_LAZY | libc::RTLD_NOLOAD | libc::RTLD_NODELETE;
        if libc::dladdr(address.cast(), &mut info) != 0
            && libc::dlopen(info.dli_fname, flags).is_null()
        {
            libc::dlerror();
        }
    }
}

/// The name under which the program or its config has loaded gostrs, if it has done so with the
/// bridge that libcrypto needs for GOST certificates and PFX files.
fn loaded_with_bridge() -> Option<String> {
    unsafe extern "C" fn visit(provider: *mut sys::OSSL_PROVIDER, found: *mut c_void) -> c_int {
        // SAFETY: the provider is active during the walk, and answers with C strings.
        let text = |name: &'static CStr| unsafe {
            List::ask_text(name, |requests| {
                _ = OSSL_PROVIDER_get_params(provider, requests)
            })
        };
        let has_bridge = || text(c"bridge").is_some_and(|state| !state.starts_with("off"));
        if text(c"name").as_deref() == Some("gostrs") && has_bridge() {
            // SAFETY: a provider's name is a C string, and `found` is the variable below.
            unsafe {
                let name = CStr::from_ptr(OSSL_PROVIDER_get0_name(provider));
                *found.cast::<Option<String>>() = Some(name.to_string_lossy().into());
            }
        }
        1
    }
    let mut found = None::<String>;
    // SAFETY: NULL is the default context, and `visit` takes this argument.
    unsafe { OSSL_PROVIDER_do_all(ptr::null_mut(), visit, (&raw mut found).cast()) };
    found
}
