//! A small PKI whose certificates, CRLs, responses, stamps and signatures libcrypto signs with ECDSA.

use crate::der::*;
use gostrs_documents::{Certificate, Crl, Input, Report, Verdict, Verifier, VerifierBuilder};
use openssl::ec::{EcGroup, EcKey};
use openssl::hash::MessageDigest;
use openssl::nid::Nid;
use openssl::pkey::{PKey, Private};
use openssl::sha::{sha1, sha256};
use std::sync::atomic::{AtomicU32, Ordering};

pub const TEXT: &[u8] = b"a contract\n";
pub const DATA: &str = "1.2.840.113549.1.7.1";

pub const SERVER: u8 = 1;
pub const CLIENT: u8 = 2;
pub const MAIL: u8 = 4;
pub const STAMPING: u8 = 8;
pub const RESPONDING: u8 = 9;

pub const COMPROMISE: u8 = 1;
pub const SUPERSEDED: u8 = 4;
pub const HOLD: u8 = 6;
pub const REMOVED: u8 = 8;

pub fn sha256_id() -> Der {
    seq(&[oid("2.16.840.1.101.3.4.2.1")])
}

fn ecdsa_id() -> Der {
    seq(&[oid("1.2.840.10045.4.3.2")])
}

/// A digest with its algorithm, as an imprint or a reference has it.
pub fn hash_of(data: &[u8]) -> Der {
    seq(&[sha256_id(), octets(sha256(data))])
}

pub fn purposes(numbers: &[u8]) -> Der {
    let oids: Vec<_> = numbers
        .iter()
        .map(|number| oid(&format!("1.3.6.1.5.5.7.3.{number}")))
        .collect();
    critical("2.5.29.37", seq(&oids))
}

pub fn reason(code: u8) -> Der {
    extension("2.5.29.21", bytes(10, [code]))
}

pub fn unknown_critical() -> Der {
    critical("1.2.3.4.5", vec![5, 0])
}

/// A key and its certificate.
#[derive(Clone)]
pub struct Party {
    pub key: PKey<Private>,
    pub name: Der,
    pub issuer_name: Der,
    pub issuer_id: Vec<u8>,
    pub serial: u32,
    pub der: Der,
}

/// What a certificate is to say.
#[derive(Clone)]
pub struct Draft {
    name: Der,
    key: Option<PKey<Private>>,
    is_ca: bool,
    usage: u8,
    span: (i64, i64),
    extensions: Vec<Der>,
}

pub fn person(common_name: &str) -> Draft {
    Draft {
        name: name(common_name),
        key: None,
        is_ca: false,
        usage: 0xc0,
        span: (-3000, 3000),
        extensions: Vec::new(),
    }
}

pub fn authority(common_name: &str) -> Draft {
    Draft {
        is_ca: true,
        usage: 0x86,
        ..person(common_name)
    }
}

impl Draft {
    pub fn with(mut self, extension: Der) -> Self {
        self.extensions.push(extension);
        self
    }

    pub fn span(self, from: i64, to: i64) -> Self {
        Self {
            span: (from, to),
            ..self
        }
    }

    pub fn usage(self, usage: u8) -> Self {
        Self { usage, ..self }
    }

    pub fn key(self, key: &PKey<Private>) -> Self {
        Self {
            key: Some(key.clone()),
            ..self
        }
    }

    pub fn by(self, issuer: &Party) -> Party {
        self.issue(Some(issuer))
    }

    pub fn self_signed(self) -> Party {
        self.issue(None)
    }

    fn issue(self, issuer: Option<&Party>) -> Party {
        static SERIALS: AtomicU32 = AtomicU32::new(100);
        let curve = EcGroup::from_curve_name(Nid::X9_62_PRIME256V1).unwrap();
        let key = self
            .key
            .unwrap_or_else(|| EcKey::generate(&curve).unwrap().try_into().unwrap());
        let serial = SERIALS.fetch_add(1, Ordering::Relaxed);
        let own = Party {
            key,
            name: self.name,
            issuer_name: Vec::new(),
            issuer_id: Vec::new(),
            serial,
            der: Vec::new(),
        };
        let issuer = issuer.unwrap_or(&own);
        let mut extensions = vec![
            extension("2.5.29.14", octets(own.id())),
            issuer.authority_id(),
            critical(
                "2.5.29.15",
                bytes(3, [self.usage.trailing_zeros() as u8, self.usage]),
            ),
        ];
        extensions.extend(
            self.is_ca
                .then(|| critical("2.5.29.19", seq(&[TRUE.into()]))),
        );
        extensions.extend(self.extensions);
        let body = seq(&[
            tlv(0xa0, &[integer(2)]),
            integer(serial),
            ecdsa_id(),
            issuer.name.clone(),
            seq(&[utc_time(self.span.0), utc_time(self.span.1)]),
            own.name.clone(),
            own.key.public_key_to_der().unwrap(),
            tlv(0xa3, &[seq(&extensions)]),
        ]);
        Party {
            der: issuer.signed(body, &[]),
            issuer_name: issuer.name.clone(),
            issuer_id: issuer.id(),
            ..own.clone()
        }
    }
}

