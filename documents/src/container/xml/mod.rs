//! XML signatures, as XMLDSig 1.1 defines them and the Russian state services place them.
//!
//! | Job | Files |
//! |---|---|
//! | Reading XML | `encoding`, `syntax`, `namespaces`, `index`, `document` |
//! | The bytes that are digested | `selection`, `canonical`, `smev` |
//! | Reading a signature | `signature`, `reference`, `algorithms`, `key_info`, `xades` |
//! | Whether what is signed is what a reader takes | `messages`, `placement`, `survey`, `twins`, `coverage`, `doubt` |
//! | Writing a signature | `insertion`, `template` |
//!
//! quick-xml splits the text into tokens. No tree is built, since the trees of the XML crates take
//! many times a document's size: a document is its text and 20 bytes for each element, and
//! canonical forms are streamed from the text.

mod algorithms;
mod canonical;
mod coverage;
mod document;
mod doubt;
mod encoding;
mod index;
mod insertion;
mod key_info;
mod limits;
mod messages;
mod namespaces;
mod placement;
mod reference;
mod selection;
mod signature;
mod smev;
mod survey;
mod syntax;
mod template;
mod twins;
mod uri;
mod xades;

pub use algorithms::Method;
pub use coverage::{Coverage, outermost_content};
pub use document::Document;
pub use doubt::Doubt;
pub use encoding::is_xml;
pub use insertion::{Profile, insert_template};
pub use placement::doubts;
pub use signature::{Signature, signatures};
pub use template::Particulars;
pub use xades::CertificateId;
