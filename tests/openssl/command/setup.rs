//! What `setup` writes is judged by the real `openssl`.

use super::*;
use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

const BACKUP: &str = "test.cnf.gostrs-backup-1";

/// The config and whatever `setup` has left beside it.
fn config_files(dir: &Scratch) -> BTreeSet<String> {
    let entries = fs::read_dir(dir.path("")).unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name().to_string_lossy().into_owned());
    names.filter(|name| name.starts_with(CONFIG)).collect()
}

/// Enables gostrs, does nothing the second time, and comes back to the same bytes.
#[track_caller]
fn there_and_back(dir: &Scratch) {
    let before = dir.read(CONFIG);
    openssl(dir, "dgst -md_gost12_256").fails();
    gostrs(dir, "setup")
        .ok()
        .says("+ activate = 1")
        .says(BACKUP);
    let after = dir.read(CONFIG);
    assert!(after.starts_with(&before));
    assert_eq!(dir.read(BACKUP), before);
    has_gost_and_default(dir);

    for second in [gostrs(dir, "setup"), bare_gostrs(dir, "setup")] {
        second.ok().says("already enables gostrs");
    }
    assert_eq!(
        (dir.read(CONFIG), config_files(dir).len()),
        (after.clone(), 2)
    );

    bare_gostrs(dir, "setup --undo").ok().says("- activate = 1");
    bare_gostrs(dir, "setup --undo")
        .ok()
        .says("nothing was changed");
    assert_eq!(
        (dir.read(CONFIG), dir.read(BACKUP)),
        (before.clone(), before)
    );
    assert_eq!(dir.read("test.cnf.gostrs-backup-2"), after);
}

#[track_caller]
fn refuses(dir: &Scratch, command: Cmd, cause: &str) {
    let before = (dir.read(CONFIG), config_files(dir));
    command.fails_naming(cause);
    assert_eq!((dir.read(CONFIG), config_files(dir)), before);
}

#[test]
fn a_copy_of_the_systems_config() {
    let system = fs::read("/etc/ssl/openssl.cnf").expect("the openssl package's config");
    let dir = with_config(system);
    // The system may have been set up already.
    bare_gostrs(&dir, "setup --undo").ok();
    there_and_back(&with_config(dir.read(CONFIG)));
}

#[test]
fn configs_as_people_save_them() {
    let plain = "openssl_conf = init\n[init]\n[req]\nprompt = no\n";
    for text in [
        Vec::new(),
        plain.into(),
        plain.trim_end().into(),
        format!("{}\\", plain.trim_end()).into(),
        format!("\u{feff}{}", plain.replace('\n', "\r\n")).into(),
        [
            b"# \xcd\xe0\xf1\xf2\xf0\xee\xe9\xea\xe8\n",
            plain.as_bytes(),
        ]
        .concat(),
        "name = start\nopenssl_conf = \"my \"${name} # why\n[ my start ]\n".into(),
        "[gostrs_init]\nx = 1\n[gostrs_providers]\nx = 1\n[gostrs_provider]\nmodule = x\n".into(),
    ] {
        there_and_back(&with_config(text));
    }
}

#[test]
fn other_providers_and_settings_stay_and_included_files_are_not_edited() {
    let dir = with_config("openssl_conf = init\n.include $ENV::HOME/parts\n.include gone.cnf\n");
    let part = "[init]\nproviders = list\nssl_conf = tls\n\
        [list]\ndefault = on\nlegacy = on\n[on]\nactivate = 1\n\
        [tls]\nsystem_default = policy\n[policy]\nCipherString = AES128-SHA\n";
    fs::create_dir(dir.path("parts")).unwrap();
    dir.write("parts/part.cnf", part);
    dir.write("parts/README", "not a config");
    there_and_back(&dir);
    gostrs(&dir, "setup").ok();
    openssl(&dir, "list -providers")
        .ok()
        .says("legacy")
        .says("gostrs");
    let suites = openssl(&dir, "ciphers").ok();
    suites.says("AES128-SHA").never_says("ECDHE");
    assert_eq!(dir.read_text("parts/part.cnf"), part);
}

