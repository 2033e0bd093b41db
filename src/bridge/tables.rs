//! Decides when OpenSSL's tables of objects, names, PBE schemes, extensions and string rules are
//! written.
//!
//! OpenSSL reads them without a lock, but for the objects since 3.1. So they are written while the
//! provider loads, or while the process has one thread. Yet looking up an object or a string rule
//! loads the default config, and so does adding an object since 3.1. In the midst of a program's
//! own config that loses one config or the other. In the midst of the default one it lets other
//! threads go on as if the loading were over. Those calls therefore wait for the config's end.

use super::object::Lookup;
use super::{callers, config, key_bag, names, qualified};
use crate::ffi::process::has_one_thread;
use crate::ffi::{abi, error, sys};
use std::cell::Cell;
use std::ffi::c_int;
use std::ptr;
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

static INSTALLED: Once = Once::new();
static IN_GLOBAL_CONTEXT: AtomicBool = AtomicBool::new(false);
static CONFIG_IS_LOADED: Once = Once::new();
static OBJECTS: Once = Once::new();
static NAMES: Once = Once::new();
static EXTENSION: Once = Once::new();
static ATTRIBUTES: Once = Once::new();

thread_local! {
    /// A load that is completed when this thread frees the config that it is applying.
    static PENDING: Cell<Option<Load>> = const { Cell::new(None) };
}

/// How one instance of the provider is being loaded.
#[derive(Clone, Copy)]
pub struct Load {
    /// It goes into the process's default library context.
    pub global: bool,
    /// No config is being applied, and the default one may be loaded if it was not.
    pub by_program: bool,
    /// The setting asks for `INNLE` and `identificationKind` now.
    pub qualified_names: bool,
}

/// The bridge is in place for one more instance of the provider.
pub fn on_load(load: Load) {
    INSTALLED.call_once(|| {
        error::quietly(|| _ = key_bag::add_scheme(key_bag::reserved_nid()));
        config::watch(on_config_with_extension, on_config_freed);
    });
    IN_GLOBAL_CONTEXT.fetch_or(load.global, Ordering::Relaxed);
    if load.by_program {
        return complete(load, Lookup::Allowed);
    }
    if !objects_have_lock() {
        add_objects(Lookup::Avoided);
        // The first fetch in any library context looks up the object of each name.
        if load.global {
            add_names(Lookup::Avoided);
        }
    }
    let is_default = callers::include(callers::named![OPENSSL_init_crypto]);
    let is_from_file = || callers::include(callers::named![CONF_modules_load_file_ex]);
    if is_default || load.qualified_names && is_from_file() {
        PENDING.set(Some(load));
    } else if load.qualified_names {
        // `openssl req -config` goes on to use the config that it has applied.
        complete(load, Lookup::Allowed);
    }
}

fn on_config_freed() {
    match PENDING.take() {
        Some(load) if objects_have_lock() || has_one_thread() => complete(load, Lookup::Allowed),
        // A look-up would let other threads at the objects while they are being written.
        Some(load) => complete(load, Lookup::Avoided),
        None => {}
    }
}

/// The last step of loading.
fn complete(load: Load, lookup: Lookup) {
    CONFIG_IS_LOADED.call_once(|| {});
    add_objects(lookup);
    add_names(lookup);
    if load.qualified_names {
        add_qualified_names(lookup);
    } else if load.by_program || has_one_thread() {
        error::quietly(qualified::add_string_rules);
    }
}

/// A config that uses `identificationKind` has been parsed, which may be the default one.
fn on_config_with_extension() {
    if CONFIG_IS_LOADED.is_completed() && has_one_thread() {
        once(&EXTENSION, Lookup::Allowed, qualified::add_extension);
    }
}

/// The default library context is looking for the algorithms of an operation, GOST or not.
pub fn on_query(operation: c_int) {
    let for_files = [
        abi::OSSL_OP_DECODER,
        abi::OSSL_OP_ENCODER,
        abi::OSSL_OP_STORE,
    ];
    catch_up(for_files.contains(&operation), false);
}

/// A GOST algorithm is in use, which may be that of a key.
pub fn on_use(key: bool) {
    catch_up(key, IN_GLOBAL_CONTEXT.load(Ordering::Relaxed));
}

/// Adds what loading could not. Objects are left only where they have a lock. Names are left only
/// if the program's own config or context loaded the provider. They have a lock too, which only the
/// first fetch of a new library context does not take, so GOST work may add them beside threads.
fn catch_up(key: bool, needs_names: bool) {
    if !INSTALLED.is_completed() {
        return;
    }
    #[cfg(host_methods)]
    {
        static POLICY: Once = Once::new();
        once(&POLICY, Lookup::Allowed, |_| super::engine::follow_policy());
    }
    add_objects(Lookup::Allowed);
    if !NAMES.is_completed() && (needs_names || has_one_thread()) {
        add_names(Lookup::Allowed);
    }
    if key && !ATTRIBUTES.is_completed() && has_one_thread() {
        add_qualified_names(Lookup::Allowed);
    }
    CONFIG_IS_LOADED.call_once(|| {});
}

fn objects_have_lock() -> bool {
    // SAFETY: the function has no preconditions.
    unsafe { openssl_sys::OpenSSL_version_num() >= 0x3010_0000 }
}

fn add_objects(lookup: Lookup) {
    once(&OBJECTS, lookup, |lookup| {
        _ = key_bag::add_object(lookup);
        #[cfg(host_methods)]
        let _ = super::engine::name_key_shares();
    });
}

fn add_names(lookup: Lookup) {
    once(&NAMES, lookup, |lookup| _ = names::register_mgm(lookup));
}

fn add_qualified_names(lookup: Lookup) {
    once(&EXTENSION, lookup, qualified::add_extension);
    once(&ATTRIBUTES, lookup, qualified::add_attributes);
}

/// Takes a step unless it was taken. An object that cannot be had only stays unknown.
fn once(step: &Once, lookup: Lookup, add: fn(Lookup)) {
    if step.is_completed() {
        return;
    }
    error::quietly(|| {
        if lookup == Lookup::Allowed {
            // `add` would do this, and the config may load this module again and take the step.
            // SAFETY: NULL means no settings.
            unsafe { sys::OPENSSL_init_crypto(abi::OPENSSL_INIT_LOAD_CONFIG, ptr::null()) };
        }
        step.call_once(|| add(lookup));
    });
}
