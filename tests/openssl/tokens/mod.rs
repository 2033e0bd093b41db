//! Keys on PKCS#11 tokens: SoftHSM, which others wrote, and the strict token of `strict.c`.

mod command;
mod pins;
mod processes;
mod uses;
mod vendors;

use crate::support::*;
use std::ops::Deref;
use std::path::PathBuf;
use std::sync::LazyLock;
use std::{fs, process};

const PIN: &str = "12345678";
const PASSIN: &str = "-passin pass:12345678";
const SIDES: [Side; 3] = [Side::Bridge, Side::Light, Side::NoBridge];

/// A directory whose commands see one library's tokens, the first of them labelled `first`.
struct Desk {
    dir: Scratch,
    library: PathBuf,
}

impl Deref for Desk {
    type Target = Scratch;

    fn deref(&self) -> &Scratch {
        &self.dir
    }
}

impl Desk {
    fn new(library: PathBuf) -> Self {
        test_runner::assert_in_peers("a token");
        let dir = Scratch::new();
        for side in SIDES {
            dir.configure(side, &format!("pkcs11_module = {}", library.display()));
        }
        dir.write("message", "A message to sign\n");
        fs::create_dir(dir.path("tokens")).expect("a folder");
        Self { dir, library }
    }

    fn softhsm() -> Self {
        let tools = package_root().join("target/tools/softhsm");
        if !tools.join("libsofthsm2.so").exists() {
            test_runner::missing("SoftHSM (scripts/get-softhsm)");
        }
        let desk = Self::new(tools.join("libsofthsm2.so"));
        let config = format!("directories.tokendir = {}\n", desk.path("tokens").display());
        desk.write("softhsm2.conf", config);
        let words = format!("--init-token --free --label first --pin {PIN} --so-pin 87654321");
        let command = desk
            .tool(tools.join("softhsm2-util"), words)
            .arg("--module");
        desk.seeing(command.arg(&desk.library)).ok();
        desk
    }

    fn strict() -> Self {
        static LIBRARY: LazyLock<PathBuf> = LazyLock::new(|| {
            let library = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("libstrict.so");
            let (dir, fresh) = (
                Scratch::new(),
                library.with_extension(process::id().to_string()),
            );
            dir.tool(
                "cc",
                "-g -Wall -Wextra -Werror -shared -fPIC -Wl,-Bsymbolic -o",
            )
            .arg(&fresh)
            .arg(package_root().join("tests/openssl/tokens/strict.c"))
            .arg("-lgcrypt")
            .ok();
            fs::rename(fresh, &library).expect("the compiled library");
            library
        });
        let desk = Self::new(LIBRARY.clone());
        desk.plug_in(0, "first");
        desk
    }

    /// Puts a new strict token into a slot.
    fn plug_in(&self, slot: u8, label: &str) {
        fs::create_dir(self.path(&format!("tokens/{slot}"))).expect("a slot");
        for (name, text) in [
            ("present", label),
            ("pin", PIN),
            ("tries", "10"),
            ("log", ""),
        ] {
            self.write(&format!("tokens/{slot}/{name}"), text);
        }
    }

    /// Writes a file of the first strict token.
    fn set(&self, name: &str, text: &str) {
        self.write(&format!("tokens/0/{name}"), text);
    }

    /// How often the first strict token has logged this.
    fn count(&self, event: &str) -> usize {
        let log = self.read_text("tokens/0/log");
        log.lines().filter(|line| *line == event).count()
    }

    fn seeing(&self, command: Cmd) -> Cmd {
        command
            .env("SOFTHSM2_CONF", self.path("softhsm2.conf"))
            .env("STRICT_LIBRARY", &self.library)
            .env("STRICT_TOKEN", self.path("tokens"))
    }

    /// A program of the host, with no terminal to prompt on.
    fn run(&self, side: Side, program: &str, words: impl AsRef<str>) -> Cmd {
        let command = self.program(side, "setsid", "--wait");
        self.seeing(command.arg(host_program(program)).words(words))
    }

    fn ssl(&self, side: Side, words: impl AsRef<str>) -> Cmd {
        self.run(side, "openssl", words)
    }

    fn gostrs(&self, words: impl AsRef<str>) -> Cmd {
        let command = self.program(Side::Bridge, "setsid", "--wait");
        crate::command::with_hosts_openssl(self.seeing(command.args(gostrs_command()).words(words)))
    }

    /// Makes the key `name` on the first token, and `NAME.key` that refers to it. Gives its URI.
    #[track_caller]
    fn generate(&self, name: &str, key: Key, paramset: &str) -> String {
        let uri = format!("gost-pkcs11:token=first;object={name}");
        let options = format!("--algorithm {key} --paramset {paramset} --passin pass:{PIN}");
        self.gostrs(format!("token generate {uri} {options}")).ok();
        self.gostrs(format!(
            "convert {uri} --key {name}.key --passin pass:{PIN}"
        ))
        .ok();
        uri
    }

    /// The same, with a certificate from gost-engine's `ca` in `NAME.crt` and on the token.
    #[track_caller]
    fn enrol(&self, name: &str, key: Key, paramset: &str) -> String {
        let uri = self.generate(name, key, paramset);
        self.certify_on_token(name, &uri);
        uri
    }

    /// Gets that certificate for the key at `uri`.
    #[track_caller]
    fn certify_on_token(&self, name: &str, uri: &str) {
        require!(Peer::Engine);
        if !self.path("ca.crt").exists() {
            self.self_signed(Side::Engine, "ca", Key::Gost256);
        }
        let subject = format!("-subj /CN={name} -addext subjectAltName=IP:127.0.0.1");
        self.ssl(
            Side::Bridge,
            format!("req -new -key {uri} {PASSIN} {subject} -out {name}.csr"),
        )
        .ok();
        let issuer = "-CA ca.crt -CAkey ca.key -copy_extensions copy";
        self.openssl(
            Side::Engine,
            format!("x509 -req -in {name}.csr {issuer} -out {name}.crt"),
        )
        .ok();
        self.gostrs(format!("token import {uri} {name}.crt --passin pass:{PIN}"))
            .ok();
    }

    /// Signs `message` into `signature`.
    fn sign(&self, key: &str, pin: &str) -> Cmd {
        self.ssl(
            Side::Bridge,
            format!("dgst -sign {key} -passin pass:{pin} -out signature message"),
        )
    }

    /// Has gost-engine verify `signature` by the key of `NAME.crt`.
    #[track_caller]
    fn engine_verifies(&self, name: &str, key: Key) {
        self.openssl(
            Side::Engine,
            format!("x509 -in {name}.crt -pubkey -noout -out public"),
        )
        .ok();
        let words = format!(
            "dgst -{} -verify public -signature signature message",
            key.digest()
        );
        self.openssl(Side::Engine, words).ok();
    }

    /// Asserts that the strict token has met no call that PKCS#11 forbids.
    fn check_log(&self) {
        let log = fs::read_to_string(self.path("tokens/0/log")).unwrap_or_default();
        let violation = log.lines().find(|line| line.starts_with("VIOLATION"));
        assert!(
            violation.is_none() || test_runner::failing(),
            "{violation:?}"
        );
    }
}

impl Drop for Desk {
    fn drop(&mut self) {
        self.check_log();
    }
}
