//! The system's resolver and TCP, behind a trait so that tests can stand in for them.

use std::time::Duration;
use ureq::Error;
use ureq::config::Config;
use ureq::http::Uri;
use ureq::unversioned::resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{
    ConnectionDetails, Connector, NextTimeout, TcpConnector, Transport,
};

pub trait Sockets: Send + Sync {
    /// Looks up the host of `uri`, in no more than `time`.
    fn resolve(&self, uri: &Uri, time: Duration) -> Result<ResolvedSocketAddrs, Error>;

    /// Connects to one of `details.addrs`, and looks up no name.
    fn connect(&self, details: &ConnectionDetails) -> Result<Box<dyn Transport>, Error>;
}

pub struct SystemSockets;

impl Sockets for SystemSockets {
    fn resolve(&self, uri: &Uri, time: Duration) -> Result<ResolvedSocketAddrs, Error> {
        DefaultResolver::default().resolve(uri, &Config::default(), timeout(time))
    }

    fn connect(&self, details: &ConnectionDetails) -> Result<Box<dyn Transport>, Error> {
        let connected = TcpConnector::default().connect(details, None::<()>)?;
        Ok(Box::new(connected.ok_or(Error::ConnectionFailed)?))
    }
}

/// A span of time in the form that ureq's transports take.
pub fn timeout(time: Duration) -> NextTimeout {
    NextTimeout {
        after: time.into(),
        ..NextTimeout::default()
    }
}
