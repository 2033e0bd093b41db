//! Explains a mismatch: the signature may be of the document in another form.

use crate::ades::integrity::{self, Content};
use crate::asn1::frame::Head;
use crate::asn1::signed::{SignerInfo, Tail};
use crate::container::input::Input;
use crate::container::recast::{self, MAX_LEN};
use crate::pki::digest::{Algorithm, Digests};
use crate::report::{Finding, Report};

/// A note on the form of the document that the first mismatched signer has signed, if one is found.
/// It changes no verdict.
pub fn explain(head: &Head, tail: &Tail, document: &mut Input, report: &Report) -> Option<Finding> {
    let mut signers = tail.signers.iter().zip(&report.signers);
    let (signer, checked) = signers.find(|(_, checked)| checked.intact == Some(false))?;
    let signer = SignerInfo::parse(*signer).ok()?;
    let certificate = [checked.certificate.clone()?];
    let content_type = head.content_type().ok()?;
    let is_signed = |form: &[u8]| {
        Digests::of(Algorithm::parse(signer.digest), form).is_ok_and(|digests| {
            let content = Content {
                digests: &digests,
                content_type: Some(&content_type),
            };
            integrity::check(&signer, content, &certificate)
                .fault
                .is_none()
        })
    };
    find(document, is_signed)
}

/// The same for a signature that holds content with these digests, which is not the document.
pub fn explain_held(content: &Digests, document: &mut Input) -> Option<Finding> {
    find(document, |form| content.are_of(form))
}

fn find(document: &mut Input, is_signed: impl FnMut(&[u8]) -> bool) -> Option<Finding> {
    let size = document.size().ok()?.filter(|size| *size <= MAX_LEN)?;
    recast::find(&document.read_range(0..size).ok()?, is_signed).map(Finding::SignedOtherForm)
}
