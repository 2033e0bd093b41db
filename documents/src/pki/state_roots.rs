//! The roots of the Russian state's head CA, under which qualified certificates are issued.

/// A root that is known by its fingerprint alone. Its certificate comes from a message or a list.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct StateRoot {
    /// The common name, which several roots share and which decides nothing.
    pub name: &'static str,
    /// The day on which its validity begins.
    pub since: &'static str,
    /// The SHA-256 digest of its certificate.
    pub fingerprint: [u8; 32],
}

/// Every root of the head CA. The state's roots for TLS and for passports are not among them.
#[rustfmt::skip]
pub const STATE_ROOTS: [StateRoot; 6] = [
    root("Головной удостоверяющий центр", "2012-07-20", b"4e450e4971f2d77d22567b55ecc2162b3dfd0d2fa6a8da8a92cdcabc80489b59"),
    root("Минкомсвязь России", "2018-07-06", b"bae62b5b7bede326b06856fb67a2a471268f9f404e5b18fdf40261c3e63010b1"),
    root("Минкомсвязь России", "2021-07-02", b"d5a17174722fa9719fe3e82a2bc0b9fd834c158603194c45a395dc66e02cd891"),
    root("Минцифры России", "2022-01-08", b"4bb37cc7c0ff4bf2aa893e95076ebb3565c69237ee1b61635beee4c1966495c7"),
    root("Минцифры России", "2025-12-17", b"bdb075c0f81614c4edf1146ba7a5bef3d2e02980f22d1e9b03cf2afb7b675c23"),
    root("Минцифры России", "2026-02-02", b"a2375989f1e52984eb138416012e1d302b44c2026290d45890640c739dd32aa8"),
];

const fn root(name: &'static str, since: &'static str, hex: &[u8; 64]) -> StateRoot {
    let mut fingerprint = [0; 32];
    let mut at = 0;
    while at < hex.len() {
        let digit = (hex[at] as char).to_digit(16).expect("a hexadecimal digit");
        fingerprint[at / 2] = (fingerprint[at / 2] << 4) | digit as u8;
        at += 1;
    }
    StateRoot {
        name,
        since,
        fingerprint,
    }
}
