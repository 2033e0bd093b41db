//! `s_server -rev`, which sends each line back reversed, and `s_client` talking to it.

use crate::support::*;

/// A server on a port of its own choice.
pub struct Echo<'a> {
    dir: &'a Scratch,
    running: Running,
    pub port: u16,
}

impl<'a> Echo<'a> {
    #[track_caller]
    pub fn start(dir: &'a Scratch, side: Side, options: &str) -> Self {
        let command = dir.openssl(side, "s_server -accept 127.0.0.1:0 -naccept 500 -rev");
        let mut running = command.words(options).spawn();
        let printed = running.wait_for("ACCEPT 127.0.0.1:").text();
        let port = printed.rsplit(':').next().and_then(|n| n.parse().ok());
        let port = port.expect("the port");
        Self { dir, running, port }
    }

    /// Sends `lines`, and asserts that each comes back. The client describes the connection on
    /// its standard error.
    #[track_caller]
    pub fn exchange(&self, side: Side, options: &str, lines: &str) -> Output {
        let reversed = lines
            .lines()
            .flat_map(|line| line.chars().rev().chain(['\n']));
        client(self.dir, side, self.port, options, lines)
            .arg("-brief")
            .ok()
            .gives(reversed.collect::<String>())
    }

    /// A short exchange.
    #[track_caller]
    pub fn greet(&self, side: Side, options: &str) -> Output {
        self.exchange(side, options, GREETING)
    }

    /// A client that has yet to run, and prints all that it knows.
    pub fn client(&self, side: Side, options: &str) -> Cmd {
        client(self.dir, side, self.port, options, GREETING)
    }

    /// What the server prints from the start of `action` until it has printed `text`, which it must.
    #[track_caller]
    pub fn logs(&self, text: &str, action: impl FnOnce()) -> String {
        let before = self.running.output().stderr.len();
        action();
        let log = || self.running.output().stderr[before..].to_owned();
        let found = super::daemon::eventually(|| log().contains(text));
        assert!(found, "expected {text:?} from the server:\n{}", log());
        log()
    }
}

pub const GREETING: &str = "hello\n";

/// A client that verifies the server, sends `lines`, and has the server close the connection.
pub fn client(dir: &Scratch, side: Side, port: u16, options: &str, lines: &str) -> Cmd {
    dir.openssl(
        side,
        format!("s_client -connect 127.0.0.1:{port} {options}"),
    )
    .words("-verify_return_error -verify_hostname localhost -ign_eof -nocommands")
    .stdin(format!("{lines}CLOSE\n"))
}

/// `count` different lines of 500 bytes.
pub fn lines(count: usize) -> String {
    let bytes = random_bytes(9189, 250 * count);
    bytes.chunks(250).map(|line| hex(line) + "\n").collect()
}
