//! The OpenSSL under test, and the sides that run on it.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

/// The `PATH` of every command. It ends with the nginx that `scripts/need-packages` unpacks.
pub(super) const SYSTEM_PATH: &str = concat!(
    "/usr/sbin:/usr/bin:/sbin:/bin:/usr/local/bin:",
    env!("CARGO_MANIFEST_DIR"),
    "/../../target/tools/usr/sbin"
);

/// The root of the repository.
pub fn package_root() -> &'static Path {
    let mut folders = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors();
    folders.nth(2).expect("this package is in tests/openssl")
}

/// The module under test.
pub fn module() -> PathBuf {
    let path = env::var_os("GOSTRS_TEST_MODULE");
    package_root().join(path.unwrap_or("target/release/libgostrs.so".into()))
}

/// The words that start the `gostrs` command that goes with the module, on the OpenSSL under test.
pub fn gostrs_command() -> Vec<PathBuf> {
    let command = module().with_file_name("gostrs");
    match env::var_os("GOSTRS_TEST_HOST") {
        None => vec![command],
        Some(_) => vec![host_program("run"), command],
    }
}

/// The host's own build of `program` if it has one, else the system's.
pub fn host_program(program: &str) -> PathBuf {
    env::var_os("GOSTRS_TEST_HOST")
        .map(|host| package_root().join(host).join("bin").join(program))
        .filter(|path| path.exists() || ["openssl", "cc"].contains(&program))
        .unwrap_or(program.into())
}

/// The major and minor version of the OpenSSL under test.
pub fn host_version() -> (u32, u32) {
    static VERSION: LazyLock<(u32, u32)> = LazyLock::new(|| {
        let text = ask_host(&["version"]);
        let mut numbers = text.split([' ', '.']).filter_map(|word| word.parse().ok());
        numbers
            .next()
            .zip(numbers.next())
            .expect("openssl states its version")
    });
    *VERSION
}

/// Whether the library under test has ENGINE, whatever its headers say.
pub fn host_has_engine() -> bool {
    static DISABLED: LazyLock<String> = LazyLock::new(|| ask_host(&["list", "-disabled"]));
    host_version().0 == 3 && !DISABLED.lines().any(|line| line == "ENGINE")
}

fn ask_host(words: &[&str]) -> String {
    let mut command = Command::new(host_program("openssl"));
    command.args(words).env_clear().env("PATH", SYSTEM_PATH);
    let output = command.env("OPENSSL_CONF", "/dev/null").output();
    let output = output.expect("the host's openssl runs");
    assert!(output.status.success(), "openssl {words:?}");
    String::from_utf8_lossy(&output.stdout).into()
}

/// Who runs a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The host with gostrs as it comes, the bridge on.
    Bridge,
    /// The host with gostrs and `bridge = light`.
    Light,
    /// The host with gostrs and `bridge = off`.
    NoBridge,
    /// The host with an empty config. `-provider gostrs` finds the module.
    Plain,
    /// The system's OpenSSL with gost-engine.
    Engine,
}

impl Side {
    /// gostrs at each level of the bridge.
    pub const OURS: [Side; 3] = [Side::Bridge, Side::NoBridge, Side::Light];

    /// The text of this side's `openssl.cnf`. It ends inside the section of gostrs or of the
    /// engine, so that settings can be appended.
    pub fn config(self) -> String {
        // OpenSSL 4.0's `x509` needs the line `extensions`.
        const GOSTRS: &str = "openssl_conf = init\nconfig_diagnostics = 1\n\
            extensions = issued\n[issued]\nsubjectKeyIdentifier = hash\n\
            [init]\nproviders = providers\n\
            [providers]\ndefault = default_provider\ngostrs = gostrs\n\
            [default_provider]\nactivate = 1\n\
            [gostrs]\nactivate = 1\n";
        const ENGINE: &str = "openssl_conf = init\nconfig_diagnostics = 1\n\
            [init]\nengines = engines\n\
            [engines]\ngost = gost\n\
            [gost]\nengine_id = gost\ndefault_algorithms = ALL\n";
        match self {
            Side::Bridge => GOSTRS.into(),
            Side::Light => format!("{GOSTRS}bridge = light\n"),
            Side::NoBridge => format!("{GOSTRS}bridge = off\n"),
            Side::Plain => String::new(),
            Side::Engine => ENGINE.into(),
        }
    }
}