impl Party {
    /// The SHA-1 of a P-256 point, which serves as the key's identifier and as OCSP's key hash.
    fn id(&self) -> Vec<u8> {
        let info = self.key.public_key_to_der().unwrap();
        sha1(&info[info.len().saturating_sub(65)..]).into()
    }

    fn authority_id(&self) -> Der {
        extension("2.5.29.35", seq(&[bytes(0x80, self.id())]))
    }

    fn sign(&self, data: &[u8]) -> Vec<u8> {
        let mut signer = openssl::sign::Signer::new(MessageDigest::sha256(), &self.key).unwrap();
        signer.sign_oneshot_to_vec(data).unwrap()
    }

    fn signed(&self, body: Der, more: &[Der]) -> Der {
        let signature = tlv(3, &[vec![0], self.sign(&body)]);
        seq(&[body, ecdsa_id(), signature, more.concat()])
    }

    pub fn certificate(&self) -> Certificate {
        Certificate::from_der(&self.der).unwrap()
    }

    /// `IssuerSerial`.
    pub fn issuer_serial(&self) -> Der {
        seq(&[
            seq(&[tlv(0xa4, std::slice::from_ref(&self.issuer_name))]),
            integer(self.serial),
        ])
    }

    /// A current CRL that lists nothing.
    pub fn crl(&self) -> List<'_> {
        List {
            signer: self,
            name: self.name.clone(),
            span: (-1, 7),
            number: 1,
            entries: Vec::new(),
            extensions: Vec::new(),
        }
    }

    /// A response of today that the subject is good.
    pub fn answer<'a>(&'a self, subject: &'a Party) -> Answer<'a> {
        Answer {
            responder: self,
            name: self.name.clone(),
            subject,
            day: 0,
            produced: None,
            copies: 1,
            revoked: None,
            extensions: Vec::new(),
        }
    }

    /// A CAdES-BES signature that holds [`TEXT`] and these certificates.
    pub fn message(&self, chain: &[&Party]) -> Message<'_> {
        Message {
            signer: self,
            content: TEXT.into(),
            content_type: DATA,
            attached: true,
            more_digests: Vec::new(),
            certificates: [self]
                .iter()
                .chain(chain)
                .map(|party| party.der.clone())
                .collect(),
            revocations: Vec::new(),
            signed: vec![cades(
                47,
                seq(&[seq(&[seq(&[
                    octets(sha256(&self.der)),
                    self.issuer_serial(),
                ])])]),
            )],
            unsigned: Vec::new(),
            stamps: Vec::new(),
            label: ecdsa_id(),
            sign: None,
            signers: 1,
        }
    }

    /// A token over this imprint. `more` are the fields after the time.
    pub fn token(&self, imprint: Der, day: i64, more: &[Der]) -> Message<'_> {
        let content = seq(&[
            integer(1),
            oid("1.2.3.4"),
            imprint,
            integer(7),
            time(day),
            more.concat(),
        ]);
        Message {
            content,
            content_type: "1.2.840.113549.1.9.16.1.4",
            ..self.message(&[])
        }
    }
}

pub struct List<'a> {
    signer: &'a Party,
    pub name: Der,
    span: (i64, i64),
    number: u32,
    entries: Vec<Der>,
    extensions: Vec<Der>,
}

