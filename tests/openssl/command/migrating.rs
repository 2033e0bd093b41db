//! `docs/migrating.md`, held against gost-engine.

use super::*;
use crate::support::{Peer, Side, random_bytes};
use gostrs::ops::catalogue::{CIPHERS, DIGESTS, KEY_TYPES, MACS};
use std::collections::BTreeSet;

const PAGE: &str = include_str!("../../../docs/migrating.md");

#[test]
fn both_configs_and_the_steps_between_them_encrypt_alike() {
    require!(Peer::Engine);
    let blocks = PAGE.split("```ini\n").skip(1);
    let configs: Vec<_> = blocks
        .filter_map(|block| block.split("```").next())
        .collect();
    let (dir, message) = (with_config(configs[0]), random_bytes(3, 3000));
    let words = format!("enc -gost89 -K {} -iv {}", "17".repeat(32), "2a".repeat(8));
    let encrypt = || openssl(&dir, &words).stdin(&message);
    let engine = dir.tool("openssl", &words).env("OPENSSL_CONF", CONFIG);
    let expected = engine.stdin(&message).ok().stdout;

    dir.write(CONFIG, configs[0].replace("engines = engines", ""));
    gostrs(&dir, "setup").ok();
    assert_ne!(encrypt().ok().stdout, expected, "the setting matters");
    let setting = configs[0].lines().last().unwrap();
    let section = "[gostrs_provider]\n";
    dir.write(
        CONFIG,
        dir.read_text(CONFIG)
            .replace(section, &format!("{section}{setting}\n")),
    );
    gostrs(&dir, "doctor").ok();
    encrypt().ok().gives(&expected);

    dir.write(CONFIG, configs[1]);
    std::fs::create_dir(dir.path("own")).unwrap();
    std::os::unix::fs::symlink(module(), dir.path("own/gostrs.so")).unwrap();
    encrypt()
        .env("OPENSSL_MODULES", "own")
        .ok()
        .gives(&expected);
    gostrs(&dir, "doctor").env("OPENSSL_MODULES", "own").ok();
}

#[test]
fn the_table_of_names_is_the_engines_and_the_catalogues() {
    require!(Peer::Engine);
    let dir = Scratch::new();
    let listing = dir.openssl(Side::Engine, "engine gost -c").ok().text();
    let engines: BTreeSet<_> = listing.split(['[', ']', ',', ' ']).collect();
    let names = (DIGESTS.iter().map(|spec| spec.names))
        .chain(CIPHERS.iter().map(|spec| spec.names))
        .chain(MACS.iter().map(|spec| spec.names))
        .chain(KEY_TYPES.iter().map(|kind| kind.names));
    let (both, new): (BTreeSet<_>, _) = names
        .map(|names| names.first())
        .partition(|name| engines.contains(name));
    let table = PAGE
        .split("## ")
        .find(|part| part.starts_with("Names"))
        .unwrap();
    let column = |at| -> BTreeSet<_> {
        let cells = table.lines().filter_map(|row| row.split('|').nth(at));
        cells
            .flat_map(|cell| cell.split('`').skip(1).step_by(2))
            .collect()
    };
    assert_eq!((column(2), column(3)), (both, new));
}
