//! One face for every running mode, whatever its block cipher.

use crate::algs::cipher::{
    BlockCipher, Cbc, Cfb, Cnt, Ctr, Error, Gost89, Key, Kuznyechik, Magma, Meshing, Mgm, Ofb, Sbox,
};
use crate::ops::catalogue::{Family, Mode};
use crate::ops::{Reason, Result};

/// A block cipher with its key schedule, which outlives changes of the IV.
#[derive(Clone)]
pub(super) enum Keyed {
    Gost89(Gost89),
    Magma(Magma),
    Kuznyechik(Kuznyechik),
}

impl Keyed {
    pub fn new(family: Family, key: &Key, sbox: Sbox) -> Self {
        match family {
            Family::Gost89 => Self::Gost89(Gost89::new(key, sbox)),
            Family::Magma => Self::Magma(Magma::new(key)),
            Family::Kuznyechik => Self::Kuznyechik(Kuznyechik::new(key)),
        }
    }

    /// Starts a mode. `section` is for ACPKM and `meshing` for GOST 28147-89.
    pub fn start(
        &self,
        mode: Mode,
        iv: &[u8],
        section: usize,
        meshing: Meshing,
    ) -> Result<Box<dyn Stream>> {
        match (self.clone(), mode) {
            (Self::Gost89(cipher), Mode::Cnt) => Ok(Box::new(Cnt::new(cipher, iv, meshing)?)),
            (Self::Gost89(cipher), Mode::Cfb) => {
                Ok(Box::new(Cfb::with_meshing(cipher, iv, meshing)?))
            }
            (Self::Gost89(cipher), _) => start(cipher, mode, iv, section),
            (Self::Magma(cipher), _) => start(cipher, mode, iv, section),
            (Self::Kuznyechik(cipher), _) => start(cipher, mode, iv, section),
        }
    }
}

fn start<C: BlockCipher + 'static>(
    cipher: C,
    mode: Mode,
    iv: &[u8],
    section: usize,
) -> Result<Box<dyn Stream>> {
    Ok(match mode {
        Mode::Ecb => Box::new(Ecb(cipher)),
        Mode::Cbc => Box::new(Cbc::new(cipher, iv)?),
        Mode::Cfb => Box::new(Cfb::new(cipher, iv)?),
        Mode::Ofb => Box::new(Ofb::new(cipher, iv)?),
        Mode::Ctr => Box::new(Ctr::new(cipher, iv)?),
        Mode::Acpkm | Mode::AcpkmOmac => Box::new(Ctr::acpkm(cipher, iv, section)?),
        Mode::Mgm => Box::new(Mgm::new(cipher, iv)?),
        Mode::Cnt | Mode::Wrap | Mode::CryptoProWrap | Mode::Kexp15 => {
            return Err(Reason::Order.because("a key wrap takes its whole input in one update"));
        }
    })
}

/// A running mode.
pub(super) trait Stream: CloneStream + Send + Sync {
    /// Encrypts or decrypts in place.
    fn run(&mut self, encrypt: bool, data: &mut [u8]) -> Result<()>;

    /// The IV as it now stands.
    fn current_iv(&self) -> &[u8];

    fn associate(&mut self, _data: &[u8]) -> Result<()> {
        Err(Reason::Argument.because("no output buffer, and only MGM takes associated data"))
    }

    /// The whole tag, if the mode makes one.
    fn full_tag(&self) -> Result<Option<Vec<u8>>> {
        Ok(None)
    }
}

pub(super) trait CloneStream {
    fn boxed(&self) -> Box<dyn Stream>;
}

impl<T: Stream + Clone + 'static> CloneStream for T {
    fn boxed(&self) -> Box<dyn Stream> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn Stream> {
    fn clone(&self) -> Self {
        (**self).boxed()
    }
}

#[derive(Clone)]
struct Ecb<C>(C);

impl<C: BlockCipher + 'static> Stream for Ecb<C> {
    fn run(&mut self, encrypt: bool, data: &mut [u8]) -> Result<()> {
        if !data.len().is_multiple_of(C::BLOCK) {
            return Err(Error::PartialBlock(data.len()).into());
        }
        if encrypt {
            self.0.encrypt(data)
        } else {
            self.0.decrypt(data)
        }
        Ok(())
    }

    fn current_iv(&self) -> &[u8] {
        &[]
    }
}

impl<C: BlockCipher + 'static> Stream for Cbc<C> {
    fn run(&mut self, encrypt: bool, data: &mut [u8]) -> Result<()> {
        Ok(if encrypt {
            self.encrypt(data)
        } else {
            self.decrypt(data)
        }?)
    }

    fn current_iv(&self) -> &[u8] {
        self.iv()
    }
}

impl<C: BlockCipher + 'static> Stream for Cfb<C> {
    fn run(&mut self, encrypt: bool, data: &mut [u8]) -> Result<()> {
        if encrypt {
            self.encrypt(data)
        } else {
            self.decrypt(data)
        }
        Ok(())
    }

    fn current_iv(&self) -> &[u8] {
        self.iv()
    }
}

/// The modes that add a key stream, and so are the same in both directions.
macro_rules! key_streams {
    ($($mode:ident $(<$cipher:ident>)?),+) => {$(
        impl $(<$cipher: BlockCipher + 'static>)? Stream for $mode $(<$cipher>)? {
            fn run(&mut self, _encrypt: bool, data: &mut [u8]) -> Result<()> {
                self.apply(data);
                Ok(())
            }

            fn current_iv(&self) -> &[u8] {
                self.iv()
            }
        }
    )+};
}

key_streams!(Ofb<C>, Ctr<C>, Cnt);

impl<C: BlockCipher + 'static> Stream for Mgm<C> {
    fn run(&mut self, encrypt: bool, data: &mut [u8]) -> Result<()> {
        Ok(if encrypt {
            self.encrypt(data)
        } else {
            self.decrypt(data)
        }?)
    }

    fn current_iv(&self) -> &[u8] {
        self.iv()
    }

    fn associate(&mut self, data: &[u8]) -> Result<()> {
        Ok(self.aad(data)?)
    }

    fn full_tag(&self) -> Result<Option<Vec<u8>>> {
        Ok(Some(self.tag()?.as_ref().to_vec()))
    }
}
