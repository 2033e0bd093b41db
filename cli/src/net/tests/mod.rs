//! The client against servers and proxies that the tests start on loopback.

mod addresses;
mod fixtures;
mod https;
mod limits;
mod proxies;
mod redirects;
mod strangers;
