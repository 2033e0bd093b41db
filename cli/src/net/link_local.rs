//! Link-local addresses, at which cloud machines serve their own secrets.

use std::net::{IpAddr, Ipv4Addr};

/// The prefix under which a NAT64 gateway carries IPv4 addresses, RFC 6052 section 2.1.
const NAT64_PREFIX: [u16; 6] = [0x64, 0xff9b, 0, 0, 0, 0];

/// Whether the address is in 169.254.0.0/16 or fe80::/10, or is an IPv6 form of the former.
pub fn is_link_local(address: IpAddr) -> bool {
    match address {
        IpAddr::V4(address) => address.is_link_local(),
        IpAddr::V6(address) => {
            let embedded = if address.segments().starts_with(&NAT64_PREFIX) {
                Some(Ipv4Addr::from_bits(address.to_bits() as u32))
            } else {
                address.to_ipv4()
            };
            address.is_unicast_link_local() || embedded.is_some_and(|inner| inner.is_link_local())
        }
    }
}
