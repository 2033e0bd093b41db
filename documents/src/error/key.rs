//! The ways in which keys and certificates can fail to be read or written.

/// Why a file is in none of the forms that keys and certificates are saved in. Blocks are
/// numbered from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant is described by its message")]
pub enum SavedError {
    #[error("it is not whole DER, PEM or Base64")]
    Unknown,
    #[error("PEM block {0} has no END line")]
    Unended(usize),
    #[error("PEM block {0} has no BEGIN line")]
    Unbegun(usize),
    #[error("PEM block {0} is damaged or cut short")]
    Damaged(usize),
    #[error("PEM block {0} has a Proc-Type header; `openssl pkey` reads such keys")]
    Encrypted(usize),
}

/// Why keys or certificates could not be read or written.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant is described by its message")]
pub enum KeyError {
    #[error(transparent)]
    Saved(#[from] SavedError),
    #[error("it is longer than {0} bytes")]
    TooLong(usize),
    #[error("it holds something that is no key, certificate, PFX, request, CRL or message")]
    UnknownValue,
    #[error("it is no key, certificate, request, CRL or message")]
    Unrecognised,
    #[error("the key is of an unknown type")]
    UnknownKeyType,
    #[error("the key is not a GOST key")]
    NotGost,
    #[error("the key does not sign: {0}")]
    Signing(gostrs::ops::Error),
    #[error("the key made a wrong signature")]
    WrongSignature,
    #[error("it holds no private key")]
    NoKey,
    #[error("it holds {0} private keys, not one")]
    SeveralKeys(usize),
    #[error("it holds no certificate")]
    NoCertificate,
    #[error("it holds no CRL")]
    NoCrl,

    /// The caller had no password to give, for this reason of its own.
    #[error("{0}")]
    NoPassword(String),
    #[error("the password holds a NUL")]
    NulInPassword,
    /// The text is libcrypto's account.
    #[error("wrong password, or a damaged key ({0})")]
    WrongPassword(String),
    #[error("wrong password, or a damaged file: the MAC does not match")]
    PfxMac,
    #[error("the PFX has no contents ({0})")]
    EmptyPfx(String),
    #[error("a part of the PFX is empty")]
    EmptyPfxPart,
    #[error("a part of the PFX does not open ({0})")]
    LockedPfxPart(String),
    #[error("its key is malformed: {0}")]
    MalformedKey(der::Error),
    #[error("a malformed algorithm: {0}")]
    MalformedAlgorithm(der::Error),

    #[error("there is no CryptoPro container in it or under it: header.key is missing")]
    NoContainer,
    #[error("it holds no container, and no file named like a key or a certificate")]
    EmptyHolder,
    #[error("its certificate is malformed")]
    ContainerCertificate,
    #[error("{0} is missing")]
    MissingFile(&'static str),
    #[error("it is there more than once")]
    RepeatedFile,
    #[error("it is no regular file of up to {0} bytes")]
    IrregularFile(usize),
    /// `choices` lists the containers, each with its number.
    #[error("it has no container '{wanted}'")]
    NoSuchContainer {
        wanted: String,
        choices: Vec<String>,
    },
    /// Lists the containers, each with its number.
    #[error("it holds {} containers", .0.len())]
    SeveralContainers(Vec<String>),
    #[error("a key pair was chosen, and no input is a container")]
    PairWithoutContainer,
    #[error("a container was chosen, and no input is a zip, a drive or a registry export")]
    ChoiceWithoutHolder,
    #[error("it has more than {0} entries; name a folder within it")]
    TooManyEntries(usize),
    #[error("its keys and certificates take more than {0} bytes")]
    TooMuch(usize),
    #[error("the zip is damaged: {0}")]
    DamagedZip(String),
    #[error("the zip has a password of its own; unpack it first")]
    EncryptedZip,
    #[error("the registry export is cut short")]
    RegistryCutShort,
    #[error("its value is not binary")]
    RegistryValue,
    #[error("expected pairs of hexadecimal digits")]
    RegistryDigits,
    #[error(
        "the registry export has no CryptoPro container; they are under \
         Crypto Pro\\Settings\\Users\\SID\\Keys"
    )]
    EmptyRegistry,

    /// A token or its library failed. The provider's detail names the kind of failure.
    #[error("{}", .0.detail)]
    Token(gostrs::ops::Error),
}
