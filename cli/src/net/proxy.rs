//! Which proxy serves an address, by the environment variables that curl reads.

use super::address::Address;
use gostrs_documents::error::NetworkError;
use std::ffi::OsString;
use std::net::IpAddr;
use url::Host;

/// A proxy, and the variable that named it.
#[derive(Clone)]
pub struct Proxy {
    pub variable: String,
    pub address: Address,
}

/// The proxy variables. One that cannot be obeyed is kept as the error that its requests get.
#[derive(Clone)]
pub struct Proxies {
    http: Option<Result<Proxy, NetworkError>>,
    https: Option<Result<Proxy, NetworkError>>,
    no_proxy: String,
}

impl Proxies {
    /// Reads the variables. A name in lower case wins over the one in upper case, a scheme's own
    /// variable wins over `all_proxy`, and an empty variable counts as unset.
    pub fn read(environment: impl Fn(&str) -> Option<OsString>) -> Self {
        let find = |name: &str| {
            let names = [name.to_owned(), name.to_ascii_uppercase()];
            names.into_iter().find_map(|name| {
                let value = environment(&name).filter(|value| !value.is_empty())?;
                Some((name, value))
            })
        };
        let under_cgi = environment("REQUEST_METHOD").is_some();
        let proxy = |name: &str| {
            let (variable, value) = find(name).or_else(|| find("all_proxy"))?;
            let address = if under_cgi && variable == "HTTP_PROXY" {
                Err("under CGI a visitor can set it, so use http_proxy".into())
            } else {
                proxy_address(value)
            };
            Some(match address {
                Ok(address) => Ok(Proxy { variable, address }),
                Err(reason) => Err(NetworkError::Other(format!(
                    "the proxy in {variable} cannot be used: {reason}"
                ))),
            })
        };
        let (_, no_proxy) = find("no_proxy").unwrap_or_default();
        Self {
            http: proxy("http_proxy"),
            https: proxy("https_proxy"),
            no_proxy: no_proxy.to_string_lossy().into_owned(),
        }
    }

    /// The proxy for `target`, or `None` for a direct connection.
    pub fn serving(&self, target: &Address) -> Result<Option<Proxy>, NetworkError> {
        let mut exceptions = self.no_proxy.split([',', ' ', '\t']);
        if exceptions.any(|entry| exempts(entry, target)) {
            Ok(None)
        } else if target.is_https() {
            self.https.clone().transpose()
        } else {
            self.http.clone().transpose()
        }
    }
}

fn proxy_address(value: OsString) -> Result<Address, String> {
    let text = value.to_str().ok_or("it is not UTF-8")?.trim();
    let address = if text.contains("://") {
        Address::parse(text)?
    } else {
        Address::parse(&format!("http://{text}"))?
    };
    // A bare `/`, `?` or `#` in a password ends the host early, and the user's name is taken for it.
    if text.contains('@') && (address.authorization.is_none() || address.url.as_str().contains('@'))
    {
        return Err("its user name and password must be percent-encoded".into());
    }
    Ok(address)
}

/// Whether an entry of `no_proxy` covers the target: `*`, a domain, an IP address or a network.
fn exempts(entry: &str, target: &Address) -> bool {
    match target.url.host() {
        _ if entry == "*" => true,
        Some(Host::Domain(name)) => is_in_domain(name, entry),
        Some(Host::Ipv4(address)) => is_in_network(address.into(), entry),
        Some(Host::Ipv6(address)) => is_in_network(address.into(), entry),
        None => false,
    }
}

fn is_in_domain(name: &str, domain: &str) -> bool {
    let domain = domain.strip_prefix("*.").unwrap_or(domain);
    let Ok(Host::Domain(domain)) = Host::parse(domain.trim_matches('.')) else {
        return false;
    };
    let subdomain = name.trim_end_matches('.').strip_suffix(&domain);
    subdomain.is_some_and(|labels| labels.is_empty() || labels.ends_with('.'))
}

fn is_in_network(address: IpAddr, network: &str) -> bool {
    let (base, prefix) = match network.split_once('/') {
        Some((base, prefix)) => (base, Some(prefix)),
        None => (network, None),
    };
    let (common_bits, width) = match (address, base.trim_matches(['[', ']']).parse()) {
        (IpAddr::V4(address), Ok(IpAddr::V4(base))) => {
            ((address.to_bits() ^ base.to_bits()).leading_zeros(), 32)
        }
        (IpAddr::V6(address), Ok(IpAddr::V6(base))) => {
            ((address.to_bits() ^ base.to_bits()).leading_zeros(), 128)
        }
        _ => return false,
    };
    let prefix = prefix.map_or(Ok(width), str::parse::<u32>);
    prefix.is_ok_and(|prefix| common_bits >= prefix)
}
