//! The command's HTTP client, which is its only use of the network.
//!
//! ureq speaks HTTP and TLS for one exchange at a time. Redirects and proxies are handled here,
//! because ureq does not repeat a POST after a redirect, and asks every proxy for a tunnel.

mod address;
mod client;
mod link_local;
mod proxy;
mod route;
mod sockets;
#[cfg(test)]
mod tests;

pub use client::Http;
