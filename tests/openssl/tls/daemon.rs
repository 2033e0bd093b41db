//! Servers that are given their port, and the configs in `conf/` that they run from.

use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};
use std::{fs, process, thread};

use crate::support::*;

/// Whether `condition` comes to hold within twenty seconds.
pub fn eventually(mut condition: impl FnMut() -> bool) -> bool {
    let deadline = Instant::now() + Duration::from_secs(20);
    while Instant::now() < deadline {
        if condition() {
            return true;
        }
        thread::sleep(Duration::from_millis(2));
    }
    false
}

/// A port that is free now, from below the range that the kernel hands out by itself.
pub fn free_port() -> u16 {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    let next = || process::id() % 200 * 100 + NEXT.fetch_add(1, Ordering::Relaxed);
    (0..1000)
        .map(|_| 10_000 + (next() % 20_000) as u16)
        .find(|&port| TcpListener::bind((Ipv4Addr::LOCALHOST, port)).is_ok())
        .expect("a free port")
}

/// A file of `conf/` with other ports in place of its own.
pub fn template(name: &str, ports: &[(u16, u16)]) -> String {
    let text = fs::read_to_string(package_root().join("conf").join(name)).expect("the template");
    ports.iter().fold(text, |text, (old, new)| {
        text.replace(&format!("127.0.0.1:{old}"), &format!("127.0.0.1:{new}"))
    })
}

/// A server that is asked to end when dropped, so that it takes its workers with it.
pub struct Daemon(pub Running);

impl Daemon {
    /// Waits until it listens on `port`.
    #[track_caller]
    pub fn start(command: Cmd, port: u16) -> Self {
        let mut daemon = Self(command.spawn());
        let listens = || TcpStream::connect((Ipv4Addr::LOCALHOST, port)).is_ok();
        eventually(|| daemon.has_ended() || listens());
        assert!(listens(), "not listening: {}", daemon.0.output());
        daemon
    }

    pub fn signal(&mut self, signal: libc::c_int) {
        if !self.has_ended() {
            // SAFETY: the call takes no pointers, and the ID is still that of our child.
            unsafe { libc::kill(self.0.child().id() as libc::pid_t, signal) };
        }
    }

    fn has_ended(&mut self) -> bool {
        self.0.child().try_wait().is_ok_and(|end| end.is_some())
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        self.signal(libc::SIGTERM);
        eventually(|| self.has_ended());
    }
}