#[test]
fn the_file_is_replaced_whole_and_keeps_its_link_mode_and_owner() {
    let dir = Scratch::new();
    let real = dir.path("real.cnf");
    dir.write("real.cnf", "a = 1\n");
    symlink("real.cnf", dir.path(CONFIG)).unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    // Only root can give a file away; for others the owner to keep is themselves.
    chown(&real, Some(12345), Some(54321)).ok();
    let rights = |name| {
        let data = fs::metadata(dir.path(name)).unwrap();
        (data.mode(), data.uid(), data.gid())
    };
    let (before, reader) = (rights("real.cnf"), fs::File::open(&real).unwrap());
    gostrs(&dir, "setup").ok();
    has_gost_and_default(&dir);
    assert!(dir.path(CONFIG).is_symlink());
    assert_eq!(
        [rights("real.cnf"), rights("real.cnf.gostrs-backup-1")],
        [before; 2]
    );
    assert_eq!(std::io::read_to_string(reader).unwrap(), "a = 1\n");
}

#[test]
fn a_dry_run_shows_the_change_and_writes_nothing() {
    let dir = with_config("a = 1\n");
    gostrs(&dir, "setup --dry-run")
        .ok()
        .says("+ gostrs = gostrs_provider");
    assert_eq!(
        (dir.read_text(CONFIG), config_files(&dir).len()),
        ("a = 1\n".into(), 1)
    );
}

#[test]
fn runs_at_the_same_time_add_one_block() {
    let dir = with_config("a = 1\n");
    for run in [(); 4].map(|()| gostrs(&dir, "setup").spawn()) {
        assert!(run.wait().success());
    }
    assert_eq!(dir.read_text(CONFIG).matches("# BEGIN gostrs").count(), 1);
}

#[test]
fn any_module_path_stays_text_and_a_new_one_replaces_the_old() {
    let dir = with_config("");
    for name in [
        &b"a b#c $HOME ${x}.so"[..],
        b"'single' \"double\" `back`\\n\\",
        b"line\n[init]\r\n# END gostrs\n ",
        b"\xcc\xee\xe4\xf3\xeb\xfc.so",
    ] {
        let link = dir.path("").join(OsStr::from_bytes(name));
        fs::copy(module(), &link).unwrap();
        bare_gostrs(&dir, "setup --module").arg(&link).ok();
        has_gost_and_default(&dir);
        fs::remove_file(link).unwrap();
        openssl(&dir, "dgst -md_gost12_256").fails();
    }
    bare_gostrs(&dir, "setup --undo").ok();
    assert_eq!(dir.read_text(CONFIG), "");
}

#[test]
fn what_would_not_work_is_refused_and_nothing_is_written() {
    let utf16: Vec<u8> = "\u{feff}a = 1\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let engine = "openssl_conf = i\n[i]\nengines = e\n[e]\ngost = g\n[g]\n";
    let engine_cause = match crate::support::host_version() {
        (3, _) => "line 5: this loads gost-engine",
        _ => "has no engines",
    };
    for (text, cause) in [
        (utf16, "UTF-16"),
        ("a = 1\n# \0\n".into(), "line 2: OpenSSL cannot read a NUL"),
        ("a\u{a0}= 1\n".into(), r"`a\u{a0}= 1` is not"),
        ("# mine\ra = 1\r".into(), "CR alone"),
        ("a = 1\n[open\n".into(), "line 2"),
        ("a = \"open\\".into(), "by hand"),
        (vec![b'\n'; 5 << 20], "4 MiB"),
        (engine.into(), engine_cause),
        (
            "openssl_conf = i\n[i]\nnonsense = 1\n".into(),
            "module=nonsense",
        ),
    ] {
        let dir = with_config(text);
        refuses(&dir, gostrs(&dir, "setup"), cause);
    }
    let dir = with_config("a = 1\n");
    for (words, cause) in [
        ("setup --module gone.so", "not at gone.so"),
        ("setup --module test.cnf", "does not load"),
    ] {
        refuses(&dir, bare_gostrs(&dir, words), cause);
    }
    refuses(
        &dir,
        gostrs(&dir, "setup --config gone.cnf"),
        "No such file",
    );
    refuses(
        &dir,
        gostrs(&dir, "setup --config modules"),
        "not a regular file",
    );
}

#[test]
fn undo_does_not_break_lines_that_need_the_block() {
    let dir = with_config("");
    gostrs(&dir, "setup").ok();
    dir.write(
        CONFIG,
        dir.read_text(CONFIG) + "mine = $gostrs_provider::module\n",
    );
    refuses(
        &dir,
        gostrs(&dir, "setup --undo"),
        "need those that setup added",
    );
}
