//! The shapes of the messages that the services exchange: SOAP, SMEV 3 and the Social Fund's rows.

use super::document::Element;
use super::uri;

pub const CALLER_SIGNATURE: &str = "CallerInformationSystemSignature";
const SENDER_SIGNATURE: &str = "SenderInformationSystemSignature";
const SMEV_SIGNATURE: &str = "SMEVSignature";
pub const PERSONAL_SIGNATURE: &str = "PersonalSignature";
pub const REQUEST_DATA: &str = "SenderProvidedRequestData";
pub const RESPONSE_DATA: &str = "SenderProvidedResponseData";

/// The path from a SMEV 3 message to each element that is signed, and the wrapper beside that
/// element which holds its signature.
#[rustfmt::skip]
const SMEV_PLACES: [(&[&str], &str); 14] = [
    (&["SendRequestRequest", REQUEST_DATA], CALLER_SIGNATURE),
    (&["SendResponseRequest", RESPONSE_DATA], CALLER_SIGNATURE),
    (&["GetRequestRequest", "MessageTypeSelector"], CALLER_SIGNATURE),
    (&["GetResponseRequest", "MessageTypeSelector"], CALLER_SIGNATURE),
    (&["AckRequest", "AckTargetMessage"], CALLER_SIGNATURE),
    (&["GetStatusRequest", "Timestamp"], CALLER_SIGNATURE),
    (&["GetIncomingQueueStatisticsRequest", "Timestamp"], CALLER_SIGNATURE),
    (&["SendRequestResponse", "MessageMetadata"], SMEV_SIGNATURE),
    (&["SendResponseResponse", "MessageMetadata"], SMEV_SIGNATURE),
    (&["GetRequestResponse", "RequestMessage", "Request"], SMEV_SIGNATURE),
    (&["GetResponseResponse", "ResponseMessage", "Response"], SMEV_SIGNATURE),
    (&["GetStatusResponse", "SmevAsyncProcessingMessage", "AsyncProcessingStatusData"], SMEV_SIGNATURE),
    (&["GetRequestResponse", "RequestMessage", "Request", REQUEST_DATA], SENDER_SIGNATURE),
    (&["GetResponseResponse", "ResponseMessage", "Response", RESPONSE_DATA], SENDER_SIGNATURE),
];

/// Elements of SMEV 3, and their children that the schema puts beside what is signed.
#[rustfmt::skip]
const SMEV_UNSIGNED: [(&[&str], &[&str]); 3] = [
    (
        &["SendRequestRequest", "SendResponseRequest", "RequestMessage", "ResponseMessage"],
        &["AttachmentContentList"],
    ),
    (
        &["Request", "Response"],
        &["OriginalMessageId", "OriginalTransactionCode", "ReferenceMessageID", "MessageMetadata",
          "FSAttachmentsList", "ReplyTo"],
    ),
    (
        &[REQUEST_DATA, RESPONSE_DATA],
        &["MessageID", "ReferenceMessageID", "TransactionCode", "NodeID", "EOL", "To", "TestMessage",
          "AttachmentHeaderList", "RefAttachmentHeaderList", "BusinessProcessMetadata"],
    ),
];

/// The paths from an operation of the Social Fund to its row. Its versions differ in letter case.
const ROW_PLACES: [&[&str]; 3] = [
    &["request", "pXmlFile", "rowset", "row"],
    &["pXmlFile", "rowset", "row"],
    &["rowset", "row"],
];

/// The fields of the housing system's unsigned header, whose names its signed content uses too.
const HOUSING_HEADER_FIELDS: [&str; 4] = ["Date", "MessageGUID", "orgPPAGUID", "SenderID"];

/// A SOAP envelope.
#[derive(Clone, Copy)]
pub struct Soap<'d> {
    pub header: Option<Element<'d>>,
    pub body: Element<'d>,
}

impl<'d> Soap<'d> {
    /// The parts of the root, if it is an envelope with one `Body` and at most one `Header`. Only a
    /// signature of the whole may follow them.
    pub fn of(root: Element<'d>) -> Option<Self> {
        is_envelope(root).then_some(())?;
        let mut children = root.children().peekable();
        let header = children.next_if(|child| child.is(root.uri(), "Header"));
        let body = children.next_if(|child| child.is(root.uri(), "Body"))?;
        let is_sound = children.all(|child| child.is(uri::DSIG, "Signature"));
        is_sound.then_some(Self { header, body })
    }

