//! The OpenSSL that is loading us: its upcalls and our section of its config.

use super::entry::Function;
use super::library::Library;
use super::params::{List, Requests};
use super::{abi, error, process, sys};
use crate::ops::settings::{self, Settings};
use crate::ops::{Reason, Result};
use std::ffi::{CStr, c_char, c_int, c_ulong};
use std::mem;

/// The name under which a library that has the provider built in loads it. That instance takes no
/// setting from the environment, and installs only the light bridge.
pub const BUILT_IN: &CStr = c"gostrs-built-in";

/// `OSSL_CORE_HANDLE`.
pub enum Handle {}

unsafe extern "C" {
    safe static gostrs_openssl_major: c_ulong;
    safe fn gostrs_openssl_version() -> *const c_char;
    fn secure_getenv(name: *const c_char) -> *const c_char;
    fn gostrs_core_set_error(
        upcall: *const (),
        handle: *const Handle,
        reason: u32,
        format: *const c_char,
        ...
    );
}

/// What the core gives a provider while it initialises.
pub struct Core {
    handle: *const Handle,
    functions: *const Function,
}

impl Core {
    /// Wraps the arguments of `OSSL_provider_init`.
    ///
    /// # Safety
    /// They are those arguments, and the value does not outlive the call.
    pub unsafe fn new(handle: *const Handle, functions: *const Function) -> Self {
        Self { handle, functions }
    }

    /// The upcall of this number, whose type `F` must be.
    pub(super) unsafe fn upcall<F: Copy>(&self, id: c_int) -> Result<F> {
        const { assert!(size_of::<F>() == size_of::<*const ()>()) };
        let mut next = self.functions;
        // SAFETY: the array ends with the number 0, and this never steps past it.
        while let Some(function) = unsafe { next.as_ref() }.filter(|function| function.id != 0) {
            if function.id == id && !function.address.is_null() {
                // SAFETY: the caller's promise.
                return Ok(unsafe { mem::transmute_copy(&function.address) });
            }
            next = next.wrapping_add(1);
        }
        Err(Reason::Unsupported.because(format_args!("the core lacks its function {id}")))
    }

    /// Whether the core is the libcrypto that this module is linked to. A program with its own
    /// copy, or of another major version, has objects that ours must not touch; it is told why
    /// through its own error queue.
    pub fn is_our_libcrypto(&self) -> bool {
        // SAFETY: the types are those of provider-base(7), and the format takes one C string.
        unsafe {
            let new_error =
                self.upcall::<unsafe extern "C" fn(*const Handle)>(abi::OSSL_FUNC_CORE_NEW_ERROR);
            let (Ok(new_error), Ok(set_error)) =
                (new_error, self.upcall(abi::OSSL_FUNC_CORE_VSET_ERROR))
            else {
                return false;
            };
            // Data, not a function: a program that is not position-independent gives the
            // functions whose address it takes an address of its own.
            let version = openssl_sys::OpenSSL_version(0);
            // A program that exports a static libcrypto answers the module's calls itself,
            // whatever its version.
            if process::in_one_file([<*const ()>::addr(set_error), version.addr()])
                && openssl_sys::OpenSSL_version_num() >> 28 == gostrs_openssl_major
            {
                return true;
            }
            let text = c"gostrs was built for %s, and this program uses another libcrypto";
            new_error(self.handle);
            gostrs_core_set_error(
                set_error,
                self.handle,
                Reason::Unsupported as u32,
                text.as_ptr(),
                gostrs_openssl_version(),
            );
            false
        }
    }

    /// The library context that the provider is being loaded into.
    pub fn library(&self) -> Result<Library> {
        type Get = unsafe extern "C" fn(*const Handle) -> *mut sys::OSSL_LIB_CTX;
        // SAFETY: the type is that of provider-base(7). The context is one of our own libcrypto's.
        let library = unsafe {
            Library::new(self.upcall::<Get>(abi::OSSL_FUNC_CORE_GET_LIBCTX)?(
                self.handle,
            ))
        };
        Ok(library.pinned())
    }

    /// A value from the provider's config section.
    pub fn configured(&self, name: &'static CStr) -> Option<String> {
        type Get = unsafe extern "C" fn(*const Handle, Requests) -> c_int;
        // SAFETY: the type is that of provider-base(7), and the core answers with C strings.
        unsafe {
            let get = self.upcall::<Get>(abi::OSSL_FUNC_CORE_GET_PARAMS).ok()?;
            List::ask_text(name, |requests| _ = get(self.handle, requests))
        }
    }

    /// Whether the provider is a part of the program, and no file of its own.
    pub fn is_built_in(&self) -> bool {
        error::quietly(|| self.configured(c"module-filename")).is_none()
    }

    /// The settings, from the environment or else the config section. A program that runs with
    /// more rights than its caller ignores the environment.
    pub fn settings(&self) -> Settings {
        if self
            .configured(c"provider-name")
            .is_some_and(|name| name.as_bytes() == BUILT_IN.to_bytes())
        {
            return Settings {
                bridge: Ok(settings::Level::Light),
                ..Settings::default()
            };
        }
        let mut settings = Settings::read(|(name, variable): settings::Name| {
            // SAFETY: the name is a C string, and the result is NULL or one, copied at once.
            let value = unsafe {
                secure_getenv(variable.as_ptr())
                    .as_ref()
                    .map(|text| CStr::from_ptr(text))
            };
            let value = value.filter(|value| !value.is_empty());
            value
                .map(|value| value.to_string_lossy().into_owned())
                .or_else(|| self.configured(name))
        });
        // Before 3.2 libssl takes no signature scheme from a provider.
        // SAFETY: the function has no preconditions.
        if unsafe { openssl_sys::OpenSSL_version_num() } < 0x3020_0000 {
            settings.tls13_schemes = Ok(Vec::new());
        }
        settings
    }
}
