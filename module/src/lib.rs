//! `libgostrs.so`: the provider as a file that OpenSSL loads.
//!
//! The file has its own copy of Rust's runtime, so it can choose the allocator and the panic hook.
//! They are kept out of the `gostrs` crate, because a program that links that crate has its own.

mod allocator;

use provider::ffi::core::Handle;
use provider::ffi::entry::{Function, Status};
use provider::ffi::host::Shared;
use std::sync::Once;

/// The module's one export.
///
/// # Safety
/// The arguments are those that provider(7) describes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn OSSL_provider_init(
    handle: *const Handle,
    upcalls: *const Function,
    functions: Option<&mut *const Function>,
    context: Option<&mut *mut Shared>,
) -> Status {
    // A panic becomes an entry on OpenSSL's error queue, and must not be printed as well.
    static SILENCE: Once = Once::new();
    SILENCE.call_once(|| std::panic::set_hook(Box::new(|_| {})));
    // SAFETY: the caller's promise.
    unsafe { provider::provider::provider_init(handle, upcalls, functions, context) }
}
