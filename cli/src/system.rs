//! All of the command's `unsafe`: what the standard library lacks of the operating system, and what
//! the `openssl` crate lacks of libcrypto.

use foreign_types::{ForeignType, ForeignTypeRef};
use gostrs::ffi::asn1::Owned;
use gostrs::ffi::params::{List, Params, Requests};
use gostrs::ffi::sys;
use gostrs::ops::Secret;
use openssl::error::ErrorStack;
use openssl::md::MdRef;
use openssl::md_ctx::MdCtxRef;
use openssl::pkey::PKeyRef;
use openssl::provider::Provider;
use openssl::ssl::{SslCipher, SslRef};
use openssl::stack::StackRef;
use openssl_sys as ossl;
use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::{CStr, CString, OsStr, c_char, c_int, c_long, c_ulong, c_void};
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::ptr::{self, null, null_mut};
use std::sync::Once;
use std::sync::atomic::{AtomicPtr, Ordering};

/// The error is in the words of the system or of libcrypto.
type Answer<T> = Result<T, String>;

// The process.

/// An allocator that wipes whatever is freed, so that decrypted content does not stay in memory.
pub struct WipingAllocator;

// SAFETY: every block is the system's, and is only written to before it is given back. The default
// `realloc` goes through `dealloc`, so a block that moves is wiped too.
unsafe impl GlobalAlloc for WipingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise that the block is ours and has this layout.
        unsafe {
            libc::explicit_bzero(block.cast(), layout.size());
            System.dealloc(block, layout);
        }
    }
}

/// Runs before `main`, because Rust's runtime opens /dev/null in place of a closed standard stream.
/// A closed input would then be an empty document, and a closed output would swallow a result.
#[used]
#[unsafe(link_section = ".init_array")]
static KEEP_CLOSED_STREAMS_UNUSABLE: extern "C" fn() = {
    extern "C" fn run() {
        for (stream, wrong_way) in [(0, libc::O_WRONLY), (1, libc::O_RDONLY)] {
            // SAFETY: the paths are C strings. `open` takes the lowest free number, which is this.
            unsafe {
                if libc::fcntl(stream, libc::F_GETFD) < 0
                    && libc::open(c"/dev/full".as_ptr(), wrong_way) < 0
                {
                    libc::open(c"/".as_ptr(), libc::O_RDONLY);
                }
            }
        }
    }
    run
};

