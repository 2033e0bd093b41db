//! Tells when a program has parsed a config that uses `identificationKind`, and when it frees one.
//!
//! `openssl req`, `x509 -req` and PHP check a config's extensions before they read a key, and OpenSSL
//! asks no one about a name that it does not know. Defining the name sooner for everyone would break
//! the configs that define it themselves. Nor does OpenSSL tell a provider that the config which
//! loaded it has been applied; but `CONF_modules_load_file_ex` then frees it. So libcrypto's parser
//! is wrapped: no file is opened here, and the parser's result is passed on as it is.
//!
//! It assumes that `NCONF_default` gives the one table through which configs are parsed and freed.
//! Where that cannot be written to, [`super::tables`] catches up at the first use of an algorithm.

use super::qualified::identification_kind::OBJECT;
use crate::ffi::asn1::Owned;
use crate::ffi::entry::{entry, need};
use crate::ffi::error::quietly;
use crate::ffi::host::Unused;
use crate::ffi::process::is_writable;
use crate::ops::Result;
use openssl_sys::{OPENSSL_STACK, OPENSSL_sk_free, OPENSSL_sk_num, OPENSSL_sk_value};
use std::ffi::{CStr, c_char, c_int, c_long, c_void};
use std::ptr::NonNull;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicPtr, Ordering};

/// Parses a BIO, or the file of a name, into a config.
type Load = unsafe extern "C" fn(*mut c_void, Unused, *mut c_long) -> c_int;
type Destroy = unsafe extern "C" fn(*mut c_void) -> c_int;

/// `CONF_METHOD`.
#[repr(C)]
struct Method {
    name_and_creation: [usize; 3],
    destroy: Option<Destroy>,
    destroy_data: usize,
    load_bio: Option<Load>,
    output_and_numbers: [usize; 3],
    load_file: Option<Load>,
}

/// `CONF_VALUE`: a section, a name and a value.
type Line = [Option<NonNull<c_char>>; 3];
/// It is given a way to ask whether the config defines objects.
type Freed = fn(&dyn Fn() -> bool);

unsafe extern "C" {
    safe fn NCONF_default() -> *mut Method;
    fn NCONF_get_section_names(config: *const c_void) -> *mut OPENSSL_STACK;
    fn NCONF_get_section(config: *const c_void, name: *const c_char) -> *const OPENSSL_STACK;
}

/// libcrypto's own two parsers and its destructor, and whom to tell of each.
static PARSERS: OnceLock<([Load; 2], fn())> = OnceLock::new();
static DESTRUCTOR: OnceLock<(Destroy, Freed)> = OnceLock::new();
/// Set once a config may define the name itself, which the program has it do later.
static MAY_BE_DEFINED: AtomicBool = AtomicBool::new(false);

/// From now on, calls `used` after each config that needs the name, and `freed` as each one is
/// freed. It is to be called once, and tells whether it could.
pub fn watch(used: fn(), freed: Freed) -> bool {
    let method = NCONF_default();
    if !is_writable(method.addr()) {
        return false;
    }
    // SAFETY: the table is static and writable, and no one else writes to it. A thread that reads
    // an aligned pointer meanwhile sees either function, and this module is never unloaded.
    unsafe {
        let own = ((*method).load_bio, (*method).load_file, (*method).destroy);
        let (Some(bio), Some(file), Some(destructor)) = own else {
            return false;
        };
        PARSERS.get_or_init(|| ([bio, file], used));
        DESTRUCTOR.get_or_init(|| (destructor, freed));
        let put = |place, wrapper| AtomicPtr::<()>::from_ptr(place).swap(wrapper, Ordering::AcqRel);
        put((&raw mut (*method).load_bio).cast(), load::<0> as _);
        put((&raw mut (*method).load_file).cast(), load::<1> as _);
        put((&raw mut (*method).destroy).cast(), destroy as _);
    }
    true
}

/// # Safety
/// `stack` is NULL or valid, and stays unchanged while the result is used.
unsafe fn items(stack: *const OPENSSL_STACK) -> impl Iterator<Item = *mut c_void> {
    // SAFETY: the caller's promise. A NULL stack has -1 items.
    unsafe { (0..OPENSSL_sk_num(stack)).map(move |index| OPENSSL_sk_value(stack, index)) }
}

/// Whether a line passes the test, which is given the section, name and value of every one.
///
/// # Safety
/// `config` is a valid `CONF` that no other thread has.
unsafe fn any_line(config: *const c_void, test: fn([&[u8]; 3]) -> bool) -> Result<bool> {
    let mut found = false;
    // SAFETY: the caller's promise. The list of names is ours to free, and the rest is the config's.
    unsafe {
        let names = NCONF_get_section_names(config);
        let names = Owned::new("NCONF_get_section_names", names, OPENSSL_sk_free)?;
        for section in items(names.as_ptr()) {
            for line in items(NCONF_get_section(config, section.cast())) {
                let line = need(line.cast::<Line>().as_ref())?;
                let texts = [need(line[0])?, need(line[1])?, need(line[2])?];
                found |= test(texts.map(|text| CStr::from_ptr(text.as_ptr()).to_bytes()));
            }
        }
    }
    Ok(found)
}

/// Whether the line uses the name. It also notes whether it may define it.
fn uses_name([_, name, value]: [&[u8]; 3]) -> bool {
    let is_ours = name == OBJECT.short_name.as_bytes();
    // A definition ends in an OID. No value of the extension has a dot.
    let defines = value.ends_with(OBJECT.oid.as_bytes()) || is_ours && value.contains(&b'.');
    MAY_BE_DEFINED.fetch_or(defines || name == b"oid_file", Ordering::Relaxed);
    is_ours
}

/// An `oid_section` outside any section is only for the `openssl` command.
fn defines_objects([section, name, _]: [&[u8]; 3]) -> bool {
    name == b"oid_section" && section != b"default"
}

entry!(
    fn load<const WAY: usize>(config: *mut c_void, source: Unused, line: *mut c_long) -> c_int {
        let (parsers, used) = need(PARSERS.get())?;
        // SAFETY: these are the arguments that libcrypto has for its own parser.
        unsafe {
            let done = parsers[WAY](config, source, line);
            let uses = done > 0 && quietly(|| any_line(config, uses_name)) == Ok(true);
            if uses && !MAY_BE_DEFINED.load(Ordering::Relaxed) {
                used();
            }
            Ok(done)
        }
    }

    fn destroy(config: *mut c_void) -> c_int {
        let (destructor, freed) = need(DESTRUCTOR.get())?;
        // SAFETY: the config is valid until it is destroyed below.
        freed(&|| quietly(|| unsafe { any_line(config, defines_objects) }) == Ok(true));
        // SAFETY: this is the argument that libcrypto has for its own destructor.
        Ok(unsafe { destructor(config) })
    }
);
