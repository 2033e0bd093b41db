//! The module is safe to load into someone else's program. Most cases are in the C programs here.

mod finds;
mod mutants;
mod mutation;

use crate::support::*;

/// The jobs that the programs do only when their names are given.
const JOBS: [Feature; 6] = [
    Feature::X509,
    Feature::CmsSign,
    Feature::CmsEncrypt,
    Feature::OmacInCms,
    Feature::Pkcs12,
    Feature::Tls12,
];

/// The path of `program`, then `case` and the jobs that `side` can do.
fn words(dir: &Scratch, side: Side, program: &str, case: &str) -> (String, String) {
    let binary = dir.compile(&format!("tests/openssl/safety/{program}.c"));
    let jobs = JOBS.iter().filter(|job| side.supports(**job));
    let jobs: String = jobs.map(|job| format!(" {job:?}")).collect();
    (binary.display().to_string(), format!("{case}{jobs}"))
}

/// One case, with gostrs loaded by the config of `side`, which `CONFIG` also names.
fn case(dir: &Scratch, side: Side, program: &str, case: &str) -> Cmd {
    let (binary, words) = words(dir, side, program, case);
    dir.program(side, &binary, words)
        .env("CONFIG", dir.path(&format!("{side:?}.cnf")))
}

/// The same for a case that loads gostrs itself.
fn loading_case(dir: &Scratch, side: Side, program: &str, name: &str) -> Cmd {
    let bridge = match side {
        Side::Bridge => "on",
        Side::Light => "light",
        _ => "off",
    };
    case(dir, side, program, name)
        .env("OPENSSL_CONF", dir.path("Plain.cnf"))
        .env("GOSTRS_BRIDGE", bridge)
}

/// The module prints nothing, whatever happens.
#[track_caller]
fn silent(command: Cmd) {
    assert_eq!(command.ok().gives("").stderr, "");
}

/// One test for each case of a program, at each level of the bridge.
macro_rules! cases {
    ($($program:ident by $run:ident: $($case:ident),+;)+) => {$($(
        #[test]
        fn $case() {
            let dir = Scratch::new();
            for side in Side::OURS {
                silent($run(&dir, side, stringify!($program), stringify!($case)));
            }
        }
    )+)+};
}

cases! {
    tables by case: nulls, parameters, short_outputs;
    boundary by case: key_sizes, key_misuse, odd_oids, panic, ciphers, held_bytes, iv_pointers,
        digests;
    edges by case: signatures, public_keys, ukms, failing_generator, repeating_generator;
    wiping by case: control, private_keys, secret_keys;
    lifecycle by case: threads, forks, cleanup;
    lifecycle by loading_case: contexts, thread_default;
}

#[test]
fn a_program_may_load_the_config_itself_whatever_the_default_one_holds() {
    let dir = Scratch::new();
    for side in Side::OURS {
        silent(case(&dir, side, "lifecycle", "config_file"));
        silent(loading_case(&dir, side, "lifecycle", "config_file"));
    }
}

#[test]
fn a_thousand_loads_do_not_grow_the_heap() {
    let dir = Scratch::new();
    for side in Side::OURS {
        // glibc counts the blocks in this cache as in use.
        let tunables = "glibc.malloc.tcache_count=0";
        silent(loading_case(&dir, side, "lifecycle", "reloads").env("GLIBC_TUNABLES", tunables));
    }
}

#[test]
fn a_call_leaves_nothing_that_changes_a_later_one() {
    require!(Feature::CmsKeyAgreement);
    let dir = Scratch::new();
    let run = |name| case(&dir, Side::Bridge, "leftovers", name);
    silent(run("padding_oracle"));
    silent(run("stray_handoff"));
    silent(run("abandoned_detour").env("GOSTRS_CMS_RECIPIENT", "agreement"));
}

#[test]
fn gost_engine_may_come_before_or_after() {
    require!(Peer::Engine, Feature::Tls12);
    let dir = Scratch::new();
    let arch = std::env::consts::ARCH;
    let run = |side, name| {
        let engines = format!("/usr/lib/{arch}-linux-gnu/engines-3");
        let command = loading_case(&dir, side, "engine", name);
        command.env("OPENSSL_ENGINES", engines).ok()
    };
    run(Side::Bridge, "engine_first default").says("bridge off: another ENGINE");
    run(Side::NoBridge, "engine_first default");
    run(Side::Bridge, "provider_first default").says("an earlier key signs");
    run(Side::NoBridge, "provider_first default").says("an earlier key is refused");
    run(Side::Bridge, "provider_first").says("an earlier key signs");
    run(Side::Bridge, "mixed_mac");
}