/// Lets a closed pipe end the process, as it ends other commands, and makes a write past a limit on
/// file sizes fail with a message.
pub fn set_up_signals() {
    // SAFETY: both are valid actions for these signals.
    unsafe {
        libc::signal(libc::SIGPIPE, libc::SIG_DFL);
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

/// Whether the command runs as root.
pub fn is_root() -> bool {
    // SAFETY: the call has no preconditions, and cannot fail.
    unsafe { libc::geteuid() == 0 }
}

/// Removes variables from the environment. It is called before any thread is started.
pub fn remove_variables(names: &[&str]) {
    // SAFETY: the command has one thread so far.
    names
        .iter()
        .for_each(|name| unsafe { std::env::remove_var(name) });
}

/// Runs `attempt` in a copy of this process, since a module or a config can change libcrypto for
/// good, or crash it. The outer error is for a child that did not finish. Only `doctor` and `setup`
/// call it, and they start no thread.
pub fn in_child(attempt: impl FnOnce() -> Answer<()>) -> Answer<Answer<()>> {
    let failed = |error: io::Error| format!("cannot run a trial process: {error}");
    let (mut reader, mut writer) = io::pipe().map_err(failed)?;
    // SAFETY: the command has one thread, so the child may do anything.
    let child = unsafe { libc::fork() };
    if child < 0 {
        return Err(failed(io::Error::last_os_error()));
    }
    if child == 0 {
        let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(attempt));
        let result = result.unwrap_or_else(|_| Err("an internal error".into()));
        let code = result.map_err(|message| writer.write_all(message.as_bytes()));
        // SAFETY: it takes any status, and leaves the parent's files and buffers alone.
        unsafe { libc::_exit(code.is_err().into()) };
    }
    drop(writer);
    let mut message = String::new();
    reader.read_to_string(&mut message).map_err(failed)?;
    let mut status = 0;
    // SAFETY: the process is our child, and `status` is writable.
    if unsafe { libc::waitpid(child, &mut status, 0) } != child {
        return Err(failed(io::Error::last_os_error()));
    }
    if libc::WIFSIGNALED(status) {
        let signal = libc::WTERMSIG(status);
        return Err(format!("it crashes the process with signal {signal}"));
    }
    Ok(if status == 0 { Ok(()) } else { Err(message) })
}

// Files.

/// A path to an open file, where /proc is mounted.
pub fn path_of(file: &File) -> PathBuf {
    format!("/proc/self/fd/{}", file.as_raw_fd()).into()
}

/// Gives a name to an open file that has none. Fails if the name is taken.
pub fn link(file: &File, name: &Path) -> io::Result<()> {
    let old = c_path(&path_of(file))?;
    let new = c_path(name)?;
    let here = libc::AT_FDCWD;
    // SAFETY: both paths are C strings.
    match unsafe {
        libc::linkat(
            here,
            old.as_ptr(),
            here,
            new.as_ptr(),
            libc::AT_SYMLINK_FOLLOW,
        )
    } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

fn c_path(path: &Path) -> io::Result<CString> {
    Ok(CString::new(path.as_os_str().as_bytes())?)
}

/// A place for one path in the list that the signal handler walks. The list only grows, and neither
/// a place nor a path is ever freed, since the handler may be reading it.
struct Slot {
    path: AtomicPtr<c_char>,
    next: AtomicPtr<Slot>,
}

static SLOTS: AtomicPtr<Slot> = AtomicPtr::new(null_mut());

fn slots() -> impl Iterator<Item = &'static Slot> {
    // SAFETY: each link is NULL or a slot that is never freed.
    let follow = |link: &AtomicPtr<Slot>| unsafe { link.load(Ordering::SeqCst).as_ref() };
    std::iter::successors(follow(&SLOTS), move |slot| follow(&slot.next))
}

/// While this lives, a signal that ends the process removes a file first.
pub struct RemovedOnSignal(&'static Slot);

impl RemovedOnSignal {
    pub fn new(path: &Path) -> io::Result<Self> {
        static HANDLERS: Once = Once::new();
        HANDLERS.call_once(install_handlers);
        let path = c_path(path)?.into_raw();
        let order = Ordering::SeqCst;
        let claim = |slot: &&Slot| {
            slot.path
                .compare_exchange(null_mut(), path, order, order)
                .is_ok()
        };
        Ok(Self(slots().find(claim).unwrap_or_else(|| {
            let slot: &Slot = Box::leak(Box::new(Slot {
                path: path.into(),
                next: AtomicPtr::default(),
            }));
            _ = SLOTS.fetch_update(order, order, |first| {
                slot.next.store(first, order);
                Some(ptr::from_ref(slot).cast_mut())
            });
            slot
        })))
    }
}

impl Drop for RemovedOnSignal {
    fn drop(&mut self) {
        self.0.path.store(null_mut(), Ordering::SeqCst);
    }
}

fn install_handlers() {
    extern "C" fn remove_and_end(signal: c_int) {
        let paths = slots().map(|slot| slot.path.load(Ordering::SeqCst));
        // SAFETY: each path is a C string that is never freed, and a handler may make these calls.
        unsafe {
            paths
                .filter(|path| !path.is_null())
                .for_each(|path| _ = libc::unlink(path));
            libc::signal(signal, libc::SIG_DFL);
            libc::raise(signal);
        }
    }
    for signal in [
        libc::SIGHUP,
        libc::SIGINT,
        libc::SIGQUIT,
        libc::SIGPIPE,
        libc::SIGTERM,
    ] {
        // SAFETY: the handler is fit to be one. A signal that was ignored, as under nohup, stays so.
        unsafe {
            let handler = remove_and_end as *const () as libc::sighandler_t;
            if libc::signal(signal, handler) == libc::SIG_IGN {
                libc::signal(signal, libc::SIG_IGN);
            }
        }
    }
}

// libcrypto.

unsafe extern "C" {
    pub safe fn OPENSSL_version_major() -> u32;
    safe fn OPENSSL_info(what: c_int) -> *const c_char;
    safe fn CONF_get1_default_config_file() -> *mut c_char;
    fn NCONF_load_bio(conf: *mut ossl::CONF, text: *mut ossl::BIO, line: *mut c_long) -> c_int;
    fn CONF_modules_load(
        conf: *const ossl::CONF,
        application: *const c_char,
        flags: c_ulong,
    ) -> c_int;
    fn OSSL_PROVIDER_add_builtin(
        context: *mut c_void,
        name: *const c_char,
        init: *const (),
    ) -> c_int;
    fn OSSL_PROVIDER_get_params(provider: *const ossl::OSSL_PROVIDER, requests: Requests) -> c_int;
    fn EVP_PKEY_get0_provider(key: *const ossl::EVP_PKEY) -> *const c_void;
    fn EVP_read_pw_string(text: *mut u8, room: c_int, prompt: *const c_char, twice: c_int)
    -> c_int;
    fn EVP_DigestInit_ex2(
        ctx: *mut ossl::EVP_MD_CTX,
        digest: *const ossl::EVP_MD,
        params: Params,
    ) -> c_int;
    fn EVP_Q_mac(
        library: *mut c_void,
        name: *const c_char,
        properties: *const c_char,
        digest: *const c_char,
        params: Params,
        key: *const u8,
        key_len: usize,
        data: *const u8,
        data_len: usize,
        out: *mut u8,
        room: usize,
        len: *mut usize,
    ) -> *mut u8;
    fn SSL_get1_supported_ciphers(connection: *mut ossl::SSL) -> *mut ossl::OPENSSL_STACK;
}

/// libcrypto's errors as one line, the oldest first.
pub fn describe(errors: ErrorStack) -> String {
    let mut messages = Vec::new();
    for error in errors.errors() {
        let parts = [error.reason(), error.data()].into_iter().flatten();
        let message = parts
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join(": ");
        if !message.is_empty() && !messages.contains(&message) {
            messages.push(message);
        }
    }
    messages.join("; ")
}

/// Checks the result of a function that returns a positive number on success.
fn check(result: c_int) -> Answer<()> {
    (result > 0)
        .then_some(())
        .ok_or_else(|| describe(ErrorStack::get()))
}

/// Copies a path. NULL is the empty one.
///
/// # Safety
/// The pointer is NULL or a C string.
unsafe fn path(pointer: *const c_char) -> PathBuf {
    // SAFETY: the caller's promise.
    let text = unsafe { pointer.as_ref().map(|text| CStr::from_ptr(text)) };
    OsStr::from_bytes(text.unwrap_or_default().to_bytes()).into()
}

/// Starts libcrypto without its config file, which may be broken.
pub fn start_without_config() {
    const LOAD_CRYPTO_STRINGS: u64 = 0x02;
    const NO_LOAD_CONFIG: u64 = 0x80;
    // SAFETY: NULL means no settings.
    unsafe { sys::OPENSSL_init_crypto(LOAD_CRYPTO_STRINGS | NO_LOAD_CONFIG, null()) };
}

/// Where OpenSSL looks for modules in a program that has no `OPENSSL_MODULES`.
pub fn own_modules_folder() -> PathBuf {
    const MODULES_DIR: c_int = 1003;
    // SAFETY: the result is NULL or a static C string.
    unsafe { path(OPENSSL_info(MODULES_DIR)) }
}

/// The config file that OpenSSL would read.
pub fn default_config() -> PathBuf {
    let name = CONF_get1_default_config_file();
    // SAFETY: the name is NULL or a C string that is ours to free.
    unsafe {
        let path = path(name);
        sys::CRYPTO_clear_free(name.cast(), 0, c"".as_ptr(), 0);
        path
    }
}

/// Has libcrypto act on a config, as it does when a program starts, but without hiding errors.
/// A provider that fails to load is no error to libcrypto.
pub fn apply_config(text: &[u8]) -> Answer<()> {
    start_without_config();
    let len = c_int::try_from(text.len()).map_err(|_| "the config is too large")?;
    let failed = |_| describe(ErrorStack::get());
    // SAFETY: the BIO reads a slice that outlives it, and each object is freed by its function.
    unsafe {
        let bio = ossl::BIO_new_mem_buf(text.as_ptr().cast(), len);
        let bio = Owned::new("", bio, ossl::BIO_free_all).map_err(failed)?;
        let conf = Owned::new("", ossl::NCONF_new(null_mut()), ossl::NCONF_free).map_err(failed)?;
        check(NCONF_load_bio(conf.as_ptr(), bio.as_ptr(), &mut 0))?;
        check(CONF_modules_load(conf.as_ptr(), null(), 0))?;
    }
    drop(ErrorStack::get());
    Ok(())
}

/// Lets the provider that is built into the command be loaded under this name.
pub fn add_built_in_provider(name: &CStr) -> Answer<()> {
    let init = gostrs::provider::provider_init as *const ();
    // SAFETY: NULL is the default context, the name is a C string, and the function is an
    // `OSSL_provider_init_fn`.
    check(unsafe { OSSL_PROVIDER_add_builtin(null_mut(), name.as_ptr(), init) })
}

/// Whether a provider of this name is active in the default context.
pub fn is_provider_active(name: &CStr) -> bool {
    // SAFETY: NULL is the default context, and the name is a C string.
    unsafe { sys::OSSL_PROVIDER_available(null_mut(), name.as_ptr()) == 1 }
}

/// Loads a provider into the default context, until the process ends. The name may be a path.
pub fn load_provider(name: &CStr) -> Answer<&'static Provider> {
    // SAFETY: NULL is the default context, the name is a C string, and a provider that is not NULL
    // is ours.
    unsafe {
        let provider = ossl::OSSL_PROVIDER_load(null_mut(), name.as_ptr());
        check((!provider.is_null()).into())?;
        Ok(Box::leak(Box::new(Provider::from_ptr(provider))))
    }
}

/// One of a provider's text parameters. It is empty if there is none of that name.
pub fn provider_text(provider: &Provider, name: &'static CStr) -> String {
    // SAFETY: the provider is loaded, and answers with C strings.
    let text = unsafe {
        List::ask_text(name, |requests| {
            _ = OSSL_PROVIDER_get_params(provider.as_ptr(), requests)
        })
    };
    text.unwrap_or_default()
}

/// Whether a provider holds the key, as against one of the legacy methods.
pub fn is_provided<T>(key: &PKeyRef<T>) -> bool {
    // SAFETY: the key is valid.
    !unsafe { EVP_PKEY_get0_provider(key.as_ptr()) }.is_null()
}

/// Reads a password of up to `max_len` bytes from the terminal, without an echo.
pub fn read_password(prompt: &CStr, max_len: u16, twice: bool) -> Option<Secret> {
    let mut text = Secret::new(vec![0; usize::from(max_len) + 2]);
    // SAFETY: the buffer has room for that many bytes and a NUL, and the prompt is a C string.
    let result = unsafe {
        EVP_read_pw_string(
            text.as_mut_ptr(),
            max_len.into(),
            prompt.as_ptr(),
            twice.into(),
        )
    };
    drop(ErrorStack::get());
    let len = text.iter().position(|byte| *byte == 0)?;
    text.truncate(len);
    (result == 0).then_some(text)
}

/// Starts a digest with these parameters.
pub fn start_digest(context: &mut MdCtxRef, digest: &MdRef, options: &List) -> Answer<()> {
    // SAFETY: the objects are valid, and the list outlives the call.
    check(unsafe { EVP_DigestInit_ex2(context.as_ptr(), digest.as_ptr(), options.params()) })
}

/// Computes the MAC of this name, over `digest` if it is an HMAC.
pub fn mac(name: &CStr, digest: Option<&CStr>, key: &[u8], data: &[u8]) -> Answer<Vec<u8>> {
    let options = List::default();
    let mut out = [0; 64];
    let mut len = 0;
    // SAFETY: the names are C strings or NULL, and each pointer comes with its length.
    let done = unsafe {
        EVP_Q_mac(
            null_mut(),
            name.as_ptr(),
            null(),
            digest.map_or(null(), CStr::as_ptr),
            options.params(),
            key.as_ptr(),
            key.len(),
            data.as_ptr(),
            data.len(),
            out.as_mut_ptr(),
            out.len(),
            &mut len,
        )
    };
    check((!done.is_null()).into()).map(|()| out[..len].to_vec())
}

/// The names of the suites that a client would offer.
pub fn offered_suites(client: &SslRef) -> Vec<&'static str> {
    // SAFETY: the connection is valid. The stack is NULL, or ours and of static ciphers.
    unsafe {
        let stack = SSL_get1_supported_ciphers(client.as_ptr());
        if stack.is_null() {
            return Vec::new();
        }
        let names = StackRef::<SslCipher>::from_ptr(stack.cast())
            .iter()
            .map(|suite| suite.name())
            .collect();
        ossl::OPENSSL_sk_free(stack);
        names
    }
}

/// By how many seconds the local time is ahead of UTC at this Unix time, or 0 if that is unknown.
pub fn local_offset(time: i64) -> i32 {
    let time = time as libc::time_t;
    let mut parts = std::mem::MaybeUninit::<libc::tm>::uninit();
    // SAFETY: both pointers are to live values of the right types, and the result is null or points
    // to `parts`, filled in. The environment is changed only before any thread is started.
    let local = unsafe { libc::localtime_r(&time, parts.as_mut_ptr()).as_ref() };
    local.map_or(0, |local| local.tm_gmtoff as i32)
}
