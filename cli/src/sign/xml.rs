//! `--xml`: a signature inside an XML document, in place of one beside it.

use crate::failure::Result;
use crate::language::say;
use gostrs_documents::XmlProfile;

#[derive(clap::Args)]
pub struct XmlArgs {
    /// Write FILE.signed.xml, with an XML signature over the whole document (enveloped), a SMEV 3
    /// request's data (smev3), a SOAP body (wss) or the element signed-data-container (xades)
    #[arg(long, value_name = "KIND", conflicts_with_all = ["attached", "pem", "add", "tsa"])]
    xml: Option<Kind>,
    /// With --xml: sign the element that has this Id
    #[arg(long, value_name = "ID")]
    id: Option<String>,
    /// With --xml wss: the actor that the signature is for
    #[arg(long, value_name = "URI")]
    actor: Option<String>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Kind {
    Enveloped,
    Smev3,
    Wss,
    Xades,
}

impl XmlArgs {
    /// The kind of XML signature that is asked for, if any is.
    pub fn profile(&self) -> Result<Option<XmlProfile>> {
        let id = self.id.clone();
        let actor = self.actor.clone();
        if actor.is_some() && self.xml != Some(Kind::Wss) {
            return Err(say!("xml-stray-actor").into());
        }
        Ok(match self.xml {
            None | Some(Kind::Enveloped) if id.is_some() => {
                return Err(say!("xml-stray-id").into());
            }
            None => None,
            Some(Kind::Enveloped) => Some(XmlProfile::Enveloped),
            Some(Kind::Smev3) => Some(XmlProfile::Smev3 { id }),
            Some(Kind::Wss) => Some(XmlProfile::Wss { id, actor }),
            Some(Kind::Xades) => Some(XmlProfile::Xades { id }),
        })
    }
}
