//! Loopback servers, and a client that can reach nothing else.

use crate::net::Http;
use crate::net::proxy::Proxies;
use crate::net::sockets::{Sockets, SystemSockets};
use gostrs_documents::error::NetworkError;
use openssl::asn1::Asn1Time;
use openssl::ec::{EcGroup, EcKey};
use openssl::hash::MessageDigest;
use openssl::nid::Nid;
use openssl::pkey::PKey;
use openssl::ssl::{SslAcceptor, SslMethod};
use openssl::x509::extension::SubjectAlternativeName;
use openssl::x509::{X509, X509Name};
use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex};
use std::thread::{self, JoinHandle};
use std::time::Duration;
use ureq::Error;
use ureq::http::Uri;
use ureq::tls::{Certificate, RootCerts};
use ureq::unversioned::resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{ConnectionDetails, Transport};

pub const LIMIT: u64 = 1 << 20;
const PATIENCE: Duration = Duration::from_secs(60);
const MAX_CONNECTIONS: usize = 32;

/// Knows a few names without a name server, and opens no socket but to 127.0.0.1.
#[derive(Default)]
pub struct FakeSockets {
    pub looked_up: Mutex<Vec<String>>,
    /// Every address that the client wanted a connection to.
    pub wanted: Mutex<Vec<SocketAddr>>,
}

impl Sockets for FakeSockets {
    fn resolve(&self, uri: &Uri, _: Duration) -> Result<ResolvedSocketAddrs, Error> {
        let host = uri.host().unwrap();
        let mut looked_up = self.looked_up.lock().unwrap();
        let is_repeated = looked_up.iter().any(|name| name == host);
        looked_up.push(host.into());
        let found: &[&str] = match host {
            "link.test" => &["169.254.7.7"],
            "link6.test" => &["fe80::7"],
            "mapped.test" => &["::ffff:169.254.7.7"],
            "mixed.test" => &["127.0.0.1", "169.254.7.7"],
            "changing.test" if is_repeated => &["169.254.7.7"],
            "down.test" => &["192.0.2.1"],
            "unknown.test" => return Err(Error::HostNotFound),
            _ => &["127.0.0.1"],
        };
        let mut addresses = DefaultResolver::default().empty();
        for address in found {
            let port = uri.port_u16().unwrap_or(0);
            addresses.push(SocketAddr::new(address.parse().unwrap(), port));
        }
        Ok(addresses)
    }

    fn connect(&self, details: &ConnectionDetails) -> Result<Box<dyn Transport>, Error> {
        self.wanted.lock().unwrap().extend(details.addrs.iter());
        let is_ours =
            |peer: &SocketAddr| peer.ip().to_string() == "127.0.0.1" && peer.port() > 1023;
        if !details.addrs.iter().all(is_ours) {
            return Err(io::Error::other("no socket was opened").into());
        }
        SystemSockets.connect(details)
    }
}

pub fn proxies(variables: &[(&str, &str)]) -> Proxies {
    Proxies::read(|name| {
        let (_, value) = variables.iter().find(|(known, _)| *known == name)?;
        Some(value.into())
    })
}

/// A client with these variables, which trusts [`TRUSTED`] alone.
pub fn client(variables: &[(&str, &str)]) -> Http {
    let root = Certificate::from_der(&TRUSTED.certificate).to_owned();
    Http {
        proxies: proxies(variables),
        time_limit: PATIENCE,
        roots: RootCerts::new_with_certs(&[root]),
        sockets: Arc::new(FakeSockets::default()),
        refuses_link_local: false,
    }
}

pub fn failure(result: Result<Vec<u8>, NetworkError>) -> String {
    result.unwrap_err().to_string()
}

/// A self-signed certificate for `server.test`, with its key.
pub struct Identity {
    certificate: Vec<u8>,
    acceptor: SslAcceptor,
}

pub static TRUSTED: LazyLock<Identity> = LazyLock::new(|| Identity::new("Trusted"));
pub static UNTRUSTED: LazyLock<Identity> = LazyLock::new(|| Identity::new("Untrusted"));

impl Identity {
    fn new(common_name: &str) -> Self {
        let curve = EcGroup::from_curve_name(Nid::X9_62_PRIME256V1).unwrap();
        let key = PKey::from_ec_key(EcKey::generate(&curve).unwrap()).unwrap();
        let mut name = X509Name::builder().unwrap();
        name.append_entry_by_text("CN", common_name).unwrap();
        let name = name.build();
        let start = Asn1Time::from_unix(0).unwrap();
        let end = Asn1Time::days_from_now(1).unwrap();
        let mut builder = X509::builder().unwrap();
        builder.set_version(2).unwrap();
        builder.set_subject_name(&name).unwrap();
        builder.set_issuer_name(&name).unwrap();
        builder.set_pubkey(&key).unwrap();
        builder.set_not_before(&start).unwrap();
        builder.set_not_after(&end).unwrap();
        let context = builder.x509v3_context(None, None);
        let hosts = SubjectAlternativeName::new()
            .dns("server.test")
            .build(&context);
        builder.append_extension(hosts.unwrap()).unwrap();
        builder.sign(&key, MessageDigest::sha256()).unwrap();
        let certificate = builder.build();
        let mut acceptor = SslAcceptor::mozilla_intermediate_v5(SslMethod::tls()).unwrap();
        acceptor.set_certificate(&certificate).unwrap();
        acceptor.set_private_key(&key).unwrap();
        Self {
            certificate: certificate.to_der().unwrap(),
            acceptor: acceptor.build(),
        }
    }
}

/// A request as it arrived.
#[derive(Clone, Debug)]
pub struct Seen {
    pub head: String,
    pub body: Vec<u8>,
}

