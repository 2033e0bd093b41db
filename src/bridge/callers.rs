//! Whether a function of libcrypto is among this call's callers, for what no argument tells.
//!
//! It assumes that libcrypto and the program were linked with unwinding tables. Without them the
//! answer is no, and whoever asks must be safe with that.

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::ptr;
use std::sync::LazyLock;

/// Functions of libcrypto, each by its name and by the address that linking gives it.
macro_rules! named {
    ($($name:ident),+) => {{
        #[allow(clashing_extern_declarations, reason = "only their addresses are taken")]
        unsafe extern "C" {
            $(fn $name();)+
        }
        [$((concat!(stringify!($name), "\0"), $name as *const () as usize)),+]
    }};
}
pub(super) use named;

/// `_URC_NO_REASON` and `_URC_NORMAL_STOP`.
const GO_ON: c_int = 0;
const STOP: c_int = 4;

/// Ours and libcrypto's are fewer. The program's own frames are not worth reading.
const MOST_FRAMES: usize = 40;

struct Walk<'a> {
    wanted: &'a [usize],
    frames: usize,
    found: bool,
}

unsafe extern "C" {
    fn _Unwind_Backtrace(
        each: unsafe extern "C" fn(*mut c_void, *mut c_void) -> c_int,
        walk: *mut c_void,
    ) -> c_int;
    fn _Unwind_GetRegionStart(frame: *mut c_void) -> usize;
    fn CONF_parse_list(
        list: *const c_char,
        separator: c_int,
        trim: c_int,
        each: extern "C" fn(*const c_char, c_int, *mut c_void) -> c_int,
        argument: *mut c_void,
    ) -> c_int;
}

/// Whether one of these functions has called this one, at any remove.
pub fn include<const N: usize>(functions: [(&str, usize); N]) -> bool {
    unsafe extern "C" fn look(frame: *mut c_void, walk: *mut c_void) -> c_int {
        // SAFETY: the frame is the unwinder's own, and the walk is the one below.
        let (start, walk) = unsafe { (_Unwind_GetRegionStart(frame), &mut *walk.cast::<Walk>()) };
        walk.found = start != 0 && walk.wanted.contains(&start);
        walk.frames += 1;
        let is_over = walk.found || walk.frames == MOST_FRAMES;
        if is_over { STOP } else { GO_ON }
    }
    let wanted = functions.map(|(name, linked)| [linked, in_shared_library(name)]);
    let mut walk = Walk {
        wanted: wanted.as_flattened(),
        frames: 0,
        found: false,
    };
    // SAFETY: the unwinder only reads the stack, and `look` takes this argument.
    unsafe { _Unwind_Backtrace(look, (&raw mut walk).cast()) };
    walk.found
}

/// Whether [`include`] sees libcrypto's functions in this program.
pub fn can_read_stack() -> bool {
    extern "C" fn look(_item: *const c_char, _len: c_int, _argument: *mut c_void) -> c_int {
        include(named![CONF_parse_list]).into()
    }
    // SAFETY: the list is a C string. The function fails if `look` does.
    unsafe { CONF_parse_list(c"a".as_ptr(), b','.into(), 0, look, ptr::null_mut()) > 0 }
}

/// The function's address in the shared libcrypto, or 0. Linking gives another one where the
/// function is wrapped, or where a program that is not position-independent takes its address.
fn in_shared_library(name: &str) -> usize {
    // SAFETY: the name is a C string, and the flag loads nothing.
    static HANDLE: LazyLock<usize> = LazyLock::new(|| unsafe {
        let file = format!("libcrypto.so.{}", openssl_sys::OpenSSL_version_num() >> 28);
        let file = CString::new(file).unwrap_or_default();
        libc::dlopen(file.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD).expose_provenance()
    });
    let name = CStr::from_bytes_with_nul(name.as_bytes()).unwrap_or_default();
    match *HANDLE {
        0 => 0,
        // SAFETY: the handle is never closed, and the name is a C string.
        own => unsafe { libc::dlsym(ptr::with_exposed_provenance_mut(own), name.as_ptr()) }.addr(),
    }
}
