//! A whole request: its redirects, and its limits of time and size.

use super::address::Address;
use super::link_local::is_link_local;
use super::proxy::{Proxies, Proxy};
use super::route::{Route, USER_AGENT};
use super::sockets::{Sockets, SystemSockets};
use gostrs_documents::Network;
use gostrs_documents::error::NetworkError;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};
use ureq::http::{Request, Response, header};
use ureq::tls::{RootCerts, TlsConfig, TlsProvider};
use ureq::{Agent, Body, Error};

/// For one request with its redirects, from the first look-up of a name to the last byte.
const TIME_LIMIT: Duration = Duration::from_secs(20);
const MAX_REDIRECTS: usize = 5;
/// For our own look-up of a name that a proxy will look up again. Behind a proxy there is often
/// no name server that answers.
const PROXIED_LOOKUP_LIMIT: Duration = Duration::from_secs(2);

/// An HTTP client that obeys the proxy variables. No error of it quotes an address.
#[derive(Clone)]
pub struct Http {
    pub(super) proxies: Proxies,
    pub(super) time_limit: Duration,
    pub(super) roots: RootCerts,
    pub(super) sockets: Arc<dyn Sockets>,
    pub(super) refuses_link_local: bool,
}

/// What a POST carries.
#[derive(Clone, Copy)]
struct Content<'a> {
    media_type: &'a str,
    bytes: &'a [u8],
}

impl Http {
    /// A client that trusts the system's roots, and obeys `http_proxy`, `https_proxy`, `all_proxy`
    /// and `no_proxy`. A variable that it cannot obey fails the requests that it would serve.
    pub fn from_environment() -> Self {
        Self {
            proxies: Proxies::read(|name| std::env::var_os(name)),
            time_limit: TIME_LIMIT,
            roots: RootCerts::PlatformVerifier,
            sockets: Arc::new(SystemSockets),
            refuses_link_local: false,
        }
    }

    /// The same client for addresses that an untrusted certificate chose: it refuses a host with a
    /// link-local address, also after a redirect.
    ///
    /// A proxy makes its own connection, so there only our own look-up of the host can be judged.
    /// A name that we cannot look up is left to the proxy.
    pub fn for_strangers(self) -> Self {
        Self {
            refuses_link_local: true,
            ..self
        }
    }

    /// The same client with time for a download of many megabytes.
    pub fn for_large_answers(self) -> Self {
        Self {
            time_limit: 15 * TIME_LIMIT,
            ..self
        }
    }

    fn fetch(
        &self,
        url: &str,
        content: Option<Content>,
        limit: u64,
    ) -> Result<Vec<u8>, NetworkError> {
        let deadline = Instant::now() + self.time_limit;
        let mut target = Address::parse(url).map_err(|reason| {
            NetworkError::Other(format!("the address cannot be used: {reason}"))
        })?;
        for _ in 0..=MAX_REDIRECTS {
            let proxy = self.proxies.serving(&target)?;
            let explain = |error| self.explain(error, proxy.as_ref());
            let route = self.route(&target, proxy.as_ref(), deadline)?;
            let response = self.exchange(route, content).map_err(explain)?;
            let status = response.status().as_u16();
            // After 301, 302 and 303 a POST would become a GET, and lose its question.
            let is_followed = matches!((status, content), (307 | 308, _) | (301..=303, None));
            target = match (status, response.headers().get(header::LOCATION)) {
                (200..=299, _) => return read_body(response.into_body(), limit).map_err(explain),
                (_, Some(location)) if is_followed => target.follow(location.as_bytes())?,
                (407, _) if proxy.is_some() => return Err(explain(Error::StatusCode(status))),
                _ => return Err(NetworkError::Status(status)),
            };
        }
        Err(NetworkError::Other(format!(
            "there are more than {MAX_REDIRECTS} redirects"
        )))
    }

