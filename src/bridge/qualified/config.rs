//! Whether a config is about to define an object.

use crate::bridge::object::Object;
use crate::ffi::asn1::Owned;
use crate::ffi::host::Unused;
use std::env;
use std::ffi::{CStr, CString, OsStr, OsString, c_char, c_int, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr::{self, NonNull};

enum Conf {}

/// `CONF_VALUE`.
#[repr(C)]
struct Line {
    section: *const c_char,
    name: *const c_char,
    value: *const c_char,
}

unsafe extern "C" {
    safe fn CONF_get1_default_config_file() -> *mut c_char;
    fn NCONF_new(method: Unused) -> *mut Conf;
    fn NCONF_free(conf: *mut Conf);
    fn NCONF_load(conf: *mut Conf, file: *const c_char, line: Unused) -> c_int;
    fn NCONF_get_string(conf: *mut Conf, group: *const c_char, key: *const c_char)
    -> *const c_char;
    fn NCONF_get_section(conf: *mut Conf, section: *const c_char) -> *const c_void;
    fn OPENSSL_sk_num(stack: *const c_void) -> c_int;
    fn OPENSSL_sk_value(stack: *const c_void, index: c_int) -> *const c_void;
}

/// The configs whose `oid_section` may still be to come.
pub struct Configs {
    read: Vec<Owned<Conf>>,
    /// There is one that cannot be looked into, such as a pipe.
    unseen: bool,
}

impl Configs {
    /// The default config, whose sections are applied in the order written, and the command's.
    pub fn of_process() -> Self {
        let mut read = Vec::from_iter(default_path().and_then(|path| load(&path)));
        let mut unseen = false;
        if let Some(own) = commands_own(env::args_os()) {
            let given = own.map(|path| load(&path));
            unseen = matches!(given, Some(None));
            read.extend(given.flatten());
            unseen |= (read.last()).is_some_and(|conf| !value(conf, None, c"oid_file").is_null());
        }
        Self { read, unseen }
    }

    pub fn may_define(&self, object: &Object) -> bool {
        let is_it = |name: &CStr, value: &CStr| {
            [object.short_name, object.long_name].contains(&name)
                || value.to_bytes().ends_with(object.oid.to_bytes())
        };
        let defines = |conf| has_object(conf, is_it);
        object.find().is_none() && (self.unseen || self.read.iter().any(defines))
    }
}

/// `None` unless this is `openssl req`, `ca` or `ts`, which define the objects of their config
/// after providers are loaded. Then the path that `-config` gives, if any.
fn commands_own(mut arguments: impl Iterator<Item = OsString>) -> Option<Option<OsString>> {
    let (program, command) = (arguments.next()?, arguments.next()?);
    let is_openssl = Path::new(&program)
        .file_name()?
        .as_bytes()
        .starts_with(b"openssl");
    if !is_openssl || !matches!(command.as_bytes(), b"req" | b"ca" | b"ts") {
        return None;
    }
    let mut path = None;
    while let Some(argument) = arguments.next() {
        let word = argument.as_bytes();
        match word
            .strip_prefix(b"--config")
            .or(word.strip_prefix(b"-config"))
        {
            Some(b"") => path = arguments.next(),
            Some([b'=', rest @ ..]) => path = Some(OsStr::from_bytes(rest).into()),
            _ => {}
        }
    }
    Some(path)
}

/// Looks through both of a config's `oid_section`s: the library's, and the one at the top, which
/// programs read for themselves.
fn has_object(conf: &Owned<Conf>, wanted: impl Fn(&CStr, &CStr) -> bool) -> bool {
    // SAFETY: the config is valid, and owns its sections and C strings. No section has the name
    // NULL, and an index is less than the stack's length.
    unsafe {
        let library = value(conf, None, c"openssl_conf");
        let library = (!library.is_null()).then(|| CStr::from_ptr(library));
        [library, None].into_iter().any(|owner| {
            let lines = NCONF_get_section(conf.as_ptr(), value(conf, owner, c"oid_section"));
            (0..OPENSSL_sk_num(lines)).any(|index| {
                let line = &*OPENSSL_sk_value(lines, index).cast::<Line>();
                wanted(CStr::from_ptr(line.name), CStr::from_ptr(line.value))
            })
        })
    }
}

/// NULL, or a C string that the config owns.
fn value(conf: &Owned<Conf>, section: Option<&CStr>, key: &CStr) -> *const c_char {
    let section = section.map_or(ptr::null(), CStr::as_ptr);
    // SAFETY: the config is valid, and NULL means its top.
    unsafe { NCONF_get_string(conf.as_ptr(), section, key.as_ptr()) }
}

fn default_path() -> Option<OsString> {
    let text = NonNull::new(CONF_get1_default_config_file())?.as_ptr();
    // SAFETY: the text is a C string that is ours to free.
    unsafe {
        let path = OsStr::from_bytes(CStr::from_ptr(text).to_bytes()).into();
        openssl_sys::CRYPTO_free(text.cast(), ptr::null(), 0);
        Some(path)
    }
}

/// Only a regular file can be read twice.
fn load(path: &OsStr) -> Option<Owned<Conf>> {
    let path = Path::new(path)
        .is_file()
        .then(|| CString::new(path.as_bytes()))?
        .ok()?;
    // SAFETY: the config is new and ours to free, and the path is a C string.
    unsafe {
        let conf = Owned::new("NCONF_new", NCONF_new(ptr::null_mut()), NCONF_free).ok()?;
        (NCONF_load(conf.as_ptr(), path.as_ptr(), ptr::null_mut()) > 0).then_some(conf)
    }
}
