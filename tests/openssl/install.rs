//! `make install`, `make uninstall` and `make deb`, always into a scratch directory.
//!
//! They pack the build for the system's OpenSSL, whatever `GOSTRS_TEST_HOST` says.

use crate::command::STREEBOG_EXAMPLE;
use crate::support::{Cmd, Peer, Scratch, package_root};
use gostrs::ops::settings;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs};

/// `make` in the package, with the build taken as done.
fn make(dir: &Scratch, target: &str, variable: &str, path: &Path) -> Cmd {
    let command = dir.tool("make", format!("-o all {target} -C"));
    command
        .arg(package_root())
        .arg(format!("{variable}={}", path.display()))
}

/// Lets a command find the Rust toolchain.
fn with_cargo(mut command: Cmd) -> Cmd {
    for name in [
        "PATH",
        "HOME",
        "CARGO_HOME",
        "RUSTUP_HOME",
        "RUSTUP_TOOLCHAIN",
    ] {
        if let Some(value) = env::var_os(name) {
            command = command.env(name, value);
        }
    }
    command
}

/// Every file under `root`, relative to it.
fn files(dir: &Scratch, root: &Path) -> Vec<String> {
    let listing = dir
        .tool("find", "")
        .arg(root)
        .words(r"-type f -printf %P\n")
        .ok();
    let mut names: Vec<_> = listing.text().lines().map(String::from).collect();
    names.sort();
    names
}

/// The system's modules folder, without its first slash.
fn modules_folder(dir: &Scratch) -> PathBuf {
    dir.tool("openssl", "info -modulesdir").ok().text()[1..].into()
}

/// Hashes, makes a certificate, signs and verifies CMS, and passes the doctor's TLS handshake.
#[track_caller]
fn runs_its_main_job(dir: &Scratch, config: &Path, gostrs: &Path) {
    let run = |program: &Path, words| dir.tool(program, words).env("OPENSSL_CONF", config);
    let openssl = |words| run("openssl".as_ref(), words);
    let [message, digest] = STREEBOG_EXAMPLE;
    dir.write("letter", message);
    openssl("dgst -md_gost12_256 letter").ok().says(digest);
    openssl("req -x509 -newkey gost2012_256 -noenc -subj /CN=a -keyout a.key -out a.crt").ok();
    openssl("cms -sign -nodetach -signer a.crt -inkey a.key -in letter -out signed").ok();
    openssl("cms -verify -CAfile a.crt -in signed")
        .ok()
        .gives(message);
    run(gostrs, "doctor").ok().says("completes with GOST2012-");
}

#[test]
fn a_prefix_of_any_name_works_and_is_taken_back() {
    let dir = Scratch::new();
    let prefix = dir.path("it's \"a\" $(shell touch b) `c` #d \\e");
    make(&dir, "install", "PREFIX", &prefix).ok();
    let expected = [
        "bin/gostrs",
        "etc/gostrs/openssl.cnf",
        "include/gostrs.h",
        "lib/ossl-modules/gostrs.so",
        "share/bash-completion/completions/gostrs",
        "share/fish/vendor_completions.d/gostrs.fish",
        "share/man/man1/gostrs.1",
        "share/man/man7/provider-gostrs.7",
        "share/zsh/site-functions/_gostrs",
    ];
    let is_page = |file: &String| file.starts_with("share/doc/gostrs/");
    let (pages, rest): (Vec<_>, Vec<_>) = files(&dir, &prefix).into_iter().partition(is_page);
    assert_eq!(rest, expected);
    assert!(pages.contains(&"share/doc/gostrs/docs/install.md".into()));
    let gostrs = prefix.join("bin/gostrs");
    runs_its_main_job(&dir, &prefix.join("etc/gostrs/openssl.cnf"), &gostrs);

    dir.write("mine.cnf", "");
    dir.tool(&gostrs, "setup --config mine.cnf")
        .ok()
        .says("lib/ossl-modules/gostrs.so");
    make(&dir, "uninstall", "PREFIX", &prefix).ok();
    assert_eq!(files(&dir, &prefix), [""; 0]);
}

#[test]
fn with_no_prefix_the_module_goes_where_openssl_looks_and_an_edited_config_is_kept() {
    let dir = Scratch::new();
    let (root, config) = (dir.path("root"), "root/usr/local/etc/gostrs/openssl.cnf");
    make(&dir, "install", "DESTDIR", &root).ok();
    let module = modules_folder(&dir).join("gostrs.so");
    assert!(root.join(&module).is_file() && root.join("usr/local/bin/gostrs").is_file());
    let text = dir.read_text(config);
    assert!(
        text.contains(&format!("module = \"/{}\"", module.display())),
        "{text}"
    );

    dir.write(config, "# mine\n");
    for target in ["install", "uninstall"] {
        make(&dir, target, "DESTDIR", &root)
            .ok()
            .says("has been edited");
        assert_eq!(dir.read_text(config), "# mine\n");
    }
    assert_eq!(files(&dir, &root).len(), 1);
}

#[test]
fn a_prefix_that_cannot_be_meant_is_refused() {
    let dir = Scratch::new();
    for (prefix, cause) in [("/a\nb", "control character"), ("~/a", "absolute")] {
        let command = make(&dir, "install", "DESTDIR", &dir.path("root"));
        command.arg(format!("PREFIX={prefix}")).fails_naming(cause);
    }
    assert!(!dir.path("root").exists());
}

