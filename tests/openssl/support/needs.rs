//! What a test may need and not have: the corpus, a peer, a feature of the host.

use std::path::{Path, PathBuf};
use std::{env, fs};

use test_runner::{assert_in_peers, missing, skip};

use super::features::Feature;
use super::host::{SYSTEM_PATH, Side, host_program, package_root};

/// Ends the test, which is then counted as ignored, unless every requirement is met.
macro_rules! require {
    ($($need:expr),+ $(,)?) => {
        $($crate::support::Requirement::require(&$need);)+
    };
}

/// Something `require!` can ask for.
pub trait Requirement {
    /// Returns only if the test can go on.
    fn require(&self);
}

impl Requirement for Feature {
    fn require(&self) {
        if !Side::Bridge.supports(*self) {
            skip(&format!("this OpenSSL has no route to {self:?}"));
        }
    }
}

/// Something that the test has found out for itself, and what to say if it is not so.
pub struct Given(pub bool, pub &'static str);

impl Requirement for Given {
    fn require(&self) {
        if !self.0 {
            skip(self.1);
        }
    }
}

/// A program that must be built on the OpenSSL under test, as the system's is not on other hosts.
pub struct OfHost(pub &'static str);

impl Requirement for OfHost {
    fn require(&self) {
        match env::var_os("GOSTRS_TEST_HOST") {
            None => Peer::Program(self.0).require(),
            Some(_) if host_program(self.0).is_absolute() => {}
            Some(_) => skip(&format!("this host has no {}", self.0)),
        }
    }
}

/// The files made by other implementations. Each scratch directory links to them as `corpus/`.
pub struct Corpus;

/// One line of the corpus's manifest.
pub struct CorpusFile {
    /// The path as commands in a scratch directory name it, beginning `corpus/`.
    pub path: String,
    /// What the file is.
    pub what: String,
    /// Its password, if it has one.
    pub password: Option<String>,
    /// The result that its origin states.
    pub expected: String,
}

impl Corpus {
    /// Where the corpus lies.
    pub fn root() -> PathBuf {
        package_root().join("../shared/corpus")
    }

    /// The files whose path inside the corpus begins with `prefix`; there must be some.
    pub fn files(prefix: &str) -> Vec<CorpusFile> {
        let manifest = fs::read_to_string(Self::root().join("MANIFEST.tsv")).expect("manifest");
        let rows = manifest
            .lines()
            .skip(1)
            .filter(|row| row.starts_with(prefix));
        let files: Vec<_> = rows
            .map(|row| {
                let cells: Vec<_> = row.split('\t').collect();
                CorpusFile {
                    path: format!("corpus/{}", cells[0]),
                    what: cells[1].into(),
                    password: (cells[4] != "-").then(|| cells[4].replace("(empty)", "")),
                    expected: cells[5].into(),
                }
            })
            .collect();
        assert!(!files.is_empty(), "the corpus has nothing under {prefix}");
        files
    }
}

impl Requirement for Corpus {
    fn require(&self) {
        if !Self::root().join("MANIFEST.tsv").exists() {
            missing("the corpus (../shared/corpus)");
        }
    }
}

/// What earlier releases wrote, in a folder for each. A scratch directory links to it as `released/`.
pub struct Released;

impl Released {
    /// Where it lies.
    pub fn root() -> PathBuf {
        package_root().join("../shared/released")
    }
}

impl Requirement for Released {
    fn require(&self) {
        if !Self::root().is_dir() {
            missing("what releases wrote (../shared/released)");
        }
    }
}

/// Another implementation, or a program to run the module in. `make test` has only gost-engine and
/// `python3`; a test that needs any other must have `#[peers]`.
#[derive(Clone, Copy, Debug)]
pub enum Peer {
    /// gost-engine, for [`Side::Engine`].
    Engine,
    /// The BouncyCastle libraries and a JDK.
    BouncyCastle,
    /// A program on the system's path, such as `certtool` or `nginx`.
    Program(&'static str),
}

impl Peer {
    /// The class path of BouncyCastle.
    pub const JARS: &str =
        "/usr/share/java/bcprov.jar:/usr/share/java/bcpkix.jar:/usr/share/java/bcutil.jar";
}

impl Requirement for Peer {
    fn require(&self) {
        let (present, what) = match *self {
            Peer::Engine => {
                let path = format!("/usr/lib/{}-linux-gnu/engines-3/gost.so", env::consts::ARCH);
                (
                    Path::new(&path).exists(),
                    "gost-engine (libengine-gost-openssl)",
                )
            }
            Peer::BouncyCastle => {
                Peer::Program("javac").require();
                let mut jars = env::split_paths(Self::JARS);
                (
                    jars.all(|jar| jar.exists()),
                    "BouncyCastle (libbcpkix-java)",
                )
            }
            Peer::Program(name) => {
                let mut folders = env::split_paths(SYSTEM_PATH);
                (folders.any(|folder| folder.join(name).exists()), name)
            }
        };
        if !matches!(self, Peer::Engine | Peer::Program("python3")) {
            assert_in_peers(what);
        }
        if !present {
            missing(what);
        }
    }
}