    /// Whether the element is one of this envelope's `wsse:Security` headers.
    pub fn has_security(self, element: Element<'d>) -> bool {
        self.header.is_some()
            && element.parent() == self.header
            && element.is(uri::WSSE, "Security")
    }
}

fn is_envelope(root: Element) -> bool {
    root.is(uri::SOAP_1_1, "Envelope") || root.is(uri::SOAP_1_2, "Envelope")
}

/// The message itself: the only child of a SOAP body, or a root that is no envelope.
pub fn message(root: Element<'_>) -> Option<Element<'_>> {
    match is_envelope(root) {
        true => Soap::of(root)?.body.only_child(),
        false => Some(root),
    }
}

/// Whether the element is in a namespace of SMEV 3's messages, of any version.
pub fn is_smev(element: Element) -> bool {
    let rest = element.uri().strip_prefix(uri::SMEV_TYPES);
    let version = rest.map(|rest| rest.strip_prefix("basic/").unwrap_or(rest));
    let minor = version.and_then(|version| version.strip_prefix("1."));
    minor.is_some_and(|minor| minor.parse::<u8>().is_ok())
}

/// Whether SMEV 3 signs elements of this one's name, with a signature in this wrapper.
pub fn is_signed_in(element: Element, wrapper: &str) -> bool {
    let mut places = SMEV_PLACES.iter();
    is_smev(element)
        && places.any(|(path, own)| *own == wrapper && path.last() == Some(&element.local_name()))
}

/// The wrapper for the signature of an element that stands where SMEV 3 signs one.
pub fn smev_wrapper<'d>(element: Element<'d>, message: Element<'d>) -> Option<&'static str> {
    let fits = |step: Element, name: &str| is_smev(step) && step.local_name() == name;
    let is_at = |path| above(element, path, fits).is_some_and(|top| top == message.parent());
    let place = SMEV_PLACES.iter().find(|(path, _)| is_at(path));
    place.map(|(_, wrapper)| *wrapper)
}

/// Whether the element stands where the Social Fund puts the row of a sick-leave certificate.
pub fn is_row<'d>(element: Element<'d>, message: Element<'d>) -> bool {
    let fits = |step: Element, name: &str| step.local_name().eq_ignore_ascii_case(name);
    (ROW_PLACES.iter()).any(|path| above(element, path, fits) == Some(Some(message)))
}

/// If the element ends this path, the parent of the path's first step.
fn above<'d>(
    element: Element<'d>,
    path: &[&str],
    fits: impl Fn(Element, &str) -> bool,
) -> Option<Option<Element<'d>>> {
    let mut lineage = element.lineage();
    let mut names = path.iter().rev();
    let is_on_path = names.all(|name| lineage.next().is_some_and(|step| fits(step, name)));
    is_on_path.then(|| lineage.next())
}

/// Whether its kind of message leaves this element unsigned, beside a signed one.
pub fn may_be_unsigned(element: Element) -> bool {
    let Some(parent) = element.parent() else {
        return false;
    };
    let name = element.local_name();
    if !is_smev(parent) {
        let is_rows = |one: Element| one.local_name() == "pXmlFile";
        return name == "ogrn" && parent.children().take(2).any(is_rows);
    }
    let mut lists = SMEV_UNSIGNED.iter();
    is_smev(element)
        && lists
            .any(|(parents, names)| parents.contains(&parent.local_name()) && names.contains(&name))
}

/// Whether the element is a field of the housing system's header.
pub fn is_housing_header_field<'d>(element: Element<'d>, soap_header: Element<'d>) -> bool {
    let is_named = |one: Element, names: &[&str]| {
        one.uri().starts_with(uri::HOUSING) && names.contains(&one.local_name())
    };
    is_named(element, &HOUSING_HEADER_FIELDS)
        && element.parent().is_some_and(|parent| {
            is_named(
                parent,
                &["RequestHeader", "ISRequestHeader", "ResultHeader"],
            ) && parent.parent() == Some(soap_header)
        })
}