impl List<'_> {
    pub fn span(self, from: i64, to: i64) -> Self {
        Self {
            span: (from, to),
            ..self
        }
    }

    pub fn number(self, number: u32) -> Self {
        Self { number, ..self }
    }

    pub fn revoke(mut self, party: &Party, day: i64, extensions: &[Der]) -> Self {
        self.entries.push(seq(&[
            integer(party.serial),
            utc_time(day),
            optional(0x30, extensions),
        ]));
        self
    }

    pub fn with(mut self, extension: Der) -> Self {
        self.extensions.push(extension);
        self
    }

    pub fn delta_of(self, base: u32) -> Self {
        self.with(critical("2.5.29.27", integer(base)))
    }

    pub fn scope(self, fields: &[Der]) -> Self {
        self.with(critical("2.5.29.28", seq(fields)))
    }

    pub fn der(self) -> Der {
        let usual = [
            extension("2.5.29.20", integer(self.number)),
            self.signer.authority_id(),
        ];
        let body = seq(&[
            integer(1),
            ecdsa_id(),
            self.name,
            utc_time(self.span.0),
            utc_time(self.span.1),
            optional(0x30, &self.entries),
            tlv(0xa0, &[seq(&[usual.concat(), self.extensions.concat()])]),
        ]);
        self.signer.signed(body, &[])
    }
}

pub struct Answer<'a> {
    pub responder: &'a Party,
    /// The name in the `ResponderID`.
    pub name: Der,
    pub subject: &'a Party,
    pub day: i64,
    /// The day of `producedAt`, if that is another.
    pub produced: Option<i64>,
    pub copies: usize,
    /// The day and the reason.
    pub revoked: Option<(i64, u8)>,
    pub extensions: Vec<Der>,
}

impl Answer<'_> {
    pub fn on(self, day: i64) -> Self {
        Self { day, ..self }
    }

    pub fn revoked(self, day: i64, reason: u8) -> Self {
        Self {
            revoked: Some((day, reason)),
            ..self
        }
    }

    pub fn with(mut self, extension: Der) -> Self {
        self.extensions.push(extension);
        self
    }

    /// The `OCSPResponse`.
    pub fn der(self) -> Der {
        let subject = self.subject;
        let id = seq(&[
            seq(&[oid("1.3.14.3.2.26")]),
            octets(sha1(&subject.issuer_name)),
            octets(&subject.issuer_id),
            integer(subject.serial),
        ]);
        let status = self.revoked.map_or(vec![0x80, 0], |(day, reason)| {
            tlv(0xa1, &[time(day), tlv(0xa0, &[bytes(10, [reason])])])
        });
        let extensions = optional(
            0xa1,
            &Vec::from_iter((!self.extensions.is_empty()).then(|| seq(&self.extensions))),
        );
        let single = seq(&[id, status, time(self.day), extensions]);
        let body = seq(&[
            tlv(0xa1, &[self.name]),
            time(self.produced.unwrap_or(self.day)),
            seq(&vec![single; self.copies]),
        ]);
        let basic = self.responder.signed(
            body,
            &[tlv(0xa0, &[seq(std::slice::from_ref(&self.responder.der))])],
        );
        seq(&[
            bytes(10, [0]),
            tlv(0xa0, &[seq(&[oid("1.3.6.1.5.5.7.48.1.1"), octets(basic)])]),
        ])
    }
}

type FromBytes<'a> = Box<dyn Fn(&[u8]) -> Der + 'a>;

pub struct Message<'a> {
    pub signer: &'a Party,
    pub content: Vec<u8>,
    pub content_type: &'static str,
    pub attached: bool,
    /// Digests that the message announces beside SHA-256.
    pub more_digests: Vec<Der>,
    pub certificates: Vec<Der>,
    pub revocations: Vec<Der>,
    pub signed: Vec<Der>,
    pub unsigned: Vec<Der>,
    /// Each makes a token over the signature's value.
    pub stamps: Vec<FromBytes<'a>>,
    pub label: Der,
    /// Makes the signature's value, in place of ECDSA.
    pub sign: Option<FromBytes<'a>>,
    /// How many times the signer is written.
    pub signers: usize,
}

impl<'a> Message<'a> {
    pub fn crl(mut self, list: List) -> Self {
        self.revocations.push(list.der());
        self
    }

    pub fn response(mut self, answer: Answer) -> Self {
        self.revocations
            .push(tlv(0xa1, &[oid("1.3.6.1.5.5.7.16.2"), answer.der()]));
        self
    }

    pub fn signed(mut self, attribute: Der) -> Self {
        self.signed.push(attribute);
        self
    }

    pub fn unsigned(mut self, attribute: Der) -> Self {
        self.unsigned.push(attribute);
        self
    }

