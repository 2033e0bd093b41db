//! A program with a library context of its own, threads and children: `program.c`.

use super::*;

/// Runs a case on each side, with the key by its URI and by its file.
fn run(desk: &Desk, case: &str, after: impl Fn()) {
    let uri = desk.generate("key", Key::Gost256, "A");
    let program = desk.compile("tests/openssl/tokens/program.c");
    for (side, source) in SIDES
        .into_iter()
        .zip([&uri, "key.key", &uri])
        .chain([(Side::Bridge, "key.key")])
    {
        if desk.path("tokens/0").exists() {
            for (name, text) in [
                ("log", ""),
                ("pin", PIN),
                ("tries", "10"),
                ("present", "first"),
            ] {
                desk.set(name, text);
            }
            _ = fs::remove_file(desk.path("tokens/0/pull"));
        }
        let words = format!("{case} {side:?}.cnf {source}");
        let command = desk.program(Side::Plain, program.to_str().expect("a UTF-8 path"), words);
        desk.seeing(command).ok();
        after();
    }
}

#[test]
#[peers]
fn threads_load_and_sign_while_one_forks() {
    run(&Desk::softhsm(), "threads", || {});
    let desk = Desk::strict();
    // The parent's login, and one for each child.
    run(&desk, "threads", || {
        assert_eq!(desk.count("login ok"), 1 + 6)
    });
}

#[test]
#[peers]
fn the_process_exits_with_keys_in_use() {
    run(&Desk::softhsm(), "exit", || {});
    let desk = Desk::strict();
    run(&desk, "exit", || assert_eq!(desk.count("finalize"), 1));
}

#[test]
#[peers]
fn a_token_is_pulled_out_swapped_and_put_back() {
    let desk = Desk::strict();
    run(&desk, "removal", || assert_eq!(desk.count("login ok"), 2));
}

#[test]
#[peers]
fn a_wrong_pin_is_sent_once_and_never_passes_for_the_right_one() {
    let desk = Desk::strict();
    run(&desk, "wrong-pin", || {
        assert_eq!(desk.count("login wrong"), 1)
    });
}

#[test]
#[peers]
fn a_pin_that_was_changed_costs_all_workers_one_try() {
    let desk = Desk::strict();
    desk.set("slow", "");
    run(&desk, "changed-pin", || {
        assert_eq!(desk.count("login wrong"), 1)
    });
}

#[test]
#[peers]
fn a_wrong_pin_costs_all_workers_one_try_whatever_code_the_token_gives() {
    let desk = Desk::strict();
    desk.set("slow", "");
    desk.set("odd-code", "");
    run(&desk, "workers", || {
        assert_eq!(desk.count("login wrong"), 1)
    });
}

#[test]
#[peers]
fn a_signing_pin_of_its_own_is_tried_once() {
    let desk = Desk::strict();
    desk.set("pin-each", "");
    desk.set("own-pin", "");
    for side in SIDES {
        let library = desk.library.display();
        desk.configure(
            side,
            &format!("pkcs11_module = {library}\npkcs11_signing_pin = same"),
        );
    }
    run(&desk, "own-pin", || {
        assert_eq!(desk.count("signing wrong"), 1)
    });
}

#[test]
#[peers]
fn another_token_behind_the_same_handle_is_sent_no_pin() {
    let desk = Desk::strict();
    run(&desk, "reused-handle", || {
        assert_eq!(desk.count("login wrong"), 0)
    });
}
