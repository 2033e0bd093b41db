//! Running a program with a clean environment and a time limit, and judging how it ended.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{fmt, thread};

use super::host::SYSTEM_PATH;
use super::scratch::unique;

/// A command that has not run yet. Made by the methods of `Scratch`.
#[must_use = "a command does nothing until it is run"]
pub struct Cmd {
    command: Command,
    /// The path, less its extension, of the files behind the standard streams.
    streams: PathBuf,
    limit: Duration,
}

impl Cmd {
    pub(super) fn new(program: &Path, dir: &Path) -> Self {
        let mut command = Command::new(program);
        command.current_dir(dir).stdin(Stdio::null()).env_clear();
        command
            .env("PATH", SYSTEM_PATH)
            .env("HOME", dir)
            .env("LC_ALL", "C.UTF-8");
        let streams = dir.join(format!("command-{}", unique()));
        Self {
            command,
            streams,
            limit: Duration::from_secs(120),
        }
    }

    /// Adds one argument, which may hold spaces.
    pub fn arg(mut self, arg: impl AsRef<OsStr>) -> Self {
        self.command.arg(arg);
        self
    }

    /// Adds each as one argument.
    pub fn args(mut self, args: impl IntoIterator<Item: AsRef<OsStr>>) -> Self {
        self.command.args(args);
        self
    }

    /// Adds arguments, split at white space.
    pub fn words(mut self, words: impl AsRef<str>) -> Self {
        self.command.args(words.as_ref().split_whitespace());
        self
    }

    /// Sets an environment variable.
    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.command.env(name, value);
        self
    }

    /// Gives the standard input, which is otherwise empty.
    pub fn stdin(mut self, input: impl AsRef<[u8]>) -> Self {
        let path = self.streams.with_extension("in");
        fs::write(&path, input).expect("standard input");
        self.command
            .stdin(File::open(path).expect("standard input"));
        self
    }

    /// Keeps the standard input open and silent, for servers that stop at its end.
    pub fn stdin_open(mut self) -> Self {
        self.command.stdin(Stdio::piped());
        self
    }

    /// Replaces the time limit of two minutes.
    pub fn limit(mut self, limit: Duration) -> Self {
        self.limit = limit;
        self
    }

    /// Starts the program in the background.
    #[track_caller]
    pub fn spawn(mut self) -> Running {
        let create = |extension| File::create(self.streams.with_extension(extension));
        self.command.stdout(create("out").expect("standard output"));
        self.command.stderr(create("err").expect("standard error"));
        match self.command.spawn() {
            Ok(child) => Running {
                child,
                deadline: Instant::now() + self.limit,
                cmd: self,
            },
            Err(error) => panic!("cannot start {:?}: {error}", self.command),
        }
    }

    /// Runs to the end. Any exit code is allowed; a signal or a panic of the module is not.
    #[track_caller]
    pub fn run(self) -> Output {
        self.spawn().wait()
    }

    /// Runs, and asserts success.
    #[track_caller]
    pub fn ok(self) -> Output {
        let output = self.run();
        assert!(output.success(), "expected success: {output}");
        output
    }

    /// Runs, and asserts failure.
    #[track_caller]
    pub fn fails(self) -> Output {
        let output = self.run();
        assert!(!output.success(), "expected failure: {output}");
        output
    }

    /// Runs, and asserts failure with `cause` in what was printed.
    #[track_caller]
    pub fn fails_naming(self, cause: &str) -> Output {
        self.fails().says(cause)
    }
}

/// A program in the background; killed when dropped.
pub struct Running {
    child: Child,
    deadline: Instant,
    cmd: Cmd,
}

impl Running {
    /// The process, to signal it or to write to its standard input.
    pub fn child(&mut self) -> &mut Child {
        &mut self.child
    }

    /// What has been printed so far, with no exit code.
    pub fn output(&self) -> Output {
        let read = |extension| fs::read(self.cmd.streams.with_extension(extension));
        Output {
            command: format!("{:?}", self.cmd.command),
            code: None,
            stdout: read("out").expect("standard output"),
            stderr: String::from_utf8_lossy(&read("err").expect("standard error")).into_owned(),
        }
    }

    /// Waits until the program has printed `text`.
    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> Output {
        loop {
            let ended = self.child.try_wait().expect("waiting").is_some();
            let output = self.output();
            if ended || output.mentions(text) {
                return output.says(text);
            }
            self.pause();
        }
    }

    /// Waits for the end, as [`Cmd::run`] does.
    #[track_caller]
    pub fn wait(mut self) -> Output {
        let status = loop {
            match self.child.try_wait().expect("waiting") {
                Some(status) => break status,
                None => self.pause(),
            }
        };
        let output = Output {
            code: status.code(),
            ..self.output()
        };
        assert!(output.code.is_some(), "ended by {status}: {output}");
        assert!(!output.stderr.contains("panicked at"), "a panic: {output}");
        output
    }

    #[track_caller]
    fn pause(&self) {
        assert!(
            Instant::now() < self.deadline,
            "out of time: {}",
            self.output()
        );
        thread::sleep(Duration::from_micros(700));
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Both fail only if the process is already gone.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// What a program printed, and how it ended.
pub struct Output {
    command: String,
    /// The exit code, once it has ended.
    pub code: Option<i32>,
    /// The standard output.
    pub stdout: Vec<u8>,
    /// The standard error.
    pub stderr: String,
}

impl Output {
    /// Whether the exit code was zero.
    pub fn success(&self) -> bool {
        self.code == Some(0)
    }

    /// The standard output as text, trimmed.
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.stdout).trim().into()
    }

    /// Whether either stream holds `text`, in any letter case.
    pub fn mentions(&self, text: &str) -> bool {
        let printed = format!("{}\n{}", self.text(), self.stderr);
        printed.to_lowercase().contains(&text.to_lowercase())
    }

    /// Asserts that either stream holds `text`, in any letter case.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.mentions(text), "expected {text:?}: {self}");
        self
    }

    /// Asserts that neither stream holds `text`.
    #[track_caller]
    pub fn never_says(self, text: &str) -> Self {
        assert!(!self.mentions(text), "did not expect {text:?}: {self}");
        self
    }

    /// Asserts that the standard output is exactly `expected`.
    #[track_caller]
    pub fn gives(self, expected: impl AsRef<[u8]>) -> Self {
        let expected = expected.as_ref();
        assert!(
            self.stdout == expected,
            "expected {} bytes, got {}, the first {} alike: {self}",
            expected.len(),
            self.stdout.len(),
            self.stdout
                .iter()
                .zip(expected)
                .take_while(|(a, b)| a == b)
                .count(),
        );
        self
    }
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = &self.stdout[..self.stdout.len().min(4000)];
        let stdout = str::from_utf8(shown)
            .map_or_else(|_| super::hex(&shown[..shown.len().min(96)]), Into::into);
        writeln!(f, "{}\nexit code: {:?}", self.command, self.code)?;
        write!(f, "--- stdout\n{stdout}\n--- stderr\n{}", self.stderr)
    }
}
