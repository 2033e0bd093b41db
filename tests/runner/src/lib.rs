//! A test runner with the options and the output of Rust's own, in which a test can find out as it
//! runs that it must be skipped. Rust's runner would count that test as passed; this one counts it
//! as ignored, and prints the reason.
//!
//! A crate with `harness = false` says `#[macro_use] extern crate test_runner;`, which replaces
//! `#[test]`, and calls [`main`].
//!
//! With `GOSTRS_TEST_TIMES=FILE`, the tests run one at a time, and the processor's time that each
//! takes is appended to the file.

use std::cell::RefCell;
use std::fs::{self, File};
use std::io::Write;
use std::process::ExitCode;
use std::{env, panic};

use libtest_mimic::{Arguments, Completion, Trial};

#[doc(hidden)]
pub use inventory::submit;
pub use test_runner_attribute::test;

const TIMES: &str = "GOSTRS_TEST_TIMES";

thread_local! {
    /// Why the thread's test is being skipped.
    static SKIPPED: RefCell<Option<String>> = const { RefCell::new(None) };
    /// The name of the thread's test.
    static NAME: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Runs the tests that the command line selects.
pub fn main() -> ExitCode {
    let mut trials = Vec::new();
    for test in inventory::iter::<Test> {
        let (_crate, path) = test.path.split_once("::").expect("a path");
        let group = if test.peers { "peers::" } else { "" };
        let own = (test.trials)(&format!("{group}{path}")).into_iter();
        trials.extend(own.map(|trial| trial.with_ignored_flag(test.ignored)));
    }
    trials.sort_by(|a, b| a.name().cmp(b.name()));
    let (mut arguments, filters) = command_line();
    if env::var_os(TIMES).is_some() {
        arguments.test_threads = Some(1);
    }
    let selects = |filter: &String, name: &str| match arguments.exact {
        true => name == filter,
        false => name.contains(filter.as_str()),
    };
    if !filters.is_empty() {
        trials.retain(|trial| filters.iter().any(|filter| selects(filter, trial.name())));
    }
    libtest_mimic::run(&arguments, trials).exit_code()
}

/// The options, and the names to run, of which `libtest_mimic` would take only one.
fn command_line() -> (Arguments, Vec<String>) {
    const WITH_VALUE: [&str; 6] = [
        "--skip",
        "--test-threads",
        "--color",
        "--format",
        "--logfile",
        "-Z",
    ];
    let (mut options, mut filters) = (Vec::<String>::new(), Vec::new());
    for word in env::args() {
        let is_value = options
            .last()
            .is_none_or(|last| WITH_VALUE.contains(&last.as_str()));
        if is_value || word.starts_with('-') {
            options.push(word);
        } else {
            filters.push(word);
        }
    }
    (Arguments::from_iter(options), filters)
}

/// Ends the test, which this processor or this OpenSSL cannot run. Call it on the test's thread.
pub fn skip(reason: &str) -> ! {
    SKIPPED.set(Some(reason.into()));
    panic::resume_unwind(Box::new(format!("skipped off its own thread: {reason}")))
}

/// Ends the test for want of something that could be installed. Under `CI` that is a failure.
#[track_caller]
pub fn missing(what: &str) -> ! {
    let in_ci = env::var_os("CI").is_some();
    assert!(!in_ci, "{what} is missing, and CI is set");
    skip(&format!("{what} is missing"))
}

/// Fails the test unless it belongs to `make test-peers`, since `make test` does not install `what`.
#[track_caller]
pub fn assert_in_peers(what: &str) {
    let is_in_peers = NAME.with_borrow(|name| name.contains("peers::"));
    assert!(is_in_peers, "a test that needs {what} must have #[peers]");
}

/// Whether the thread is unwinding from a failure, and not from [`skip`].
pub fn failing() -> bool {
    std::thread::panicking() && SKIPPED.with_borrow(Option::is_none)
}

/// The type of a test's argument. The test runs, and is counted, once for each case.
pub trait Cases: Sized + Send + 'static {
    /// Each case's name, with its value or the reason that it cannot run here.
    fn cases() -> Vec<(String, Result<Self, String>)>;
}

#[doc(hidden)]
pub struct Test {
    pub path: &'static str,
    pub ignored: bool,
    pub peers: bool,
    pub trials: fn(&str) -> Vec<Trial>,
}

inventory::collect!(Test);

#[doc(hidden)]
pub fn once(path: &str, body: fn()) -> Vec<Trial> {
    vec![trial(path.into(), body)]
}

#[doc(hidden)]
pub fn for_each_case<T: Cases>(path: &str, body: fn(T)) -> Vec<Trial> {
    let trials = T::cases().into_iter().map(|(name, case)| {
        let run = move || body(case.unwrap_or_else(|reason| skip(&reason)));
        trial(format!("{path}::{name}"), run)
    });
    trials.collect()
}

fn trial(name: String, body: impl FnOnce() + Send + 'static) -> Trial {
    Trial::ignorable_test(name.clone(), move || {
        NAME.set(name.clone());
        let outcome = timed(&name, || panic::catch_unwind(panic::AssertUnwindSafe(body)));
        match (SKIPPED.take(), outcome) {
            (Some(reason), _) => Ok(Completion::ignored_with(reason)),
            (None, Ok(())) => Ok(Completion::Completed),
            (None, Err(failure)) => panic::resume_unwind(failure),
        }
    })
}

/// Runs a test, and notes its time if that is asked for.
fn timed<T>(name: &str, test: impl FnOnce() -> T) -> T {
    let Some(path) = env::var_os(TIMES) else {
        return test();
    };
    let before = cpu_seconds();
    let outcome = test();
    let line = format!("{:.2} {name}\n", cpu_seconds() - before);
    let file = File::options().create(true).append(true).open(path);
    file.and_then(|mut file| file.write_all(line.as_bytes()))
        .expect(TIMES);
    outcome
}

/// The time of this process and of the children that it has waited for: fields 14 to 17 of
/// proc_pid_stat(5), which are in hundredths of a second.
fn cpu_seconds() -> f64 {
    let stat = fs::read_to_string("/proc/self/stat").expect("/proc is mounted");
    let (_, from_third) = stat.rsplit_once(") ").expect("the program's name");
    let ticks = from_third.split(' ').skip(11).take(4);
    ticks
        .map(|field| field.parse::<f64>().expect("a number"))
        .sum::<f64>()
        / 100.0
}