#[test]
fn a_privileged_program_ignores_the_environment() {
    use std::os::unix::fs::{PermissionsExt, chown};
    let dir = Scratch::new();
    let (binary, program) = (
        dir.compile("tests/openssl/safety/lifecycle.c"),
        dir.path("program"),
    );
    // By another process, so that no thread of this one can fork with the file open for writing.
    dir.tool("cp", "").arg(binary).arg(&program).ok();
    let run = |settings: &[(&str, &str)]| {
        let command = dir.program(Side::Plain, program.to_str().unwrap(), "state");
        let command =
            (settings.iter()).fold(command, |command, (name, value)| command.env(name, value));
        command.env("MODULE", module()).ok().text()
    };
    let hostile = [("GOSTRS_CPU", "portable"), ("GOSTRS_BRIDGE", "off")];
    let usual = run(&[]);
    assert_eq!(run(&hostile), "0 portable off: by its setting");
    let set_group_id = std::fs::Permissions::from_mode(0o2710);
    let privileged = chown(&program, None, Some(65534))
        .and_then(|()| std::fs::set_permissions(&program, set_group_id))
        .is_ok_and(|()| run(&[]).starts_with('1'));
    require!(Given(
        privileged,
        "a set-group-ID program cannot be made here"
    ));
    assert_eq!(run(&hostile)[1..], usual[1..]);
}

/// PBES2 drops the public key of such a key as it decrypts it.
#[test]
fn content_that_is_a_version_2_key_is_not_rewritten() {
    require!(Feature::CmsEncrypt, Feature::Pkcs7);
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "a", Key::Gost256);
    let mut key = dir.parse("a.key");
    key.children[0].bytes = vec![1];
    key.children.push(Node::parse(&[0x81, 2, 0, 7]));
    let secret = format!("-secretkey {}", hex([9; 32]));
    for (encrypt, decrypt) in [
        (
            "cms -encrypt -recip a.crt".into(),
            "cms -decrypt -inkey a.key".into(),
        ),
        (
            "cms -encrypt -recip a.crt".into(),
            "smime -decrypt -inkey a.key".into(),
        ),
        (
            format!("cms -EncryptedData_encrypt {secret}"),
            format!("cms -EncryptedData_decrypt {secret}"),
        ),
    ] {
        let encrypt = dir.openssl(Side::Bridge, encrypt).words("-binary -gost89");
        let message = encrypt.stdin(key.der()).ok().stdout;
        dir.openssl(Side::Bridge, decrypt)
            .stdin(message)
            .ok()
            .gives(key.der());
    }
}

fn under_valgrind(dir: &Scratch, side: Side, name: &str) -> Cmd {
    let (binary, words) = words(dir, side, "lifecycle", name);
    let options = "-q --error-exitcode=9 --leak-check=full --errors-for-leak-kinds=definite";
    dir.program(side, "valgrind", options)
        .arg("--show-leak-kinds=definite")
        .arg(binary)
        .words(words)
        .env("CONFIG", dir.path(&format!("{side:?}.cnf")))
}

#[test]
#[peers]
fn valgrind_finds_no_error_and_no_leak() {
    require!(OfHost("valgrind"));
    let dir = Scratch::new();
    for side in Side::OURS {
        silent(under_valgrind(&dir, side, "everything"));
    }
}

/// Reading a freed key there need not crash, so only valgrind would tell.
#[test]
#[peers]
fn valgrind_finds_no_error_under_a_threads_own_default_context() {
    require!(OfHost("valgrind"));
    let dir = Scratch::new();
    let command = under_valgrind(&dir, Side::Bridge, "thread_default");
    silent(command.env("OPENSSL_CONF", dir.path("Plain.cnf")));
}

#[test]
#[peers]
fn valgrind_would_find_a_leak() {
    require!(OfHost("valgrind"));
    under_valgrind(&Scratch::new(), Side::Bridge, "leak").fails_naming("definitely lost");
}
