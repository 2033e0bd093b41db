//! The reader of signed mail. The parts that it reports must lie in the file, in their order.

use gostrs_documents::Input;
use gostrs_documents::internals::mail::{Parts as MailParts, boundary, parts as mail_parts};

pub fn seeds() -> Vec<Vec<u8>> {
    let mail = "Content-Type: multipart/signed;\n boundary=\"b\"\n\n--b\ntext\n--b\n\n\
                MIAGCSqGSIb3DQEHAqCAMIACAQExAA==\n--b--\n";
    vec![mail.into(), mail.replace('\n', "\r\n").into()]
}

pub fn run(input: &[u8]) {
    let parts = boundary(input).map(|boundary| mail_parts(&mut Input::bytes(input), &boundary));
    if let Some(Ok(MailParts { content, signature })) = parts {
        assert!(content.start <= content.end && content.end <= signature.start);
        assert!(signature.start < signature.end && signature.end < input.len() as u64);
    }
}