    /// Looks up the peer once, so that the addresses which are judged are those connected to.
    fn route(
        &self,
        target: &Address,
        proxy: Option<&Proxy>,
        deadline: Instant,
    ) -> Result<Route, NetworkError> {
        let time_left = || deadline.saturating_duration_since(Instant::now());
        let peer = proxy.map_or(target, |proxy| &proxy.address);
        let peers = self
            .resolve(peer, time_left())
            .map_err(|error| self.explain(error, proxy))?;
        if self.refuses_link_local {
            let destinations = match proxy {
                None => peers.clone(),
                Some(_) => self
                    .resolve(target, time_left().min(PROXIED_LOOKUP_LIMIT))
                    .unwrap_or_default(),
            };
            if destinations.iter().any(|place| is_link_local(place.ip())) {
                return Err(NetworkError::Other(
                    "the address leads to a link-local host, which is refused".into(),
                ));
            }
        }
        Ok(Route {
            target: target.clone(),
            proxy: proxy.cloned(),
            peers,
            sockets: self.sockets.clone(),
            deadline,
        })
    }

    fn resolve(&self, address: &Address, time: Duration) -> Result<Vec<SocketAddr>, Error> {
        match address.url.domain() {
            Some(_) => Ok(self.sockets.resolve(&address.uri, time)?.to_vec()),
            // The host is an IP address, so nothing is looked up.
            None => Ok(address.url.socket_addrs(|| None)?),
        }
    }

    /// Sends one request, and receives the head of its answer.
    fn exchange(&self, route: Route, content: Option<Content>) -> Result<Response<Body>, Error> {
        let mut request = Request::builder().uri(&route.target.uri);
        if let Some(authorization) = &route.target.authorization {
            request = request.header(header::AUTHORIZATION, authorization);
        }
        // Inside a tunnel this header would reach the target, so there it goes with CONNECT.
        if let Some(proxy) = &route.proxy
            && let Some(authorization) = &proxy.address.authorization
            && !route.target.is_https()
        {
            request = request.header(header::PROXY_AUTHORIZATION, authorization);
        }
        let tls = TlsConfig::builder()
            .provider(TlsProvider::NativeTls)
            .root_certs(self.roots.clone());
        let time_left = route.deadline.saturating_duration_since(Instant::now());
        let config = Agent::config_builder()
            .proxy(None)
            .max_redirects(0)
            .http_status_as_error(false)
            .timeout_global(Some(time_left))
            .user_agent(USER_AGENT)
            .tls_config(tls.build());
        let agent = route.into_agent(config.build());
        match content {
            None => agent.run(request.body(())?),
            Some(content) => {
                let request = request
                    .method("POST")
                    .header(header::CONTENT_TYPE, content.media_type);
                agent.run(request.body(content.bytes)?)
            }
        }
    }

    fn explain(&self, error: Error, proxy: Option<&Proxy>) -> NetworkError {
        let reason = match error {
            Error::Timeout(_) => return NetworkError::TimedOut(self.time_limit),
            Error::BodyExceedsLimit(limit) => return NetworkError::TooLong(limit),
            Error::Io(error) => error.to_string(),
            Error::NativeTls(error) => format!("TLS failed: {error}"),
            Error::ConnectProxyFailed(reason) => format!("CONNECT failed: {reason}"),
            other => other.to_string(),
        };
        NetworkError::Other(match proxy {
            Some(proxy) => format!("through the proxy in {}: {reason}", proxy.variable),
            None => reason,
        })
    }
}

fn read_body(body: Body, limit: u64) -> Result<Vec<u8>, Error> {
    if body.content_length().is_some_and(|length| length > limit) {
        return Err(Error::BodyExceedsLimit(limit));
    }
    body.into_with_config().limit(limit).read_to_vec()
}

impl Network for Http {
    fn get(&self, url: &str, limit: u64) -> Result<Vec<u8>, NetworkError> {
        self.fetch(url, None, limit)
    }

    fn post(
        &self,
        url: &str,
        content_type: &str,
        body: &[u8],
        limit: u64,
    ) -> Result<Vec<u8>, NetworkError> {
        let content = Content {
            media_type: content_type,
            bytes: body,
        };
        self.fetch(url, Some(content), limit)
    }
}
