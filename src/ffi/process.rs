//! Facts about the process that has loaded the provider.

use super::sys;
use std::ffi::{c_int, c_void};
use std::ops::Range;
use std::os::unix::fs::MetadataExt;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering};
use std::{fs, process, ptr, slice};

/// The ID of the process that first loaded the provider. A forked child has another.
static LOADED_IN: OnceLock<u32> = OnceLock::new();
/// Whether several threads have been seen.
static THREADED: AtomicBool = AtomicBool::new(false);

/// Notes the process in which the provider is being loaded.
pub fn note_loading() {
    LOADED_IN.get_or_init(process::id);
}

/// Has the next [`has_one_thread`] look again, since the other threads may have ended.
pub fn count_threads_again() {
    THREADED.store(false, Ordering::Relaxed);
}

/// Whether the calling thread is known to be the only one. Once it was not, the answer stays no
/// until [`count_threads_again`], so that a threaded program seldom pays for it.
///
/// The child of a threaded parent does not count as alone: a thread that vanished in the `fork` may
/// hold a lock on OpenSSL's tables, and a write would wait for it for ever.
pub fn has_one_thread() -> bool {
    if THREADED.load(Ordering::Relaxed) {
        return false;
    }
    // SAFETY: the name is a C string. In glibc since 2.32 it is that of a byte, which is set until
    // the first thread is started.
    let never_had_more = unsafe {
        let flag = libc::dlsym(libc::RTLD_DEFAULT, c"__libc_single_threaded".as_ptr());
        let flag = flag.cast::<AtomicU8>().as_ref();
        flag.is_some_and(|flag| flag.load(Ordering::Relaxed) != 0)
    };
    let is_child = || LOADED_IN.get().is_some_and(|id| *id != process::id());
    // The folder has two links, and one more for each thread.
    let has_one_task = || fs::metadata("/proc/self/task").is_ok_and(|own| own.nlink() == 3);
    let alone = never_had_more || !is_child() && has_one_task();
    if !alone {
        THREADED.store(true, Ordering::Relaxed);
    }
    alone
}

/// Whether `OPENSSL_cleanup` has run, after which the locks of OpenSSL's tables are gone.
pub fn is_cleaned_up() -> bool {
    const OPENSSL_INIT_BASE_ONLY: u64 = 0x4_0000;
    // SAFETY: NULL means no settings. With this option nothing is loaded and no error is raised.
    unsafe { sys::OPENSSL_init_crypto(OPENSSL_INIT_BASE_ONLY, ptr::null()) == 0 }
}

/// Whether one program or shared library holds both addresses. `dladdr` would tell too, but it
/// searches libcrypto's symbols, which takes longer than all the rest of loading.
pub fn in_one_file(addresses: [usize; 2]) -> bool {
    any_file(&|file| addresses.iter().all(|at| file.has(*at, libc::PT_LOAD, 0)))
}

/// Whether the address is in a loaded file's data, and not in the part that is then made read-only.
pub fn is_writable(address: usize) -> bool {
    any_file(&|file| {
        file.has(address, libc::PT_LOAD, libc::PF_W) && !file.has(address, libc::PT_GNU_RELRO, 0)
    })
}

/// A loaded program or shared library.
struct File<'a>(&'a libc::dl_phdr_info);

impl File<'_> {
    /// Whether a segment of this type, with at least these flags, holds the address.
    fn has(&self, address: usize, kind: u32, flags: u32) -> bool {
        // SAFETY: the loader says that the file has so many headers.
        let headers = unsafe { slice::from_raw_parts(self.0.dlpi_phdr, self.0.dlpi_phnum.into()) };
        headers.iter().any(|header| {
            let start = self.0.dlpi_addr.wrapping_add(header.p_vaddr) as usize;
            let segment: Range<usize> = start..start.saturating_add(header.p_memsz as usize);
            segment.contains(&address) && header.p_type == kind && header.p_flags & flags == flags
        })
    }
}

fn any_file(mut test: &dyn Fn(File) -> bool) -> bool {
    unsafe extern "C" fn each(file: *mut libc::dl_phdr_info, _: usize, test: *mut c_void) -> c_int {
        // SAFETY: the loader describes one file, and `test` is the one below.
        let (file, test) = unsafe { (&*file, *test.cast::<&dyn Fn(File) -> bool>()) };
        test(File(file)).into()
    }
    // SAFETY: `each` takes this argument. The walk ends with its first answer that is not zero.
    unsafe { libc::dl_iterate_phdr(Some(each), (&raw mut test).cast()) != 0 }
}
