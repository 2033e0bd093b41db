//! The reader of XML and of its signatures, the canonical forms, and the insertion of a signature.
//!
//! A document must be written back byte for byte, a new signature must leave it well-formed, and a
//! canonical form must be XML whose own canonical form it is.

use gostrs_documents::internals::xml::{self, Coverage, Document, Method, Particulars, Profile};
use gostrs_documents::{Error, Input, Result, error::XmlError};

const MESSAGE: &str = "<?xml version='1.0' encoding='UTF-8'?><?p d?>\
    <s:Envelope xmlns:s='http://schemas.xmlsoap.org/soap/envelope/' xml:lang='ru'><s:Body>\
    <AckRequest xmlns='urn://x-artefacts-smev-gov-ru/services/message-exchange/types/1.1' \
    Id='signed-data-container'><AckTargetMessage s:a='&#9;\r\n'>я&amp;<!--c--><![CDATA[>]]>\
    </AckTargetMessage></AckRequest></s:Body></s:Envelope>";

fn profiles() -> [Profile; 4] {
    [
        Profile::Enveloped,
        Profile::Smev3 { id: None },
        Profile::Wss {
            id: None,
            actor: Some("urn:я".into()),
        },
        Profile::Xades { id: None },
    ]
}

fn read(bytes: &[u8]) -> Result<Document> {
    Document::read(&mut Input::bytes(bytes))
}

fn gathered<T>(
    write: impl FnOnce(&mut dyn FnMut(&[u8]) -> Result<()>) -> Result<T>,
) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    write(&mut |piece| {
        bytes.extend(piece);
        Ok(())
    })?;
    Ok(bytes)
}

fn with_template(document: Document, profile: &Profile) -> Result<(Document, usize)> {
    let particulars = Particulars {
        method: Method::for_key("1.2.643.7.1.1.1.1")?,
        certificates: vec![b"certificate"],
        issuer: "CN=<я>".into(),
        serial: "1".into(),
        time: Default::default(),
        unique: "0".into(),
    };
    xml::insert_template(document, profile, &particulars)
}

pub fn seeds() -> Vec<Vec<u8>> {
    let signed = |profile| {
        let (document, _) = with_template(read(MESSAGE.as_bytes()).unwrap(), &profile).unwrap();
        gathered(|sink| document.write(sink)).unwrap()
    };
    let wide = MESSAGE.replace("UTF-8", "UTF-16");
    let mut seeds = Vec::from(profiles().map(signed));
    seeds.push(MESSAGE.replace("UTF-8", "windows-1251").into());
    seeds.push(wide.encode_utf16().flat_map(u16::to_le_bytes).collect());
    seeds
}

pub fn run(input: &[u8]) {
    let Ok(document) = read(input) else {
        return;
    };
    assert_eq!(gathered(|sink| document.write(sink)).unwrap(), input);
    let all = xml::signatures(&document).unwrap_or_default();
    let signatures: Vec<_> = all.iter().flatten().collect();
    for signature in &signatures {
        xml::doubts(signature);
        _ = gathered(|sink| signature.write_signed_info(sink));
        for reference in &signature.references {
            _ = gathered(|sink| reference.write(sink));
        }
    }
    _ = Coverage::of(&document, &signatures);
    xml::outermost_content(&signatures);
    let inserted = with_template(document, &profiles()[input.len() % 4]);
    assert!(!matches!(
        inserted,
        Err(Error::Xml(XmlError::Syntax { .. }))
    ));
    if let Some(form) = canonical_form(input) {
        assert_eq!(canonical_form(&form), Some(form));
    }
}

/// What an enveloped signature of the document would digest.
fn canonical_form(bytes: &[u8]) -> Option<Vec<u8>> {
    let (document, position) = with_template(read(bytes).ok()?, &Profile::Enveloped).ok()?;
    let signature = xml::signatures(&document).ok()?.remove(position).unwrap();
    Some(gathered(|sink| signature.references[0].write(sink)).unwrap())
}
