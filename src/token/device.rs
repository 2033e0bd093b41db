//! Finding a token, and keeping a session with it through forks and removals.

use super::fault::{Call, Fault, Work};
use super::library::{self, Identity, Library, Session, unpadded};
use super::pin::{Pins, Target, Tries};
use super::process::{self, Known, State};
use super::uri::Uri;
use crate::ops::{Error, Reason, Result, Secret};
use cryptoki_sys::*;

/// What a token says of itself.
#[derive(Clone)]
pub struct Description {
    /// In the order of `PLACE_ATTRIBUTES`.
    attributes: Vec<(&'static str, Vec<u8>)>,
    identity: Identity,
    slot: CK_SLOT_ID,
    flags: CK_FLAGS,
}

impl Description {
    fn read(library: Library, slot: CK_SLOT_ID) -> Call<(Self, CK_SLOT_INFO)> {
        let (info, reader, token) = (
            library.info()?,
            library.slot_info(slot)?,
            library.token_info(slot)?,
        );
        let CK_VERSION { major, minor } = info.libraryVersion;
        let (number, version) = (slot.to_string(), format!("{major}.{minor}"));
        let values: [&[u8]; _] = [
            &token.label,
            &token.manufacturerID,
            &token.model,
            &token.serialNumber,
            number.as_bytes(),
            &reader.slotDescription,
            &reader.manufacturerID,
            &info.libraryDescription,
            &info.manufacturerID,
            version.as_bytes(),
        ];
        let attributes = super::uri::PLACE_ATTRIBUTES
            .into_iter()
            .zip(values.map(unpadded))
            .collect();
        Ok((
            Self {
                attributes,
                identity: library::identity(&token),
                slot,
                flags: token.flags,
            },
            reader,
        ))
    }

    /// One of the attributes of a URI, such as `token` or `serial`, fit to print.
    pub fn text(&self, name: &str) -> String {
        let found = self.attributes.iter().find(|(own, _)| *own == name);
        found.map(|(_, value)| printable(value)).unwrap_or_default()
    }

    /// The state of its PIN.
    pub fn tries(&self) -> Tries {
        Tries::of(self.flags)
    }

    /// Whether it still has the PIN that it came with.
    pub fn has_factory_pin(&self) -> bool {
        self.flags & CKF_USER_PIN_TO_BE_CHANGED != 0
    }

    /// A URI that names it by its serial number, which survives a new label and another slot.
    pub fn uri(&self) -> Uri {
        let has_serial = !self.text("serial").is_empty();
        let names = if has_serial {
            ["model", "serial"]
        } else {
            ["token", "model"]
        };
        let mut uri = Uri::default();
        uri.place = self.attributes.clone();
        uri.place.retain(|(name, _)| names.contains(name));
        uri
    }
}

/// A token's text, without what could steer a terminal.
pub fn printable(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).replace(char::is_control, "\u{fffd}")
}

/// The tokens that are in their slots and can be read.
fn present(state: &mut State, row: usize) -> Result<Vec<Description>> {
    let (library, mut tokens) = (state.start(row)?, Vec::new());
    // A reader may hold a card that this library does not serve.
    for (token, slot) in library
        .slots()?
        .into_iter()
        .flat_map(|slot| Description::read(library, slot))
    {
        state.libraries[row].has_hardware |= slot.flags & (CKF_HW_SLOT | CKF_REMOVABLE_DEVICE) != 0;
        // SoftHSM always shows one blank token more.
        if token.flags & (CKF_TOKEN_INITIALIZED | CKF_USER_PIN_INITIALIZED) != 0 {
            tokens.push(token);
        }
    }
    Ok(tokens)
}

/// Where a PIN comes from when the URI has none.
pub trait PinPrompt {
    /// Asks for the PIN of a token.
    fn ask(&mut self, token: &Description) -> Result<Secret>;

    /// Whether a person will type it, having been told if this is the last try.
    fn is_attended(&self) -> bool {
        false
    }
}

/// A token. Its session and login last as long as any value that stands for it.
pub struct Token {
    row: usize,
    /// What it said when it was found.
    pub description: Description,
}