#[test]
#[peers]
fn the_debian_package_installs_works_and_purges() {
    require!(Peer::Program("dpkg-shlibdeps"));
    let dir = Scratch::new();
    let (root, folder) = (dir.path("root"), dir.path("packages"));
    with_cargo(make(&dir, "deb", "DEBDIR", &folder)).ok();
    let package = folder.join(&files(&dir, &folder)[0]);
    let fields = dir.tool("dpkg-deb", "--field").arg(&package).ok();
    fields
        .says("libssl3")
        .says(concat!("Version: ", env!("CARGO_PKG_VERSION")));

    fs::create_dir_all(root.join("var/lib/dpkg")).unwrap();
    let dpkg = |action| {
        let options =
            "--force-not-root --force-depends --force-script-chrootless --log=dpkg.log --root";
        dir.tool("dpkg", options).arg(&root).words(action)
    };
    dpkg("--install").arg(&package).ok();
    dpkg("--verify gostrs").ok().gives("");
    assert!(
        root.join("usr/share/man/man7/provider-gostrs.7.gz")
            .is_file()
    );

    // The config names the module's place in a real root, so a copy is pointed into this one.
    let config = dir.read_text("root/etc/gostrs/openssl.cnf");
    dir.write(
        "moved.cnf",
        config.replace("module = \"", "module = $ENV::HOME\"/root"),
    );
    runs_its_main_job(&dir, &dir.path("moved.cnf"), &root.join("usr/bin/gostrs"));

    let (system, original) = ("root/etc/ssl/openssl.cnf", "# The system's own.\n");
    fs::create_dir(root.join("etc/ssl")).unwrap();
    dir.write(system, original);
    let setup = dir.tool(
        root.join("usr/bin/gostrs"),
        format!("setup --config {system} --module"),
    );
    setup
        .arg(root.join(modules_folder(&dir)).join("gostrs.so"))
        .ok();
    dpkg("--install").arg(&package).ok();
    assert!(dir.read_text(system).contains("gostrs"));
    dpkg("--purge gostrs").ok();
    assert_eq!(dir.read_text(system), original);
    let left = files(&dir, &root);
    let is_foreign = |file: &String| file.starts_with("var/") || file.starts_with("etc/ssl/");
    assert!(left.iter().all(is_foreign), "{left:?}");
}

#[test]
fn a_maintainer_stays_text() {
    let dir = Scratch::new();
    for (target, maintainer, cause) in [
        ("deb", "A <a@b.invalid>\nEssential: yes", "must be one line"),
        ("deb", "nobody", "Name <address>"),
        ("rpm", "%(id) <a@b.invalid>", "no %"),
    ] {
        let script = dir.tool(package_root().join(format!("packaging/make-{target}")), "");
        let script = with_cargo(script).env("GOSTRS_MAINTAINER", maintainer);
        script.fails_naming(cause);
    }
}

#[test]
#[ignore = "builds from scratch: make test-install"]
fn an_install_from_a_clone_works_after_the_clone_is_deleted() {
    let dir = Scratch::new();
    let (url, prefix) = (
        format!("file://{}", package_root().display()),
        dir.path("prefix"),
    );
    dir.tool("git", "clone --depth 1")
        .arg(url)
        .arg("clone")
        .ok();
    let build = dir
        .tool("make", "-C clone install")
        .arg(format!("PREFIX={}", prefix.display()));
    with_cargo(build).limit(Duration::from_secs(900)).ok();
    fs::remove_dir_all(dir.path("clone")).unwrap();
    runs_its_main_job(
        &dir,
        &prefix.join("etc/gostrs/openssl.cnf"),
        &prefix.join("bin/gostrs"),
    );
}

#[test]
fn the_module_exports_its_entry_point_alone_and_the_command_does_not() {
    let dir = Scratch::new();
    let release = package_root().join("target/release");
    let symbols = |options, file: &Path| {
        dir.tool("nm", "--just-symbols")
            .words(options)
            .arg(file)
            .ok()
    };
    let exports = |file: &Path| symbols("--dynamic --defined-only", file);
    exports(&crate::support::module()).gives("OSSL_provider_init\n");
    exports(&release.join("gostrs")).never_says("OSSL_provider_init");
    symbols("", &release.join("gostrs")).says("clap_builder");
    symbols("", &release.join("libgostrs.so")).never_says("clap_builder");
}

#[test]
#[peers]
fn the_man_page_is_well_formed_and_has_every_setting() {
    require!(Peer::Program("groff"));
    let page = package_root().join("packaging/provider-gostrs.7");
    let dir = Scratch::new();
    let shown = dir.tool("groff", "-man -ww -Tascii -P-cbou").arg(page).ok();
    assert_eq!(shown.stderr, "");
    settings::NAMES
        .iter()
        .fold(shown.says("GOSTRS_CPU"), |shown, (name, variable)| {
            shown.says(&format!(
                "{} ({})",
                name.to_str().unwrap(),
                variable.to_str().unwrap()
            ))
        });
}

#[test]
#[peers]
fn the_commands_man_page_and_completions_have_its_subcommands() {
    require!(Peer::Program("groff"));
    let dir = Scratch::new();
    let command = package_root().join("target/release/gostrs");
    let gostrs = |words: &str| dir.tool(&command, words).ok();
    let groff = dir.tool("groff", "-man -ww -Kutf8 -Tutf8 -P-cbou");
    let page = groff.stdin(gostrs("manual man").stdout).ok();
    assert_eq!(page.stderr, "");
    page.says("GOSTRS SETUP")
        .says("Remove the lines that setup added");
    dir.write("completions", gostrs("manual bash").stdout);
    let complete = ". ./completions; COMP_WORDS=(gostrs setup --un) COMP_CWORD=2; \
        _gostrs gostrs --un setup; echo $COMPREPLY";
    dir.tool("bash", "-c").arg(complete).ok().gives("--undo\n");
    for shell in ["zsh", "fish"] {
        gostrs(&format!("manual {shell}")).says("dry-run");
    }
}
