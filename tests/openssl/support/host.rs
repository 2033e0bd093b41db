//! The OpenSSL under test, the sides that run on it, and what each can do there.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

/// The `PATH` of every command.
pub(super) const SYSTEM_PATH: &str = "/usr/sbin:/usr/bin:/sbin:/bin:/usr/local/bin";

/// The directory that holds `Cargo.toml`.
pub fn package_root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The module under test.
pub fn module() -> PathBuf {
    let path = env::var_os("GOSTRS_TEST_MODULE");
    package_root().join(path.unwrap_or("target/release/libgostrs.so".into()))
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
        let mut command = Command::new(host_program("openssl"));
        command.arg("version").env_clear().env("PATH", SYSTEM_PATH);
        let output = command.output().expect("the host's openssl runs");
        let text = String::from_utf8_lossy(&output.stdout);
        let mut numbers = text.split([' ', '.']).filter_map(|word| word.parse().ok());
        numbers
            .next()
            .zip(numbers.next())
            .expect("openssl states its version")
    });
    *VERSION
}

/// Who runs a command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The host with gostrs as it comes, the bridge on.
    Bridge,
    /// The host with gostrs and `bridge = off`.
    NoBridge,
    /// The host with an empty config. `-provider gostrs` finds the module.
    Plain,
    /// The system's OpenSSL with gost-engine.
    Engine,
}

/// A job that not every host lets a provider do. Primitives and keys work everywhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feature {
    /// Verifying certificates, requests and CRLs; OCSP.
    X509,
    /// Signing and verifying CMS, CAdES too; DigestedData.
    CmsSign,
    /// EncryptedData, and opening envelopes made by key transport.
    CmsDecrypt,
    /// Making envelopes with the `cms` command.
    CmsEncrypt,
    /// Key agreement recipients, read and written.
    CmsKeyAgreement,
    /// The `-omac` ciphers in CMS.
    OmacInCms,
    /// The `smime` and `ts` commands.
    Pkcs7,
    /// PKCS#12 files with a GOST MAC and GOST ciphers.
    Pkcs12,

    /// The GOST suites of TLS 1.2.
    Tls12,
    /// GOST certificates in TLS 1.3.
    Tls13Schemes,
}

impl Feature {
    /// The OpenSSL versions that have the feature, with the bridge on and with it off.
    fn hosts(self) -> (Hosts, Hosts) {
        use Hosts::{All, Before, Never, Since};
        match self {
            Feature::X509 => (All, Since(4, 0)),
            Feature::CmsSign => (All, Since(4, 0)),
            Feature::CmsDecrypt => (All, Since(4, 0)),
            Feature::CmsEncrypt => (Before(4, 0), Never),
            Feature::CmsKeyAgreement => (Before(4, 0), Never),
            Feature::OmacInCms => (Before(4, 0), Never),
            Feature::Pkcs7 => (Before(4, 0), Never),
            Feature::Pkcs12 => (All, Never),

            Feature::Tls12 => (Before(4, 0), Never),
            Feature::Tls13Schemes => (Since(3, 2), Since(4, 0)),
        }
    }

    /// Those of our two sides that have the feature on this host.
    pub fn sides(self) -> impl Iterator<Item = Side> {
        Side::OURS
            .into_iter()
            .filter(move |side| side.supports(self))
    }
}

enum Hosts {
    All,
    Since(u32, u32),
    Before(u32, u32),
    Never,
}

impl Side {
    /// gostrs with the bridge on, and off.
    pub const OURS: [Side; 2] = [Side::Bridge, Side::NoBridge];

    /// Whether gostrs has `feature` on this side of this host.
    pub fn supports(self, feature: Feature) -> bool {
        let hosts = match self {
            Side::Bridge => feature.hosts().0,
            Side::NoBridge => feature.hosts().1,
            Side::Plain | Side::Engine => panic!("{self:?} does not run gostrs"),
        };
        match hosts {
            Hosts::All => true,
            Hosts::Since(major, minor) => host_version() >= (major, minor),
            Hosts::Before(major, minor) => host_version() < (major, minor),
            Hosts::Never => false,
        }
    }

    /// The text of this side's `openssl.cnf`. It ends inside the section of gostrs or of the
    /// engine, so that settings can be appended.
    pub fn config(self) -> String {
        const GOSTRS: &str = "openssl_conf = init\nconfig_diagnostics = 1\n\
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
            Side::NoBridge => format!("{GOSTRS}bridge = off\n"),
            Side::Plain => String::new(),
            Side::Engine => ENGINE.into(),
        }
    }
}
