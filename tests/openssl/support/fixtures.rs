//! Keys and certificates. The party `NAME` is the PEM files `NAME.key` and `NAME.crt`.

use std::fmt;

use der::Tag;

use super::asn1::Node;
use super::host::Side;
use super::scratch::{Scratch, unique};

/// A GOST key type. It displays as its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    /// GOST R 34.10-94.
    Gost94,
    /// GOST R 34.10-2001.
    Gost2001,
    /// GOST R 34.10-2012, 256 bits.
    Gost256,
    /// GOST R 34.10-2012, 512 bits.
    Gost512,
}

impl Key {
    /// Every type.
    pub const ALL: [Key; 4] = [Key::Gost94, Key::Gost2001, Key::Gost256, Key::Gost512];
    /// The types on curves, which are those that gost-engine and GnuTLS have.
    pub const CURVES: [Key; 3] = [Key::Gost2001, Key::Gost256, Key::Gost512];

    /// The name of the digest that goes with the type.
    pub fn digest(self) -> &'static str {
        match self {
            Key::Gost94 | Key::Gost2001 => "md_gost94",
            Key::Gost256 => "md_gost12_256",
            Key::Gost512 => "md_gost12_512",
        }
    }

    /// The OID of its keys.
    pub fn oid(self) -> &'static str {
        [
            "1.2.643.2.2.20",
            "1.2.643.2.2.19",
            "1.2.643.7.1.1.1.1",
            "1.2.643.7.1.1.1.2",
        ][self as usize]
    }

    /// The OID of its parameter set A.
    pub fn paramset_a(self) -> &'static str {
        [
            "1.2.643.2.2.32.2",
            "1.2.643.2.2.35.1",
            "1.2.643.2.2.35.1",
            "1.2.643.7.1.2.1.2.1",
        ][self as usize]
    }

    /// The OID of its digest.
    pub fn digest_oid(self) -> &'static str {
        [
            "1.2.643.2.2.9",
            "1.2.643.2.2.9",
            "1.2.643.7.1.1.2.2",
            "1.2.643.7.1.1.2.3",
        ][self as usize]
    }

    /// Bytes in a private key, and in a digest.
    pub fn size(self) -> usize {
        if self == Key::Gost512 { 64 } else { 32 }
    }

    /// PKCS#8 of a private key, given little-endian and padded here, on the set with this OID.
    pub fn pkcs8(self, paramset: &str, le_bytes: &[u8]) -> Node {
        let mut parameters = vec![Node::oid(paramset)];
        if matches!(self, Key::Gost94 | Key::Gost2001) {
            parameters.push(Node::oid("1.2.643.2.2.30.1"));
        }
        let algorithm = Node::sequence([Node::oid(self.oid()), Node::sequence(parameters)]);
        let key = Node::octets([le_bytes, &vec![0; self.size() - le_bytes.len()]].concat());
        Node::sequence([Node::primitive(Tag::Integer, [0]), algorithm, key])
    }

    /// Every value of the `paramset` option.
    pub fn paramsets(self) -> &'static [&'static str] {
        match self {
            Key::Gost94 => &["A", "B", "C", "D", "XA", "XB", "XC", "0"],
            Key::Gost2001 => &["A", "B", "C", "XA", "XB", "0"],
            Key::Gost256 => &["A", "B", "C", "XA", "XB", "0", "TCA", "TCB", "TCC", "TCD"],
            Key::Gost512 => &["A", "B", "C", "0"],
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Key::Gost94 => "gost94",
            Key::Gost2001 => "gost2001",
            Key::Gost256 => "gost2012_256",
            Key::Gost512 => "gost2012_512",
        })
    }
}

impl Scratch {
    /// The structure in a PEM or DER file.
    #[track_caller]
    pub fn parse(&self, name: &str) -> Node {
        if self.read(name).starts_with(&[0x30]) {
            return Node::parse(&self.read(name));
        }
        let decode = self.openssl(
            Side::Plain,
            format!("asn1parse -noout -in {name} -out /dev/stdout"),
        );
        Node::parse(&decode.ok().stdout)
    }

    /// Writes a structure as PEM.
    pub fn write_pem(&self, name: &str, label: &str, node: &Node) {
        let base64 = self
            .openssl(Side::Plain, "base64")
            .stdin(node.der())
            .ok()
            .text();
        self.write(
            name,
            format!("-----BEGIN {label}-----\n{base64}\n-----END {label}-----\n"),
        );
    }

    /// Makes `NAME.key`.
    #[track_caller]
    pub fn key(&self, side: Side, name: &str, key: Key, paramset: &str) {
        let options = format!("-algorithm {key} -pkeyopt paramset:{paramset}");
        self.openssl(side, format!("genpkey {options} -out {name}.key"))
            .ok();
    }

    /// Makes a party with a key of set A and a self-signed certificate that can act as a CA.
    #[track_caller]
    pub fn self_signed(&self, side: Side, name: &str, key: Key) {
        self.key(side, name, key, "A");
        self.certify(side, name, name, &["basicConstraints=critical,CA:true"]);
    }

    /// Makes a party with a key of set A and a certificate from `issuer`.
    #[track_caller]
    pub fn issued(&self, side: Side, name: &str, key: Key, issuer: &str) {
        self.key(side, name, key, "A");
        self.certify(side, name, issuer, &[]);
    }

    /// Makes `NAME.crt` for `NAME.key`, signed by `issuer`, which may be `name` itself.
    /// The subject is `CN=NAME`; the certificate is also good for `localhost` and 127.0.0.1.
    #[track_caller]
    pub fn certify(&self, side: Side, name: &str, issuer: &str, extensions: &[&str]) {
        let serial = 0x1000 + unique();
        let mut command = self
            .openssl(
                side,
                format!("req -new -x509 -key {name}.key -out {name}.crt"),
            )
            .words(format!("-subj /CN={name} -days 30 -set_serial {serial}"))
            .words("-addext subjectAltName=DNS:localhost,IP:127.0.0.1");
        if issuer != name {
            command = command.words(format!("-CA {issuer}.crt -CAkey {issuer}.key"));
        }
        for extension in extensions {
            command = command.arg("-addext").arg(extension);
        }
        command.ok();
    }
}
