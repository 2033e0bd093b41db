//! OpenSSL's tables are not written beside another thread, and threaded programs lose little by it.

use super::{LEVELS, program, with_party};
use crate::support::*;

/// How a program may load gostrs into the default library context.
const LOADINGS: [&str; 4] = ["default", "own", "by_name", "built_in"];

fn with_files() -> Scratch {
    let dir = with_party();
    let words = "req -x509 -newkey ec -pkeyopt group:P-256 -noenc -subj /CN=ec";
    let request = dir.openssl(Side::Bridge, words);
    request.words("-keyout ec.key -out ec.crt").ok();
    dir.write("own.cnf", Side::Bridge.config());
    dir
}

/// The side whose default config is right for these words of the program.
fn side(words: &str) -> Side {
    match words.contains("default") {
        true => Side::Bridge,
        false => Side::Plain,
    }
}

fn run(dir: &Scratch, level: &str, words: &str) -> Cmd {
    let command = dir.program(side(words), &program(dir, "threads"), words);
    command.env("GOSTRS_BRIDGE", level)
}

#[test]
fn no_table_is_written_after_loading() {
    let dir = with_files();
    for level in LEVELS {
        for start in ["", "threads_later"] {
            let writes = |loading| run(&dir, level, &format!("writes {loading} {start}")).ok();
            writes("default").gives("");
            writes("by_name").gives("");
            writes("built_in private").gives("");
            for loading in ["own", "private"] {
                // Since 3.1 no object can be added that early, but their table has a lock.
                let allowed = |line: &str| match line {
                    _ if host_version() == (3, 0) => false,
                    "GOST work: OBJ_NAME_add" => loading == "own",
                    _ => line.ends_with("OBJ_add_object"),
                };
                let text = writes(loading).text();
                assert!(text.lines().all(allowed), "{loading}, {level}: {text}");
            }
        }
    }
}

#[test]
fn a_threaded_program_has_mgm_by_name_and_the_tls_groups() {
    let dir = with_files();
    for level in LEVELS {
        for loading in LOADINGS {
            run(&dir, level, &format!("mgm {loading}")).ok();
            run(&dir, level, &format!("group {loading}")).ok();
        }
        run(&dir, level, "group private").ok();
    }
}

#[test]
fn a_threaded_program_opens_cryptopros_pfx() {
    require!(Corpus);
    let dir = Scratch::new();
    dir.write("own.cnf", Side::Bridge.config());
    dir.write(
        "a.pfx",
        dir.read("corpus/cryptopro-corefx/cli-2012-256.pfx"),
    );
    for level in LEVELS {
        for loading in LOADINGS {
            run(&dir, level, &format!("pfx {loading}")).ok();
        }
        run(&dir, level, "pfx_scheme built_in private").ok();
    }
}

#[test]
fn a_setting_gives_a_threaded_program_the_qualified_names() {
    let dir = with_files();
    for loading in LOADINGS {
        let names = |value: &str| {
            let command = run(&dir, "on", &format!("qualified {loading}"));
            command.env("GOSTRS_QUALIFIED_NAMES", value)
        };
        let text = names("on_use").ok().text();
        assert!(text.starts_with("unknown ") && text.ends_with(" unknown"));
        names("on_load").ok().gives(ALL_QUALIFIED);
    }
    let mistyped = run(&dir, "on", "qualified by_name").env("GOSTRS_QUALIFIED_NAMES", "yes");
    mistyped.fails_naming("expected on_use or on_load");
}

/// Configs that load gostrs and define these objects, in both orders, and end with `last`.
fn defining(objects: &str, last: &str) -> [String; 2] {
    let (line, oids) = ("providers = providers\n", "oid_section = oids\n");
    [[line, oids, last], [oids, line, last]].map(|lines| {
        let config = Side::Bridge.config().replace(line, &lines.concat());
        format!("{config}[oids]\n{objects}\n{POLICY}")
    })
}

const POLICY: &str = "[policy]\ndefault_properties = fips=yes\n";
const ALL_QUALIFIED: &str = "NUMERICSTRING NUMERICSTRING known";

#[test]
fn a_config_that_defines_innle_has_it_as_a_number_beside_threads() {
    let dir = with_files();
    for config in defining("INNLE = 1.2.643.100.4", "") {
        dir.write("Bridge.cnf", &config);
        dir.write("own.cnf", &config);
        for loading in ["default", "own", "parsed"] {
            for start in ["", "threads_later"] {
                let numbers = run(&dir, "on", &format!("qualified {loading} {start}")).ok();
                numbers.gives("NUMERICSTRING NUMERICSTRING unknown");
            }
        }
    }
}

#[test]
fn a_config_that_defines_our_oids_keeps_them_and_its_later_sections() {
    let dir = with_files();
    let objects = "bag = 1.2.840.113549.1.12.1.80\nmode = 1.2.643.7.1.1.5.2.3";
    for config in defining(objects, "alg_section = policy\n") {
        dir.write("Bridge.cnf", &config);
        dir.write("own.cnf", &config);
        for loading in ["default", "own"] {
            for start in ["", "threads_later"] {
                let owners = run(&dir, "on", &format!("policy owners {loading} {start}"));
                owners.ok().gives("fips=1 bag mode");
            }
        }
    }
}

