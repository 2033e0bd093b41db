//! The library in a program with an OpenSSL setup of its own. libcrypto starts once in a process,
//! so each case runs in a copy of this program.

use crate::envelopes::ENVELOPE;
use crate::keys::{OLD_PFX, PASSWORD, PFX};
use gostrs_documents::{Identity, Input, decrypt};
use openssl::cipher::Cipher;
use openssl::x509::X509;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::{env, panic};

/// Is set in the copy, and says whether its config activates `legacy`.
const INNER: &str = "GOSTRS_TEST_LEGACY";

/// Runs `test` in a copy whose config has these lines for its providers.
fn run_copy(test: &str, providers: &str, variables: &[(&str, &str)]) {
    let mut child = Command::new(env::current_exe().unwrap())
        .args(["--exact", &format!("guest::{test}")])
        .env("OPENSSL_CONF", "/dev/stdin")
        .env(INNER, providers.contains("legacy").to_string())
        .envs(variables.iter().copied())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let config = format!(
        "openssl_conf = init\n[init]\nproviders = all\n[on]\nactivate = 1\n[all]\ndefault = on\n{providers}\n"
    );
    child
        .stdin
        .take()
        .unwrap()
        .write_all(config.as_bytes())
        .unwrap();
    let output = child.wait_with_output().unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    assert!(
        output.status.success() && text.contains("1 passed"),
        "{providers} {variables:?}: {text}"
    );
}

/// In the copy, uses the library and checks what the program has afterwards.
fn is_copy() -> bool {
    static HOOK_RAN: AtomicBool = AtomicBool::new(false);
    let Ok(has_legacy) = env::var(INNER) else {
        return false;
    };
    panic::set_hook(Box::new(|panic| {
        HOOK_RAN.store(true, Ordering::SeqCst);
        println!("{panic}");
    }));
    for file in [PFX, OLD_PFX] {
        let identity = Identity::from_bytes(file, PASSWORD).unwrap();
        _ = decrypt(&mut Input::bytes(ENVELOPE), &identity, Vec::new()).unwrap();
        // A path is judged by libcrypto, which needs the bridge for that.
        let certificate = X509::from_der(identity.certificate().unwrap().der()).unwrap();
        assert!(
            certificate
                .verify(&certificate.public_key().unwrap())
                .unwrap()
        );
    }
    let has = |cipher| Cipher::fetch(None, cipher, None).is_ok();
    assert!(has("AES-256-GCM"));
    assert_eq!(has("RC2-CBC").to_string(), has_legacy);
    assert!(panic::catch_unwind(|| panic!("the program's own")).is_err());
    assert!(HOOK_RAN.load(Ordering::SeqCst));
    true
}

#[test]
fn the_program_keeps_its_config_and_providers_whatever_the_environment_says() {
    if is_copy() {
        return;
    }
    let test = "the_program_keeps_its_config_and_providers_whatever_the_environment_says";
    run_copy(test, "legacy = on", &[]);
    for level in ["off", "mistyped"] {
        run_copy(
            test,
            "",
            &[("GOSTRS_BRIDGE", level), ("CRYPT_PARAMS", "mistyped")],
        );
    }
}

#[test]
fn the_program_may_have_loaded_the_module_itself() {
    if is_copy() {
        return;
    }
    let module = env::var("GOSTRS_TEST_MODULE").unwrap_or("target/release/libgostrs.so".into());
    let module = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("..")
        .join(module);
    assert!(module.exists(), "run `cargo build --release` first");
    let providers = format!(
        "gostrs = own\n[own]\nactivate = 1\nmodule = {}",
        module.display()
    );
    for level in ["on", "light", "off"] {
        run_copy(
            "the_program_may_have_loaded_the_module_itself",
            &providers,
            &[("GOSTRS_BRIDGE", level)],
        );
    }
}