/// A token's session, for the length of some work under the lock.
pub(super) struct Link<'a> {
    pub session: Session,
    /// Handles of objects are good as long as this stays the same.
    pub number: u64,
    pins: &'a mut Pins,
    target: Target<'a>,
    /// Whether a signature is left open, for want of its PIN.
    is_signing: bool,
}

impl Link<'_> {
    /// Gives the PIN for the one signature that has been begun.
    pub fn confirm(&mut self) -> Result<()> {
        let confirmed = self.pins.repeat(&self.target, CKU_CONTEXT_SPECIFIC);
        confirmed.inspect_err(|_| self.is_signing = true)
    }
}

impl Token {
    /// The tokens of the library `module` that `uri` matches.
    pub fn all(module: Option<&str>, uri: &Uri) -> Result<Vec<Self>> {
        let module = module.ok_or_else(|| {
            Reason::Setting.because(
                "pkcs11_module is not set: name the token vendor's library in gostrs's section \
                 of openssl.cnf, or in GOSTRS_PKCS11_MODULE",
            )
        })?;
        process::with(|state| {
            let library = state.load(module)?;
            let mut found = present(state, library)?;
            found.retain(|token| {
                uri.place
                    .iter()
                    .all(|wanted| token.attributes.contains(wanted))
            });
            Ok(found
                .into_iter()
                .map(|token| Self::new(state, library, token))
                .collect())
        })
    }

    /// The same, but at least one.
    pub fn some(module: Option<&str>, uri: &Uri) -> Result<Vec<Self>> {
        let found = Self::all(module, uri)?;
        if !found.is_empty() {
            return Ok(found);
        }
        Err(
            Reason::Token.because(match Self::all(module, &Uri::default())? {
                others if others.is_empty() => "no token is plugged in".into(),
                others => format!(
                    "no token matches {uri}; plugged in: {}",
                    Self::names(&others)
                ),
            }),
        )
    }

    /// The only one of `tokens`. A PIN is never tried on several.
    pub fn only(mut tokens: Vec<Self>) -> Result<Self> {
        let names = Self::names(&tokens);
        tokens.pop().filter(|_| tokens.is_empty()).ok_or_else(|| {
            Reason::Token.because(format_args!("several tokens match; choose one of: {names}"))
        })
    }

    fn names(tokens: &[Self]) -> String {
        let name = |Self { description, .. }: &Self| {
            format!("'{}' ({})", description.text("token"), description.uri())
        };
        tokens.iter().map(name).collect::<Vec<_>>().join(", ")
    }

    fn new(state: &mut State, library: usize, description: Description) -> Self {
        let identity = &description.identity;
        let is_it = |known: &Known| known.library == library && known.identity == *identity;
        let row = state.tokens.iter().position(is_it).unwrap_or_else(|| {
            let (identity, pins) = (identity.clone(), Pins::default());
            state.tokens.push(Known {
                library,
                identity,
                session: None,
                pins,
                users: 0,
            });
            state.tokens.len() - 1
        });
        state.tokens[row].users += 1;
        Self { row, description }
    }

    /// Its label, for messages.
    pub fn name(&self) -> String {
        format!("the token '{}'", self.description.text("token"))
    }

    /// Whether it may hide objects until a login. Any token with a PIN may, whether or not it
    /// says so.
    pub fn needs_login(&self) -> bool {
        self.says_login_is_required() || self.description.flags & CKF_USER_PIN_INITIALIZED != 0
    }

    pub(super) fn says_login_is_required(&self) -> bool {
        self.description.flags & CKF_LOGIN_REQUIRED != 0
    }

