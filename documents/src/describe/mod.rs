//! Says what a file is and what it holds. No secret is returned, no password is asked for, and
//! nothing here says that a signature is good.

mod certificate;
mod message;
mod object;
mod signed;

pub use certificate::CertificateDetails;
pub use message::{Details, EnvelopeSummary, Message, Passing, Protection, RecipientSummary};
pub use object::{KeySummary, Object, RequestSummary};
pub use signed::{PdfSignatureSummary, PdfSummary, SignedSummary, SignerSummary, StampSummary};

use crate::container::form::Form;
use crate::container::input::{ALL, Input};
use crate::error::{KeyError, Result};
use crate::keys::{read_secret, saved};
use crate::libcrypto;

/// What a file is.
#[derive(Debug)]
#[non_exhaustive]
pub enum Description {
    /// A CMS message, or signed mail.
    Message(Message),
    /// A time-stamp token.
    Stamp(StampSummary),
    /// A PDF, signed or not.
    Pdf(PdfSummary),
    /// Keys, certificates and their kin, in the order of the file.
    Objects(Vec<Object>),
}

/// Says what the input is and what it holds.
///
/// To see what is under a password or in a container, read it with a
/// [`keys::Reader`](crate::keys::Reader) and give the result to [`Object::list`].
///
/// ```
/// use gostrs_documents::describe::{Description, Details};
/// use gostrs_documents::{Input, describe};
///
/// let file = std::fs::File::open("tests/data/contract.enc")?;
/// let Description::Message(message) = describe(&mut Input::seekable(file))? else {
///     panic!("it is no CMS message");
/// };
/// assert_eq!(message.content_size, Some(10));
/// if let Details::Envelope(envelope) = message.details {
///     println!("It is for {}.", envelope.recipients[0].certificate);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn describe(input: &mut Input) -> Result<Description> {
    libcrypto::start()?;
    match Form::of(input)? {
        Form::Pdf => PdfSummary::of(input).map(Description::Pdf),
        Form::Other => {
            let size = input.size()?.unwrap_or(0);
            let bytes = read_secret(input.range(ALL)?, size)?;
            let values = saved::values(&bytes).map_err(KeyError::from)?;
            let objects = values.iter().map(|der| Object::of(der));
            objects.collect::<Result<_>>().map(Description::Objects)
        }
        form => {
            let message = message::Read::from(input)?;
            match message.is_stamp() {
                true => StampSummary::of(&message.whole).map(Description::Stamp),
                false => message.describe(form).map(Description::Message),
            }
        }
    }
}
