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
        "share/man/man7/provider-gostrs.7",
    ];
    assert_eq!(files(&dir, &prefix), expected);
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
fn the_debian_package_installs_works_and_purges() {
    require!(Peer::Program("dpkg-shlibdeps"));
    let dir = Scratch::new();
    let (root, folder) = (dir.path("root"), dir.path("packages"));
    make(&dir, "deb", "DEBDIR", &folder).ok();
    let package = folder.join(&files(&dir, &folder)[0]);
    let fields = dir.tool("dpkg-deb", "--field").arg(&package).ok();
    fields
        .says("libssl3")
        .says(concat!("Version: ", env!("CARGO_PKG_VERSION")));

    fs::create_dir_all(root.join("var/lib/dpkg")).unwrap();
    let dpkg = |action| {
        let options = "--force-not-root --force-depends --log=dpkg.log --root";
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
    dpkg("--purge gostrs").ok();
    let left = files(&dir, &root);
    assert!(left.iter().all(|file| file.starts_with("var/")), "{left:?}");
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
    let mut build = dir
        .tool("make", "-C clone install")
        .arg(format!("PREFIX={}", prefix.display()));
    for name in [
        "PATH",
        "HOME",
        "CARGO_HOME",
        "RUSTUP_HOME",
        "RUSTUP_TOOLCHAIN",
    ] {
        if let Some(value) = env::var_os(name) {
            build = build.env(name, value);
        }
    }
    build.limit(Duration::from_secs(900)).ok();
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
