//! Addresses of servers, with their passwords kept apart so that no error can show one.

use base64::prelude::{BASE64_STANDARD, Engine};
use gostrs_documents::error::NetworkError;
use percent_encoding::{CONTROLS, percent_decode_str, percent_encode};
use ureq::http::Uri;
use url::Url;

/// An http or https address. Spaces and non-ASCII letters are percent-encoded, a host's name is
/// in Punycode, and every spelling of an IP address has become the usual one.
#[derive(Clone)]
pub struct Address {
    /// The address without its user name, password and fragment.
    pub url: Url,
    /// The same address, in the form that ureq takes.
    pub uri: Uri,
    /// The value of a header for Basic authentication, RFC 7617.
    pub authorization: Option<String>,
}

impl Address {
    /// Reads an address. The error gives the reason, and never quotes the text.
    pub fn parse(text: &str) -> Result<Self, String> {
        Self::new(Url::parse(text).map_err(|error| error.to_string())?)
    }

    /// The address that a `Location` header leads to. It keeps our credentials only within the
    /// same origin, and takes none from the header.
    pub fn follow(&self, location: &[u8]) -> Result<Self, NetworkError> {
        // Servers send bare bytes in any code page, and expect the same bytes back.
        let location = percent_encode(location, CONTROLS).to_string();
        let joined = self.url.join(&location).map_err(|error| error.to_string());
        let mut next = joined.and_then(Self::new).map_err(|reason| {
            NetworkError::Other(format!("the redirect cannot be followed: {reason}"))
        })?;
        let same_origin = next.url.origin() == self.url.origin();
        next.authorization = self.authorization.clone().filter(|_| same_origin);
        Ok(next)
    }

    pub fn is_https(&self) -> bool {
        self.url.scheme() == "https"
    }

    /// The host and the port, as CONNECT names them.
    pub fn host_and_port(&self) -> String {
        let host = self.url.host_str().unwrap_or_default();
        let port = self.url.port_or_known_default().unwrap_or_default();
        format!("{host}:{port}")
    }

    fn new(mut url: Url) -> Result<Self, String> {
        if !matches!(url.scheme(), "http" | "https") {
            return Err("only http and https are supported".into());
        }
        let authorization = basic_authorization(&url);
        url.set_fragment(None);
        url.set_username("")
            .and_then(|()| url.set_password(None))
            .map_err(|()| "there is no host")?;
        let uri = Uri::try_from(url.as_str()).map_err(|error| error.to_string())?;
        Ok(Self {
            url,
            uri,
            authorization,
        })
    }
}

fn basic_authorization(url: &Url) -> Option<String> {
    if url.username().is_empty() && url.password().is_none() {
        return None;
    }
    let pair = format!("{}:{}", url.username(), url.password().unwrap_or_default());
    let decoded: Vec<u8> = percent_decode_str(&pair).collect();
    Some(format!("Basic {}", BASE64_STANDARD.encode(decoded)))
}
