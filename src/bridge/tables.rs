//! Decides when OpenSSL's tables of objects, names, PBE schemes, extensions and string rules are
//! written.
//!
//! OpenSSL reads them without a lock, but for the objects since 3.1. So they are written while the
//! provider loads, or while the process has one thread. Yet looking up an object or a string rule
//! loads the default config, and so does adding an object since 3.1. In the midst of a program's
//! own config that loses one config or the other. In the midst of the default one it lets other
//! threads go on as if the loading were over. Those calls therefore wait for the config's end.

use super::{callers, config, key_bag, names, qualified};
use crate::ffi::process::{count_threads_again, has_one_thread, is_cleaned_up};
use crate::ffi::step::Lookup::{self, Allowed, Avoided};
use crate::ffi::{abi, error, step::Step};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Once, OnceLock};
use std::{cell::Cell, ffi::c_int};

static SEES_CONFIGS: OnceLock<bool> = OnceLock::new();
static IN_GLOBAL_CONTEXT: AtomicBool = AtomicBool::new(false);
static CONFIG_IS_LOADED: Once = Once::new();
static SCHEME: Step = Step::new(|_| key_bag::add_scheme(key_bag::reserved_nid()));
static KEY_BAG: Step = Step::new(key_bag::add_object);
#[cfg(host_methods)]
static KEY_SHARES: Step = Step::new(|_| super::engine::name_key_shares());
static MGM: Step = Step::new(names::register_mgm);
static EXTENSION: Step = Step::new(qualified::identification_kind::register);
static ATTRIBUTES: Step = Step::new(qualified::add_attributes);

thread_local! {
    /// A load that is completed when this thread frees the config that it is applying.
    static PENDING: Cell<Option<(Load, Config)>> = const { Cell::new(None) };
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

/// The config that loads the provider. OpenSSL frees the first two as soon as they are applied.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Config {
    Default,
    OwnFile,
    Unknown,
}

/// The bridge is in place for one more instance of the provider.
pub fn on_load(load: Load) {
    SCHEME.take(Avoided);
    let sees = SEES_CONFIGS.get_or_init(|| config::watch(on_extension_used, on_config_freed));
    IN_GLOBAL_CONTEXT.fetch_or(load.global, Relaxed);
    if load.by_program {
        return complete(load, Allowed);
    }
    let config = match sees {
        true if callers::include(callers::named![OPENSSL_init_crypto]) => Config::Default,
        true if callers::include(callers::named![CONF_modules_load_file_ex]) => Config::OwnFile,
        _ => Config::Unknown,
    };
    PENDING.set(Some((load, config)));
    #[cfg(host_methods)]
    if !objects_have_lock() {
        // They have no OID that the rest of the config could define.
        KEY_SHARES.take(Avoided);
    }
    if config == Config::Unknown && !objects_have_lock() {
        add_objects(Avoided, load.global);
        // `openssl req -config` needs it next. INNLE waits, since its string rule needs a look-up.
        if load.qualified_names {
            EXTENSION.take(Avoided);
        }
    }
}

/// If the config defines objects, `OBJ_create` has made a look-up already, and ours do no more harm.
fn on_config_freed(defines_objects: &dyn Fn() -> bool) {
    if is_cleaned_up() {
        return;
    }
    count_threads_again();
    let is_in_use = CONFIG_IS_LOADED.is_completed();
    let Some((load, config)) = PENDING.take() else {
        if is_in_use && has_one_thread() && defines_objects() {
            _ = error::quietly(|| qualified::add_string_rules(qualified::innle()));
        }
        return;
    };
    // A program may keep its config for long, while its threads are at work.
    let is_timely = config != Config::Unknown || load.global && !is_in_use || has_one_thread();
    if config == Config::Default {
        // A look-up would let other threads at the objects while they are being written.
        let is_harmless = objects_have_lock() || has_one_thread() || defines_objects();
        complete(load, if is_harmless { Allowed } else { Avoided });
    } else if callers::include(callers::named![OPENSSL_init_crypto]) {
        // This is the default config, which was loaded in the midst of the program's own.
        PENDING.set(Some((load, config)));
    } else if is_timely && (load.qualified_names || defines_objects()) {
        complete(load, Allowed);
    } else if is_timely && !objects_have_lock() {
        add_objects(Avoided, load.global);
    }
}

/// The last step of loading. String rules come last, since each needs a look-up.
fn complete(load: Load, lookup: Lookup) {
    CONFIG_IS_LOADED.call_once(|| {});
    add_objects(lookup, true);
    let has_innle = || lookup == Allowed && qualified::innle().is_some();
    if load.qualified_names {
        EXTENSION.take(lookup);
        ATTRIBUTES.take(lookup);
    } else if load.by_program || has_one_thread() || has_innle() {
        _ = error::quietly(|| qualified::add_string_rules(qualified::innle()));
    }
}

/// A config that uses `identificationKind` has been parsed, which may be the default one.
fn on_extension_used() {
    if CONFIG_IS_LOADED.is_completed() && !is_cleaned_up() && has_one_thread() {
        EXTENSION.take(Allowed);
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
    if key && ATTRIBUTES.is_due() {
        count_threads_again();
    }
    catch_up(key, IN_GLOBAL_CONTEXT.load(Relaxed));
}

/// Adds what loading could not. Names have a lock, which only the first fetch of a new library
/// context does not take, so GOST work may add them beside threads where objects have one too.
fn catch_up(key: bool, needs_names: bool) {
    let pending = PENDING.get();
    if SEES_CONFIGS.get().is_none() || pending.is_some_and(|own| own.1 != Config::Unknown) {
        return;
    }
    #[cfg(host_methods)]
    {
        static POLICY: Step = Step::new(|_| super::engine::follow_policy());
        POLICY.take(Allowed);
    }
    if SCHEME.is_due() && has_one_thread() {
        SCHEME.take(Avoided);
    }
    let is_due = KEY_BAG.is_due() || MGM.is_due();
    #[cfg(host_methods)]
    let is_due = is_due || KEY_SHARES.is_due();
    if objects_have_lock() || is_due && has_one_thread() {
        add_objects(Allowed, MGM.is_due() && (needs_names || has_one_thread()));
    }
    let is_wanted = key || pending.is_some_and(|own| own.0.qualified_names);
    if is_wanted && (EXTENSION.is_due() || ATTRIBUTES.is_due()) && has_one_thread() {
        EXTENSION.take(Allowed);
        ATTRIBUTES.take(Allowed);
    }
    CONFIG_IS_LOADED.call_once(|| {});
}

fn objects_have_lock() -> bool {
    // SAFETY: the function has no preconditions.
    unsafe { openssl_sys::OpenSSL_version_num() >= 0x3010_0000 }
}

fn add_objects(lookup: Lookup, with_names: bool) {
    KEY_BAG.take(lookup);
    #[cfg(host_methods)]
    KEY_SHARES.take(lookup);
    if with_names {
        MGM.take(lookup);
    }
}