impl Seen {
    pub fn line(&self) -> &str {
        self.head.lines().next().unwrap()
    }

    pub fn target(&self) -> &str {
        self.line().split(' ').nth(1).unwrap()
    }

    pub fn header(&self, name: &str) -> Option<&str> {
        let mut fields = self.head.lines().filter_map(|line| line.split_once(": "));
        let (_, value) = fields.find(|(field, _)| field.eq_ignore_ascii_case(name))?;
        Some(value)
    }

    fn read(stream: &mut dyn Stream) -> io::Result<Self> {
        let mut head = Vec::new();
        while !head.ends_with(b"\r\n\r\n") && head.len() < 1 << 16 {
            let mut byte = [0];
            stream.read_exact(&mut byte)?;
            head.extend(byte);
        }
        let mut seen = Self {
            head: String::from_utf8(head).unwrap(),
            body: Vec::new(),
        };
        let length = seen.header("content-length").unwrap_or("0");
        seen.body = vec![0; length.parse().unwrap()];
        stream.read_exact(&mut seen.body)?;
        Ok(seen)
    }
}

pub trait Stream: Read + Write {}
impl<T: Read + Write> Stream for T {}

pub trait Handler: Fn(&Seen, &mut dyn Stream) -> io::Result<()> + Send + 'static {}
impl<T: Fn(&Seen, &mut dyn Stream) -> io::Result<()> + Send + 'static> Handler for T {}

/// Answers 200 with the body `answer`.
pub fn answer(_: &Seen, stream: &mut dyn Stream) -> io::Result<()> {
    stream.write_all(b"HTTP/1.1 200 OK\r\nContent-Length: 6\r\n\r\nanswer")
}

pub fn redirect(stream: &mut dyn Stream, status: u16, location: &[u8]) -> io::Result<()> {
    let start = format!("HTTP/1.1 {status} Moved\r\nContent-Length: 5\r\nLocation: ");
    stream.write_all(&[start.as_bytes(), location, b"\r\n\r\nmoved"].concat())
}

/// Serves one request on each connection, until it is dropped.
pub struct Server {
    pub port: u16,
    scheme: &'static str,
    seen: Arc<Mutex<Vec<Seen>>>,
    stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
    /// Holds the port for as long as the test may connect to it.
    listener: TcpListener,
}

impl Server {
    pub fn plain(handler: impl Handler) -> Self {
        Self::start(None, None, handler)
    }

    pub fn saying(text: &'static str) -> Self {
        Self::plain(move |_: &Seen, stream: &mut dyn Stream| stream.write_all(text.as_bytes()))
    }

    pub fn redirecting(status: u16, location: &str) -> Self {
        let location = location.to_owned();
        Self::plain(move |_: &Seen, stream: &mut dyn Stream| {
            redirect(stream, status, location.as_bytes())
        })
    }

    /// Starts a server, which speaks TLS if it has an identity. If it is given an identity for
    /// `tunnel`, it grants CONNECT and then plays the server at the tunnel's far end.
    pub fn start(
        identity: Option<&'static Identity>,
        tunnel: Option<&'static Identity>,
        handler: impl Handler,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mut server = Self {
            port: listener.local_addr().unwrap().port(),
            scheme: if identity.is_some() { "https" } else { "http" },
            seen: Arc::default(),
            stop: Arc::default(),
            thread: None,
            listener: listener.try_clone().unwrap(),
        };
        let seen = server.seen.clone();
        let stop = server.stop.clone();
        let serve = move |socket: TcpStream| {
            socket.set_read_timeout(Some(PATIENCE))?;
            socket.set_write_timeout(Some(PATIENCE))?;
            let mut stream = accept_tls(Box::new(socket), identity)?;
            let mut request = Seen::read(&mut *stream)?;
            if tunnel.is_some() && request.line().starts_with("CONNECT ") {
                seen.lock().unwrap().push(request);
                stream.write_all(b"HTTP/1.0 200 Connection established\r\nVia: test\r\n\r\n")?;
                stream = accept_tls(stream, tunnel)?;
                request = Seen::read(&mut *stream)?;
            }
            seen.lock().unwrap().push(request.clone());
            handler(&request, &mut *stream)
        };
        server.thread = Some(thread::spawn(move || {
            for socket in listener.incoming().take(MAX_CONNECTIONS) {
                if stop.load(Ordering::SeqCst) {
                    break;
                }
                // A client may hang up at any point, and the test judges the client.
                let _ = socket.and_then(&serve);
            }
        }));
        server
    }

    pub fn url(&self, path: &str) -> String {
        format!("{}://server.test:{}{path}", self.scheme, self.port)
    }

    pub fn url_as(&self, credentials: &str, path: &str) -> String {
        self.url(path)
            .replacen("//", &format!("//{credentials}@"), 1)
    }

    pub fn seen(&self) -> Vec<Seen> {
        self.seen.lock().unwrap().clone()
    }

    pub fn lines(&self) -> Vec<String> {
        self.seen().iter().map(|seen| seen.line().into()).collect()
    }
}

fn accept_tls(stream: Box<dyn Stream>, identity: Option<&Identity>) -> io::Result<Box<dyn Stream>> {
    match identity.map(|identity| &identity.acceptor) {
        None => Ok(stream),
        Some(acceptor) => match acceptor.accept(stream) {
            Ok(secured) => Ok(Box::new(secured)),
            Err(_) => Err(io::Error::other("the handshake failed")),
        },
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.stop.store(true, Ordering::SeqCst);
        let _wake = TcpStream::connect(self.listener.local_addr().unwrap());
        self.thread.take().unwrap().join().unwrap();
    }
}
