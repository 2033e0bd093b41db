//! What the signatures of a document leave unsigned, taken together.
//!
//! An unsigned element is a part of a signature, a step on the way to something signed, a SOAP
//! header, or something that its kind of message leaves unsigned. Any other is a doubt.

use super::document::Document;
use super::doubt::Doubt;
use super::messages::{self, Soap};
use super::placement::{Role, role};
use super::reference::Reference;
use super::signature::Signature;
use super::survey::{Part, Survey};
use super::twins::find_twin;
use super::uri;
use crate::error::Result;

/// The most unsigned parts that are listed.
const MAX_LISTED: usize = 16;

#[derive(Default)]
pub struct Coverage {
    pub doubt: Option<Doubt>,
    /// The paths of the first parts that are unsigned, as their kind of message allows.
    pub unsigned: Vec<String>,
    /// Whether something unsigned, such as a style sheet, can decide what a browser shows.
    pub steers_a_browser: bool,
}

impl Coverage {
    /// `signatures` must be all those of the document.
    pub fn of<'d>(document: &'d Document, signatures: &[&Signature<'d>]) -> Result<Self> {
        let root = document.root();
        let survey = Survey::of(root, signatures);
        let mut coverage = Self::default();
        for signature in signatures {
            if let Some(twin) = find_twin(signature, &survey)? {
                coverage.doubt = Some(Doubt::UnsignedTwin(twin.path()));
                break;
            }
        }
        let header = Soap::of(root).and_then(|soap| soap.header);
        let is_frame = |element| survey.part(element) == Part::Frame;
        for element in root.subtree() {
            coverage.steers_a_browser |= !survey.is_signed(element)
                && [uri::XHTML, uri::SVG, uri::MATHML].contains(&element.uri());
            let is_sound = match survey.part(element) {
                _ if survey.is_signed(element) => {
                    if element.has_split_text() {
                        coverage
                            .doubt
                            .get_or_insert_with(|| Doubt::SplitText(element.path()));
                    }
                    true
                }
                Part::Frame => !element.has_text(),
                Part::Apparatus => true,
                Part::Smuggled => false,
                // What is inside an unsigned part goes with that part.
                Part::Content if !element.parent().is_none_or(is_frame) => true,
                Part::Content => {
                    let is_allowed = header.is_some_and(|header| header.contains(element))
                        || messages::may_be_unsigned(element);
                    if is_allowed && coverage.unsigned.len() < MAX_LISTED {
                        coverage.unsigned.push(element.path());
                    }
                    is_allowed
                }
            };
            if !is_sound && coverage.doubt.is_none() {
                coverage.doubt = Some(Doubt::UnsignedContent(element.path()));
            }
        }
        let mut references = signatures.iter().flat_map(|one| &one.references);
        if document.has_outer_instruction() && !references.any(Reference::covers_outer_instructions)
        {
            coverage.unsigned.push("/processing-instruction()".into());
            coverage.steers_a_browser = true;
        }
        Ok(coverage)
    }
}

/// The references whose bytes are the document's signed content: in document order, and without
/// those to an element inside another's. Headers count only if nothing else is signed.
pub fn outermost_content<'a, 'd>(signatures: &[&'a Signature<'d>]) -> Vec<&'a Reference<'d>> {
    let mut headers = Vec::new();
    let mut content = Vec::new();
    for signature in signatures {
        for reference in signature.outer_references() {
            match role(signature, reference) {
                Ok(Role::Header) => headers.push(reference),
                _ => content.push(reference),
            }
        }
    }
    if content.is_empty() {
        content = headers;
    }
    content.sort_by_key(|reference| reference.selection.apex.numbers().start);
    content.dedup_by(|later, kept| kept.selection.apex.contains(later.selection.apex));
    content
}
