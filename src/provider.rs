//! `OSSL_provider_init`, and what OpenSSL asks of the provider as a whole: provider-base(7).

use crate::algs::cpu::Tier;
use crate::ffi::core::{Core, Handle};
use crate::ffi::entry::{Algorithm, Function, Return, Status, Text, entry, free, functions, need};
use crate::ffi::host::{Host, Library, Shared, Unused};
use crate::ffi::io::Upcalls;
use crate::ffi::params::{self, Callback, Declared, Requests, declared};
use crate::ffi::{error, sys};
use crate::ops::Result;
use crate::ops::settings::Level;
use crate::{bridge, dispatch, token};
use std::ffi::{CStr, CString, c_int, c_void};
use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering};

const VERSION: &CStr =
    match CStr::from_bytes_with_nul(concat!(env!("CARGO_PKG_VERSION"), "\0").as_bytes()) {
        Ok(version) => version,
        Err(_) => panic!("the version holds a NUL"),
    };

static FUNCTIONS: &[Function] = functions! {
    OSSL_FUNC_PROVIDER_TEARDOWN => free::<Shared>,
    OSSL_FUNC_PROVIDER_GETTABLE_PARAMS => gettable_params,
    OSSL_FUNC_PROVIDER_GET_PARAMS => get_params,
    OSSL_FUNC_PROVIDER_QUERY_OPERATION => query_operation,
    OSSL_FUNC_PROVIDER_GET_CAPABILITIES => get_capabilities,
};

/// The provider's entry point. The module exports it as `OSSL_provider_init`, and a program that
/// has the provider built in gives it to `OSSL_PROVIDER_add_builtin`.
///
/// # Safety
/// The arguments are those that provider(7) describes.
pub unsafe extern "C" fn provider_init(
    handle: *const Handle,
    upcalls: *const Function,
    functions: Option<&mut *const Function>,
    context: Option<&mut *mut Shared>,
) -> Status {
    // SAFETY: the caller's promise.
    unsafe {
        if Core::new(handle, upcalls).is_our_libcrypto() {
            init(handle, upcalls, functions, context)
        } else {
            Status::FAILED
        }
    }
}

entry!(
    fn init(
        handle: *const Handle,
        upcalls: *const Function,
        functions: Option<&mut *const Function>,
        context: Option<&mut *mut Shared>,
    ) -> Status {
        // SAFETY: these are the arguments of `OSSL_provider_init`.
        let core = unsafe { Core::new(handle, upcalls) };
        let (library, settings) = (core.library()?, core.settings());
        let qualified_names = settings.qualified_names_on_load.clone()?;
        let state = bridge::install(
            settings.bridge.clone()?,
            &settings,
            library,
            init_for_bridge,
        );
        crate::ffi::process::note_loading();
        let global = library.is_global();
        let by_program = core.configured(c"activate").is_none();
        if global && by_program {
            load_default_if_alone(library);
        }
        if !matches!(state, bridge::State::Off(_)) {
            bridge::on_load(bridge::Load {
                global,
                // To find a provider for the default context, OpenSSL has loaded the default config.
                // A program with the provider built in is about to use GOST, which loads it too,
                // and one with the setting has asked for names that need it.
                by_program: by_program && (global || core.is_built_in() || qualified_names),
                qualified_names,
            });
        }
        if settings.pkcs11_module.is_some() {
            token::prepare_for_workers();
        }
        let host = Host {
            library,
            io: Upcalls::new(&core)?,
            settings,
            level: state.level(),
            hooks: &bridge::Bridge,
            bridge_state: CString::new(state.to_string()).unwrap_or_default(),
        };
        start(host, functions, context)
    }

    /// The instance in the bridge's own library context. It holds keys, and leaves randomness
    /// and other providers' algorithms to the default context.
    fn init_for_bridge(
        handle: *const Handle,
        upcalls: *const Function,
        functions: Option<&mut *const Function>,
        context: Option<&mut *mut Shared>,
    ) -> Status {
        let host = Host {
            library: Library::DEFAULT,
            // SAFETY: these are the arguments of an `OSSL_provider_init_fn`.
            io: Upcalls::new(&unsafe { Core::new(handle, upcalls) })?,
            settings: bridge::settings()?.clone(),
            level: Level::On,
            hooks: &bridge::Bridge,
            bridge_state: c"on".into(),
        };
        start(host, functions, context)
    }

    fn gettable_params(_host: Unused) -> Declared {
        Ok(declared! {
            c"name": Text, c"version": Text, c"buildinfo": Text, c"status": Number,
            c"bridge": Text, c"cpu": Text, c"stack": Text,
        })
    }

    fn get_params(host: Option<&Shared>, requests: Requests) -> Status {
        let host = need(host)?;
        requests.answer(|name, param| {
            let text = match name {
                b"status" => return param.put_number(1),
                b"name" => c"gostrs",
                b"version" | b"buildinfo" => VERSION,
                b"bridge" => &host.bridge_state,
                b"cpu" => Tier::current().c_name(),
                b"stack" if bridge::can_read_stack() => c"readable",
                b"stack" => c"unreadable",
                _ => return Ok(()),
            };
            // SAFETY: each text is static, or lives as long as the provider.
            unsafe { param.put_text_pointer(text) }
        })
    }

    fn query_operation(
        host: Option<&Shared>,
        operation: c_int,
        no_cache: Option<&mut c_int>,
    ) -> *const Algorithm {
        *need(no_cache)? = 0;
        let host = need(host)?;
        if host.library.is_global() {
            bridge::on_query(operation);
        }
        Ok(dispatch::algorithms(host, operation).map_or(ptr::null(), <[_]>::as_ptr))
    }

    fn get_capabilities(
        host: Option<&Shared>,
        capability: Text,
        callback: Callback,
        argument: *mut c_void,
    ) -> c_int {
        for entry in dispatch::capabilities(need(host)?, need(capability.get()?)?) {
            // SAFETY: `argument` belongs to `callback`.
            if unsafe { params::call(callback, &entry, argument) }? == 0 {
                return Ok(0);
            }
        }
        Ok(1)
    }
);

fn start(
    host: Host,
    functions: Option<&mut *const Function>,
    context: Option<&mut *mut Shared>,
) -> Result<()> {
    *need(functions)? = FUNCTIONS.as_ptr();
    *need(context)? = Box::into_raw(Box::new(Shared::new(host)));
    Ok(())
}

/// Naming any provider stops OpenSSL from loading `default`, which holds the random generator,
/// the file loader and PEM. A set of providers that someone chose is never widened.
fn load_default_if_alone(library: Library) {
    // Held for good: the user did not load it, and so will not unload it.
    #[used]
    static DEFAULT: AtomicPtr<sys::OSSL_PROVIDER> = AtomicPtr::new(ptr::null_mut());
    extern "C" fn stop(_provider: *mut sys::OSSL_PROVIDER, _argument: Unused) -> c_int {
        0
    }
    // SAFETY: the context is valid and the name is a C string. The walk succeeds only if there is
    // no active provider to stop it.
    error::quietly(|| unsafe {
        if sys::OSSL_PROVIDER_do_all(library.as_ptr(), stop, ptr::null_mut()) == 1 {
            let default = sys::OSSL_PROVIDER_load(library.as_ptr(), c"default".as_ptr());
            DEFAULT.store(default, Ordering::Relaxed);
        }
    });
}
