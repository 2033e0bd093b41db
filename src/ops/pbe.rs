//! How much work a file may ask for before its password is known to be right.

use super::catalogue::PBES2;
use super::{Reason, Result};
use crate::formats::pbe::SaltAndCount;
use crate::formats::pkcs8::Pbes2Parameters;
use crate::formats::{AlgorithmIdentifier, Oid};
use der::{Decode, Encode};

/// The most iterations of key derivation for one file. GOST tools write about 2000, and GnuTLS
/// 600 000.
pub const MAX_ITERATIONS: u64 = 10_000_000;

/// scrypt, RFC 7914 section 7, which OpenSSL bounds by its memory.
const SCRYPT: Oid = Oid::new_unwrap("1.3.6.1.4.1.11591.4.11");

/// PBMAC1, RFC 9579, whose parameters have the shape of PBES2's.
const PBMAC1: Oid = Oid::new_unwrap("1.2.840.113549.1.5.14");

/// The iterations that a file has asked for so far.
#[derive(Default)]
pub struct Budget(u64);

impl Budget {
    /// Counts some, unless that passes the limit.
    fn spend(&mut self, iterations: u64) -> Result<()> {
        self.0 = self.0.saturating_add(iterations);
        if self.0 > MAX_ITERATIONS {
            return Err(Reason::Limit.because(format_args!(
                "the file asks for {} iterations; up to {MAX_ITERATIONS} are allowed",
                self.0
            )));
        }
        Ok(())
    }

    /// Counts those of a PFX's MAC.
    pub fn spend_on_mac(&mut self, mac: &AlgorithmIdentifier, iterations: u64) -> Result<()> {
        match mac.oid {
            PBMAC1 => self.spend_on(mac),
            _ => self.spend(iterations),
        }
    }

    /// Counts those of a password-based scheme.
    pub fn spend_on(&mut self, scheme: &AlgorithmIdentifier) -> Result<()> {
        let malformed = Reason::malformed("parameters of password-based encryption");
        let kdf = match scheme.oid {
            PBES2 | PBMAC1 => {
                (scheme.required_parameters::<Pbes2Parameters>())
                    .map_err(&malformed)?
                    .kdf
            }
            _ => scheme.clone(),
        };
        if kdf.oid == SCRYPT {
            // Its largest run takes about as long as this many.
            return self.spend(MAX_ITERATIONS / 100);
        }
        let parameters = kdf.parameters.to_der()?;
        let parameters = SaltAndCount::from_der(&parameters).map_err(malformed)?;
        self.spend(parameters.iterations())
    }
}
