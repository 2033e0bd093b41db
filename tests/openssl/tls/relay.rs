//! A relay on loopback that changes the records of one connection.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::thread;
use std::time::Duration;

use super::daemon::eventually;

pub const HANDSHAKE: u8 = 22;
pub const APPLICATION_DATA: u8 = 23;

/// Whose records to change.
#[derive(Clone, Copy, PartialEq)]
pub enum Sender {
    Client,
    Server,
}

/// Which record to change: the first of its kind.
#[derive(Clone, Copy)]
pub enum Target {
    /// The body of a handshake message of this type, which libssl sends in a record of its own.
    Message(u8),
    /// The payload of a record of this type.
    Record(u8),
}

/// Gives `client` the port of a relay to `server`. `change` makes the bodies or payloads that go
/// in place of the target, which must occur.
pub fn relayed<T>(
    server: u16,
    (sender, target): (Sender, Target),
    change: impl Fn(Vec<u8>) -> Vec<Vec<u8>> + Sync,
    client: impl FnOnce(u16) -> T,
) -> T {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).expect("a port");
    listener.set_nonblocking(true).expect("a socket");
    let port = listener.local_addr().expect("a port").port();
    thread::scope(|scope| {
        let relay = scope.spawn(|| {
            let mut near = None;
            eventually(|| listener.accept().map(|(one, _)| near = Some(one)).is_ok());
            let near = near.expect("a client");
            let far = TcpStream::connect((Ipv4Addr::LOCALHOST, server)).expect("the server");
            let pass =
                |from, to, own| forward(from, to, (sender == own).then_some(target), &change);
            thread::scope(|scope| {
                let up = scope.spawn(|| pass(&near, &far, Sender::Client));
                pass(&far, &near, Sender::Server) | up.join().expect("the relay")
            })
        });
        let result = client(port);
        assert!(relay.join().expect("the relay"), "the target never came");
        result
    })
}

/// Passes records on until either end closes. Returns whether one was changed.
fn forward(
    mut from: &TcpStream,
    mut to: &TcpStream,
    mut target: Option<Target>,
    change: &impl Fn(Vec<u8>) -> Vec<Vec<u8>>,
) -> bool {
    let mut changed = false;
    let mut pass_one = || -> io::Result<()> {
        from.set_read_timeout(Some(Duration::from_secs(20)))?;
        to.set_nodelay(true)?;
        let mut header = [0; 5];
        from.read_exact(&mut header)?;
        let mut payload = vec![0; u16::from_be_bytes([header[3], header[4]]).into()];
        from.read_exact(&mut payload)?;
        let hit = target.take_if(|target| match *target {
            Target::Message(kind) => header[0] == HANDSHAKE && payload[0] == kind,
            Target::Record(kind) => header[0] == kind,
        });
        changed |= hit.is_some();
        let payloads = match hit {
            None => vec![payload],
            Some(Target::Record(_)) => change(payload),
            Some(Target::Message(kind)) => {
                let bodies = change(payload.split_off(4)).into_iter();
                bodies.map(|body| framed(&[kind, 0], &body)).collect()
            }
        };
        let mut records = payloads.iter().map(|one| framed(&header[..3], one));
        records.try_for_each(|record| to.write_all(&record))
    };
    while pass_one().is_ok() {}
    // The other end may be gone already.
    let _ = to.shutdown(Shutdown::Write);
    changed
}

/// `start`, then `body` after its length in two bytes.
fn framed(start: &[u8], body: &[u8]) -> Vec<u8> {
    [start, &(body.len() as u16).to_be_bytes(), body].concat()
}

/// `bytes` with `new` over what follows the first `marker`.
pub fn overwritten(mut bytes: Vec<u8>, marker: &[u8], new: &[u8]) -> Vec<u8> {
    let found = bytes.windows(marker.len()).position(|some| some == marker);
    let start = found.expect("the marker") + marker.len();
    bytes[start..][..new.len()].copy_from_slice(new);
    bytes
}
