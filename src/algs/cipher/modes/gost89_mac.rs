//! The MAC of GOST 28147-89.

use super::meshing::{Meshing, mesh};
use crate::algs::cipher::Gost89;
use crate::algs::cipher::stream::{Pending, Sections};
use zeroize::Zeroizing;

/// The MAC of RFC 5830 section 8, `gost28147IMIT` in RFC 4357.
///
/// The standard wants two blocks or more. As in CryptoPro's software and gost-engine, a message
/// of 1 to 8 bytes gets a second block of zeros, the MAC of an empty one is the IV, and key
/// meshing leaves the state alone.
#[derive(Clone)]
pub struct Gost89Mac {
    rounds: Rounds,
    pending: Pending<[u8; 8]>,
}

#[derive(Clone)]
struct Rounds {
    cipher: Gost89,
    state: Zeroizing<[u8; 8]>,
    sections: Sections,
    started: bool,
}

impl Gost89Mac {
    /// Starts from a state of zeros.
    pub fn new(cipher: Gost89, meshing: Meshing) -> Self {
        Self::with_iv(cipher, &[0; 8], meshing)
    }

    /// Starts from the state `iv`.
    pub fn with_iv(cipher: Gost89, iv: &[u8; 8], meshing: Meshing) -> Self {
        let rounds = Rounds {
            cipher,
            state: Zeroizing::new(*iv),
            sections: meshing.sections(),
            started: false,
        };
        let pending = Pending::default();
        Self { rounds, pending }
    }

    /// Takes the next bytes.
    pub fn update(&mut self, data: &[u8]) {
        self.pending.feed(data, |blocks| self.rounds.absorb(blocks));
    }

    /// The whole state after the bytes so far. The usual MAC is its first 4 bytes.
    pub fn finish(&self) -> [u8; 8] {
        let mut rounds = self.rounds.clone();
        let (last, len) = self.pending.padded();
        if len > 0 {
            rounds.absorb(&last);
            if !self.rounds.started {
                rounds.absorb(&[0; 8]);
            }
        }
        *rounds.state
    }
}

impl Rounds {
    fn absorb(&mut self, mut blocks: &[u8]) {
        self.started = true;
        while !blocks.is_empty() {
            let (rekey, len) = self.sections.take(blocks.len());
            if rekey {
                mesh(&mut self.cipher);
            }
            self.cipher
                .absorb_16_rounds(&mut self.state, &blocks[..len]);
            blocks = &blocks[len..];
        }
    }
}