    pub fn without_reference(self) -> Self {
        Self {
            signed: Vec::new(),
            ..self
        }
    }

    pub fn stamped(self, authority: &'a Party, day: i64) -> Self {
        self.stamped_with(move |signature| authority.token(hash_of(signature), day, &[]).der())
    }

    pub fn stamped_with(mut self, token: impl Fn(&[u8]) -> Der + 'a) -> Self {
        self.stamps.push(Box::new(token));
        self
    }

    pub fn der(self) -> Der {
        let mut signed = self.signed;
        signed.push(attribute(
            "1.2.840.113549.1.9.4",
            octets(sha256(&self.content)),
        ));
        signed.push(attribute("1.2.840.113549.1.9.3", oid(self.content_type)));
        let covered = set(0x31, &signed);
        let signature = self
            .sign
            .map_or_else(|| self.signer.sign(&covered), |sign| sign(&covered));
        let mut unsigned = self.unsigned;
        unsigned.extend(self.stamps.iter().map(|token| cades(14, token(&signature))));
        let signer = seq(&[
            integer(1),
            seq(&[self.signer.issuer_name.clone(), integer(self.signer.serial)]),
            sha256_id(),
            set(0xa0, &signed),
            self.label,
            octets(signature),
            optional(0xa1, &unsigned),
        ]);
        let content = Vec::from_iter(self.attached.then(|| octets(&self.content)));
        let fields = [
            integer(1),
            set(0x31, &[sha256_id(), self.more_digests.concat()]),
            seq(&[oid(self.content_type), optional(0xa0, &content)]),
            optional(0xa0, &self.certificates),
            optional(0xa1, &self.revocations),
            set(0x31, &vec![signer; self.signers]),
        ];
        seq(&[oid("1.2.840.113549.1.7.2"), tlv(0xa0, &[seq(&fields)])])
    }
}

/// A root, a CA under it, a signer under that, and a time-stamping authority under the root.
pub struct Office {
    pub root: Party,
    pub ca: Party,
    pub signer: Party,
    /// A signer whose certificate ended 400 days ago.
    pub expired: Party,
    pub tsa: Party,
}

impl Office {
    pub fn new() -> Self {
        let root = authority("Root").self_signed();
        let ca = authority("CA").by(&root);
        Self {
            signer: person("Signer").by(&ca),
            expired: person("Expired").span(-800, -400).by(&ca),
            tsa: person("TSA").with(purposes(&[STAMPING])).by(&root),
            ca,
            root,
        }
    }

    pub fn plain(&self) -> Message<'_> {
        self.signer.message(&[&self.ca])
    }

    /// A signature that is valid only if its stamp proves its time.
    pub fn old(&self) -> Message<'_> {
        self.expired.message(&[&self.ca]).stamped(&self.tsa, -500)
    }

    /// A verifier that trusts the root, and is given these CRLs.
    pub fn verifier<const N: usize>(&self, lists: [List; N]) -> VerifierBuilder {
        let crls = lists.map(|list| Crl::from_der(&list.der()).unwrap());
        Verifier::builder()
            .trust([self.root.certificate()])
            .crls(crls)
    }
}

/// The result that a test expects: a verdict, and a code that some problem must have.
pub type Outcome = (Verdict, &'static str);

pub const VALID: Outcome = (Verdict::Valid, "");
pub const UNCHECKED: Outcome = (Verdict::Untrusted, "TRY_LATER");
pub const REVOKED: Outcome = (Verdict::Invalid, "REVOKED");
pub const EXPIRED: Outcome = (Verdict::Untrusted, "OUT_OF_BOUNDS_NO_POE");

#[track_caller]
pub fn expect(outcome: Outcome, verifier: VerifierBuilder, message: Message) -> Report {
    let report = verifier.build().verify(Input::bytes(&message.der()));
    assert_outcome(outcome, &report);
    report
}

/// A code matches by its beginning, so `REVOKED` stands for `REVOKED_NO_POE` too.
#[track_caller]
pub fn assert_outcome((verdict, code): Outcome, report: &Report) {
    let findings = report
        .signers
        .iter()
        .flat_map(|signer| &signer.findings)
        .chain(&report.findings);
    let has_code = code.is_empty()
        || findings
            .filter_map(|finding| finding.code())
            .any(|one| one.starts_with(code));
    assert!(
        report.verdict() == verdict && has_code,
        "expected {verdict:?} {code}: {report:?}"
    );
}