#[test]
fn the_setting_in_a_programs_own_config_leaves_the_default_one_whole() {
    let dir = with_files();
    let system = "openssl_conf = init\n[init]\nproviders = providers\nalg_section = policy\n\
        [providers]\ndefault = active\n[active]\nactivate = 1\n";
    let with_setting =
        |words: &str| run(&dir, "on", words).env("GOSTRS_QUALIFIED_NAMES", "on_load");
    for words in ["parsed", "parsed threads_later"] {
        let names = with_setting(&format!("qualified {words}"));
        names.ok().gives(ALL_QUALIFIED);
    }
    dir.write("Plain.cnf", format!("{system}{POLICY}"));
    for loading in ["own", "parsed", "parsed kept"] {
        for start in ["", "threads_later"] {
            let policy = with_setting(&format!("policy {loading} {start}"));
            policy.ok().gives("fips=1");
        }
    }
}

#[test]
fn other_threads_wait_while_the_default_config_has_the_tables_written() {
    require!(Given(host_version() == (3, 0), "objects have a lock here"));
    let dir = with_files();
    let unheld = || run(&dir, "on", "unheld default");
    unheld().ok().gives("");
    // `ASN1_STRING_TABLE_add` itself lets them go on, so nothing else may follow it.
    let text = (unheld().env("GOSTRS_QUALIFIED_NAMES", "on_load").ok()).text();
    let is_rule = |line: &str| line.ends_with("ASN1_STRING_TABLE_add");
    assert!(!text.is_empty() && text.lines().all(is_rule), "{text}");
}

#[test]
fn a_program_that_has_one_thread_again_gets_the_qualified_names() {
    let dir = with_files();
    run(&dir, "on", "alone_again default")
        .ok()
        .gives(ALL_QUALIFIED);
}

/// A vanished thread may hold the lock of the objects, so the child must not write them.
#[test]
fn the_child_of_a_threaded_parent_adds_no_name() {
    let names = run(&with_files(), "on", "alone_again default forked").ok();
    names.gives("unknown NUMERICSTRING unknown");
}

#[test]
fn a_config_may_be_freed_after_openssl_has_cleaned_up() {
    run(&with_files(), "on", "late_free default").ok();
}

#[test]
fn the_setting_holds_for_a_private_context_whose_threads_start_later() {
    let dir = with_files();
    let command = run(&dir, "on", "qualified private threads_later");
    command
        .env("GOSTRS_QUALIFIED_NAMES", "on_load")
        .ok()
        .gives(ALL_QUALIFIED);
}

#[test]
fn names_that_found_no_memory_are_added_later() {
    let names = run(&with_files(), "on", "starved default").ok();
    names.gives(ALL_QUALIFIED);
}

mod peers {
    use super::*;

    /// The functions that write to the tables, or sort them.
    const WRITERS: [&str; 9] = [
        "OBJ_create",
        "OBJ_add_object",
        "OBJ_NAME_add",
        "ASN1_STRING_TABLE_add",
        "ASN1_STRING_TABLE_get",
        "X509V3_EXT_add",
        "X509V3_EXT_get_nid",
        "EVP_PBE_alg_add_type",
        "EVP_PBE_find",
    ];

    /// The races that helgrind finds in the tables. Its other reports are left out, since it knows
    /// neither OpenSSL's atomic operations nor Rust's locks.
    fn races(dir: &Scratch, level: &str, words: &str) -> Vec<String> {
        let options = "--tool=helgrind -q --error-limit=no --num-callers=8";
        let helgrind = dir.program(side(words), "valgrind", options);
        let command = helgrind.arg(program(dir, "threads")).arg("race");
        let log = command.words(words).env("GOSTRS_BRIDGE", level).ok().stderr;
        let in_tables = |report: &&str| {
            let accesses = report.split("  Address ").next().unwrap_or_default();
            accesses.contains("Possible data race")
                && WRITERS.iter().any(|name| accesses.contains(name))
        };
        let reports = log.split("--------\n").filter(in_tables);
        reports.map(String::from).collect()
    }

    #[test]
    fn helgrind_finds_no_race_over_first_use() {
        require!(OfHost("valgrind"));
        let dir = with_files();
        for level in LEVELS {
            for words in ["default", "default gost"] {
                let races = races(&dir, level, words);
                assert!(races.is_empty(), "{level}, {words}: {}", races.concat());
            }
        }
    }

    #[test]
    fn helgrind_would_find_a_race() {
        require!(OfHost("valgrind"));
        let races = races(&with_files(), "on", "default planted").concat();
        assert!(races.contains("OBJ_create") && races.contains("X509V3_EXT_add"));
    }
}
