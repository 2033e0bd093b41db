//! Loading the module changes nothing else in a program.

use crate::support::*;

const LEVELS: [&str; 2] = ["on", "light"];

/// A config whose two sections, the usual one and `app`, load `guest` and then set `extra`.
fn config(guest: &str, extra: [&str; 2]) -> String {
    let [usual, app] = extra;
    format!(
        "openssl_conf = usual\napp = app\n\
        [usual]\nproviders = providers\n{usual}\n[app]\nproviders = providers\n{app}\n\
        [providers]\ndefault = active\n{guest}\n[active]\nactivate = 1\n\
        [oids]\nINNLE = 1.2.643.100.4\nidentificationKind = 1.2.643.100.114\nlast = 1.2.3.4\n\
        [new]\nsystem_default = new_policy\n[new_policy]\nMinProtocol = TLSv1.3\n\
        [old]\nsystem_default = old_policy\n[old_policy]\nMinProtocol = TLSv1.2\n\
        [fips]\ndefault_properties = fips=yes\n[req]\ndistinguished_name = name\n[name]\n"
    )
}

/// The same steps are run with gostrs and with `null` in its place.
#[test]
fn policy_and_providers_are_what_they_are_with_any_other_provider() {
    let dir = Scratch::new();
    let policies = ["ssl_conf = new", "oid_section = oids\nssl_conf = old"];
    let mut seen = std::collections::BTreeSet::new();
    for in_system in [false, true] {
        for steps in [
            "default",
            "default_by_hand",
            "own",
            "own default",
            "own own_name",
            "default own",
            "own_on_thread",
            "own_section",
            "own_section own_name",
            "own_name",
            "own_name own",
            "tls own_objects",
            "context own_name",
            "context context_fetch own_name",
            "context_load own_name",
            "context_load context_fetch own_name",
        ] {
            let outcome = |guest: &str, level: &str| {
                let line = format!("{guest} = active");
                dir.write("own.cnf", config(&line, ["", ""]));
                dir.write("objects.cnf", config("", [policies[1], ""]));
                dir.write(
                    "system.cnf",
                    config(if in_system { &line } else { "" }, policies),
                );
                let program = dir.c_program(Side::Bridge, "guest", steps);
                let output = program
                    .env("OPENSSL_CONF", dir.path("system.cnf"))
                    .env("GOSTRS_BRIDGE", level)
                    .env("GUEST", guest)
                    .ok();
                output.text().replace(guest, "guest")
            };
            let expected = outcome("null", "on");
            for level in LEVELS {
                assert_eq!(
                    outcome("gostrs", level),
                    expected,
                    "{steps}, {level}, {in_system}"
                );
            }
            seen.extend(expected.lines().map(String::from));
        }
    }
    for line in ["policy 304", "policy 303", "objects 1", " default guest"] {
        assert!(seen.contains(line), "no steps end with {line:?}");
    }
}

#[test]
fn providers_that_someone_chose_are_not_widened() {
    let dir = Scratch::new();
    let list = |words: &str| dir.openssl(Side::Plain, format!("list -providers {words}"));
    list("-provider gostrs").ok().says("  default\n");
    list("-provider null -provider gostrs")
        .ok()
        .never_says("  default\n");
    for chosen in ["null", "gostrs"] {
        let text = config("", ["", ""]).replace("default = active", &format!("{chosen} = active"));
        dir.write("Plain.cnf", text);
        list("-provider gostrs")
            .ok()
            .says("  gostrs\n")
            .never_says("  default\n");
    }
}

#[test]
fn under_fips_no_gost_algorithm_runs() {
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "a", Key::Gost256);
    dir.write("digest", [1; 32]);
    dir.openssl(
        Side::Bridge,
        "pkeyutl -sign -inkey a.key -in digest -out signature",
    )
    .ok();
    let key = "11".repeat(32);
    let jobs = [
        "dgst -md_gost12_256 digest".to_owned(),
        format!("enc -kuznyechik-ctr-acpkm -K {key} -iv 0000000000000000 -in digest"),
        format!("enc -magma-cbc -K {key} -iv 0000000000000000 -in digest"),
        format!("mac -macopt hexkey:{key} -in digest magma-mac"),
        "pkeyutl -verify -certin -inkey a.crt -in digest -sigfile signature".into(),
        "verify -check_ss_sig -CAfile a.crt a.crt".into(),
        "genpkey -algorithm gost2012_256 -pkeyopt paramset:A".into(),
    ];
    for level in LEVELS {
        let run = |policy: &str, words: &str| {
            dir.write("Plain.cnf", config("gostrs = active", [policy, ""]));
            dir.openssl(Side::Plain, words).env("GOSTRS_BRIDGE", level)
        };
        for job in &jobs {
            run("", job).ok();
            run("alg_section = fips", job).fails();
        }
    }
}

/// Without a FIPS provider no TLS context can be made under that policy, so libssl's probe is copied.
#[test]
fn under_fips_no_gost_suite_is_offered() {
    require!(Feature::Tls12);
    let dir = Scratch::new();
    for (policy, found) in [("", "1"), ("alg_section = fips", "0")] {
        dir.write("Plain.cnf", config("gostrs = active", [policy, ""]));
        dir.c_program(Side::Plain, "manual", "mac_method")
            .ok()
            .gives(found);
    }
}

#[test]
fn the_first_config_that_a_program_parses_may_use_our_extension() {
    let dir = Scratch::new();
    dir.write("extension.cnf", "identificationKind = personal\n");
    for side in [Side::Bridge, Side::Light] {
        dir.c_program(side, "guest", "config extension").ok();
    }
}

#[test]
#[peers]
fn indexes_and_callbacks_of_others_are_left_alone() {
    require!(OfHost("valgrind"));
    let dir = Scratch::new();
    dir.key(Side::Bridge, "a", Key::Gost512, "A");
    dir.openssl(
        Side::Bridge,
        "genpkey -genparam -algorithm gost2012_256 -out parameters.pem",
    )
    .ok();
    let binary = dir.compile("tests/openssl/c/guest.c");
    for level in LEVELS {
        for (side, step) in [
            (Side::Plain, "foreign_indexes"),
            (Side::Bridge, "nested_decoder"),
        ] {
            dir.program(side, "valgrind", "-q --error-exitcode=9")
                .arg(&binary)
                .arg(step)
                .env("GOSTRS_BRIDGE", level)
                .ok();
        }
    }
}

#[test]
fn a_key_from_a_file_is_dual() {
    require!(Feature::Pkcs7);
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "a", Key::Gost256);
    for side in [Side::Bridge, Side::Light] {
        dir.c_program(side, "manual", "dual_from_file").ok();
    }
}

#[test]
fn a_setting_takes_the_tls_groups_away() {
    let dir = Scratch::new();
    let client = |value: &str| {
        dir.c_program(Side::Bridge, "manual", "tls_group")
            .env("GOSTRS_TLS13_GROUPS", value)
    };
    client("on").ok().gives("1");
    client("off").ok().gives("0");
}
