//! The connection for one exchange: direct, to a forwarding proxy, or through a proxy's tunnel.

use super::address::Address;
use super::proxy::Proxy;
use super::sockets::{Sockets, timeout};
use std::fmt;
use std::io::{Read, Write};
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Instant;
use ureq::config::Config;
use ureq::http::Uri;
use ureq::unversioned::resolver::{ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{
    Buffers, ConnectionDetails, Connector, NativeTlsConnector, NextTimeout, Transport,
    TransportAdapter,
};
use ureq::{Agent, Error};

pub const USER_AGENT: &str = concat!("gostrs/", env!("CARGO_PKG_VERSION"));
/// The most bytes in a proxy's answer to CONNECT.
const MAX_TUNNEL_ANSWER: usize = 64 << 10;

type Connection = Box<dyn Transport>;

/// How to reach one address.
#[derive(Clone)]
pub struct Route {
    pub target: Address,
    pub proxy: Option<Proxy>,
    /// The addresses of the proxy, or else of the target. No other is connected to.
    pub peers: Vec<SocketAddr>,
    pub sockets: Arc<dyn Sockets>,
    pub deadline: Instant,
}

impl Route {
    /// An agent that connects by this route alone.
    pub fn into_agent(self, config: Config) -> Agent {
        Agent::with_parts(config, self.clone(), self)
    }

    fn time_left(&self) -> NextTimeout {
        timeout(self.deadline.saturating_duration_since(Instant::now()))
    }

    /// Starts TLS with `server`, if its address asks for that.
    fn secure(
        &self,
        connection: Connection,
        server: &Address,
        details: &ConnectionDetails,
    ) -> Result<Connection, Error> {
        let details = ConnectionDetails {
            uri: &server.uri,
            addrs: details.resolver.empty(),
            now: (details.current_time)(),
            timeout: self.time_left(),
            current_time: details.current_time.clone(),
            run_connector: details.run_connector.clone(),
            register_shutdown: details.register_shutdown.clone(),
            ..*details
        };
        let secured = NativeTlsConnector::default().connect(&details, Some(connection))?;
        Ok(Box::new(secured.ok_or(Error::ConnectionFailed)?))
    }

    /// Asks the proxy for a tunnel to the target, RFC 9110 section 9.3.6.
    fn open_tunnel(
        &self,
        connection: Connection,
        proxy: &Proxy,
        details: &ConnectionDetails,
    ) -> Result<Connection, Error> {
        let place = self.target.host_and_port();
        let mut request =
            format!("CONNECT {place} HTTP/1.1\r\nHost: {place}\r\nUser-Agent: {USER_AGENT}\r\n");
        if let Some(authorization) = &proxy.address.authorization {
            request += &format!("Proxy-Authorization: {authorization}\r\n");
        }
        request += "\r\n";
        let mut stream = TransportAdapter::new(connection, details.current_time.clone());
        stream.set_timeout(self.time_left());
        stream.write_all(request.as_bytes())?;
        let reason = match read_status(&mut stream)? {
            Some(200..=299) => return Ok(stream.into_inner()),
            Some(status) => format!("http status: {status}"),
            None => "the answer is not HTTP".into(),
        };
        Err(Error::ConnectProxyFailed(reason))
    }
}

/// Reads an answer's head and not a byte more, and returns its status if it has one.
fn read_status(stream: &mut impl Read) -> Result<Option<u16>, Error> {
    let mut head = Vec::new();
    while !head.ends_with(b"\n\r\n") && !head.ends_with(b"\n\n") {
        let mut byte = [0];
        if head.len() == MAX_TUNNEL_ANSWER || stream.read(&mut byte)? == 0 {
            return Ok(None);
        }
        head.extend(byte);
    }
    let head = String::from_utf8_lossy(&head);
    let status = head.split_ascii_whitespace().nth(1);
    let status = status.filter(|_| head.starts_with("HTTP/1."));
    Ok(status.and_then(|status| status.parse().ok()))
}

impl Resolver for Route {
    fn resolve(&self, _: &Uri, _: &Config, _: NextTimeout) -> Result<ResolvedSocketAddrs, Error> {
        let mut peers = self.empty();
        self.peers.iter().for_each(|peer| peers.push(*peer));
        Ok(peers)
    }
}

impl Connector for Route {
    type Out = Connection;

    fn connect(
        &self,
        details: &ConnectionDetails,
        _: Option<()>,
    ) -> Result<Option<Connection>, Error> {
        let mut connection = self.sockets.connect(details)?;
        if let Some(proxy) = &self.proxy {
            connection = self.secure(connection, &proxy.address, details)?;
            let mut origin = None;
            if self.target.is_https() {
                connection = self.open_tunnel(connection, proxy, details)?;
            } else {
                origin = Some(self.target.url.origin().ascii_serialization());
            }
            connection = Box::new(Proxied { connection, origin });
        }
        self.secure(connection, &self.target, details).map(Some)
    }
}

impl fmt::Debug for Route {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        // The addresses are left out, since they hold passwords.
        formatter.debug_struct("Route").finish_non_exhaustive()
    }
}

/// A connection to a proxy. It never claims to be TLS, since TLS with the proxy does not reach
/// the target.
#[derive(Debug)]
struct Proxied {
    connection: Connection,
    /// The scheme, host and port that have yet to be put into the request line. ureq writes only
    /// the path there, and a forwarding proxy needs the absolute form of RFC 9112 section 3.2.2.
    origin: Option<String>,
}

impl Transport for Proxied {
    fn buffers(&mut self) -> &mut dyn Buffers {
        self.connection.buffers()
    }

    fn transmit_output(&mut self, amount: usize, timeout: NextTimeout) -> Result<(), Error> {
        let Some(origin) = self.origin.take() else {
            return self.connection.transmit_output(amount, timeout);
        };
        // ureq's first write holds the whole request line, whose first slash begins the path.
        let output = self.connection.buffers().output();
        let path = output[..amount].iter().position(|&byte| byte == b'/');
        let longer = amount + origin.len();
        let Some(path) = path.filter(|_| longer <= output.len()) else {
            return Err(Error::BadUri("the address is too long".into()));
        };
        output.copy_within(path..amount, path + origin.len());
        output[path..][..origin.len()].copy_from_slice(origin.as_bytes());
        self.connection.transmit_output(longer, timeout)
    }

    fn await_input(&mut self, timeout: NextTimeout) -> Result<bool, Error> {
        self.connection.await_input(timeout)
    }

    fn is_open(&mut self) -> bool {
        self.connection.is_open()
    }
}