    /// Logs in with the PIN of `uri`, or else the one that `prompt` gives.
    pub fn log_in(&self, uri: &Uri, prompt: &mut dyn PinPrompt) -> Result<()> {
        if !self.needs_login() {
            return Ok(());
        }
        let attended = prompt.is_attended() && !uri.has_pin();
        // Nobody is asked for a PIN that would not be sent.
        if !self.connected(|link| Ok(link.session.is_logged_in()?))? {
            self.description
                .tries()
                .permit(attended)
                .map_err(|error| self.located(error))?;
        }
        let pin = uri.pin().unwrap_or_else(|| prompt.ask(&self.description));
        let pin = pin.map_err(|error| self.located(error))?;
        // The count may have fallen while the person typed, unwarned.
        let last_try_allowed = attended && self.description.tries() == Tries::Last;
        self.connected(|link| link.pins.offer(&link.target, pin, last_try_allowed))
    }

    /// Does work, logged in if the token ever was. The work is done a second time only if the
    /// session or the login was lost during the first, as when the token was pulled out and put back.
    pub(super) fn run<T>(&self, mut work: impl FnMut(&mut Link) -> Work<T>) -> Result<T> {
        let mut was_lost = false;
        let first = self.run_once(|link| {
            let result = work(link);
            was_lost = matches!(result, Err(Fault::Call(failure)) if failure.is_lost());
            result
        });
        if was_lost { self.run_once(work) } else { first }
    }

    /// Does work once, logged in if the token ever was.
    pub(super) fn run_once<T>(&self, work: impl FnOnce(&mut Link) -> Work<T>) -> Result<T> {
        self.connected(|link| {
            if !link.session.is_logged_in()? {
                link.pins.repeat(&link.target, CKU_USER)?;
            }
            Ok(work(link)?)
        })
    }

    fn connected<T>(&self, work: impl FnOnce(&mut Link) -> Result<T>) -> Result<T> {
        let result = process::with(|state| {
            let (session, number) = self.connect(state)?;
            let known = &mut state.tokens[self.row];
            let file = &state.libraries[known.library].file;
            let (pins, identity) = (&mut known.pins, &known.identity);
            let target = Target {
                session,
                identity,
                file,
            };
            let mut link = Link {
                session,
                number,
                pins,
                target,
                is_signing: false,
            };
            let result = work(&mut link);
            // A failed call may have left an operation open.
            if result
                .as_ref()
                .is_err_and(|error| error.reason == Reason::Token)
                || link.is_signing
            {
                known.session = None;
                session.close();
            }
            result
        });
        result.map_err(|error| self.located(error))
    }

    fn connect(&self, state: &mut State) -> Result<(Session, u64)> {
        let known = &mut state.tokens[self.row];
        if let Some((session, number)) = known.session.take() {
            // Asking the token who it is takes time, so that waits for a PIN to be due.
            let is_ours = || {
                session
                    .token_if(&known.identity)
                    .map(|token| token.is_some())
            };
            match session
                .is_logged_in()
                .and_then(|yes| if yes { Ok(true) } else { is_ours() })
            {
                Ok(true) => return Ok(*known.session.insert((session, number))),
                Ok(false) => {}
                Err(_) => session.close(),
            }
        }
        let (row, identity) = (known.library, known.identity.clone());
        let mut found = present(state, row)?;
        found.retain(|token| token.identity == identity);
        let [token] = &found[..] else {
            return Err(Reason::Token.because(match found.len() {
                0 => "it has been removed",
                _ => "another token has the same label, model and serial number; take one out",
            }));
        };
        let session = state.libraries[row].library.open(token.slot, false)?;
        // The handle may be that of a session which ended with another token's removal.
        for other in state.tokens.iter_mut().filter(|other| other.library == row) {
            other
                .session
                .take_if(|(old, _)| old.handle == session.handle);
        }
        state.sessions_opened += 1;
        Ok(*state.tokens[self.row]
            .session
            .insert((session, state.sessions_opened)))
    }

    pub(super) fn located(&self, error: Error) -> Error {
        error
            .reason
            .because(format_args!("{}: {}", self.name(), error.detail))
    }
}

impl Drop for Token {
    fn drop(&mut self) {
        // After `exit` has closed the library, there is nothing left to close.
        _ = process::with(|state| {
            let known = &mut state.tokens[self.row];
            known.users -= 1;
            if known.users == 0 {
                known.pins.end_login();
                known.session.take().inspect(|(session, _)| session.close());
            }
            Ok(())
        });
    }
}
