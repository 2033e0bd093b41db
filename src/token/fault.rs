//! What a token's answer means, and so whether to repeat a request, reword it or give up.

use crate::ops::{Error, Reason};
use cryptoki_sys::*;

/// A call to the library that failed.
#[derive(Clone, Copy, Debug)]
pub struct Failure {
    pub function: &'static str,
    pub code: CK_RV,
}

/// The result of one call.
pub type Call<T> = Result<T, Failure>;

impl Failure {
    /// Whether the session or the login has ended, so that a new one may succeed. The handles of
    /// private objects end with the login.
    pub fn is_lost(self) -> bool {
        matches!(
            self.code,
            CKR_CRYPTOKI_NOT_INITIALIZED
                | CKR_DEVICE_REMOVED
                | CKR_TOKEN_NOT_PRESENT
                | CKR_SESSION_CLOSED
                | CKR_SESSION_HANDLE_INVALID
                | CKR_USER_NOT_LOGGED_IN
                | CKR_KEY_HANDLE_INVALID
                | CKR_OBJECT_HANDLE_INVALID
        )
    }

    /// Whether the token does not take a template or a mechanism in this form. It has then done
    /// nothing, and another form may be sent.
    pub fn is_refusal(self) -> bool {
        matches!(
            self.code,
            CKR_ARGUMENTS_BAD
                | CKR_ATTRIBUTE_READ_ONLY
                | CKR_ATTRIBUTE_TYPE_INVALID
                | CKR_ATTRIBUTE_VALUE_INVALID
                | CKR_TEMPLATE_INCOMPLETE
                | CKR_TEMPLATE_INCONSISTENT
                | CKR_MECHANISM_INVALID
                | CKR_MECHANISM_PARAM_INVALID
                | CKR_FUNCTION_NOT_SUPPORTED
                | CKR_KEY_TYPE_INCONSISTENT
                | CKR_KEY_SIZE_RANGE
                | CKR_DATA_INVALID
                | CKR_DATA_LEN_RANGE
                // A Rutoken says this of parameters whose layout it does not expect.
                | CKR_PUBLIC_KEY_INVALID
        )
    }

    /// Whether the holder has said no, as on a token with a button.
    pub fn is_declined(self) -> bool {
        matches!(
            self.code,
            CKR_FUNCTION_REJECTED | CKR_FUNCTION_CANCELED | CKR_CANCEL
        )
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        let Failure { function, code } = failure;
        let meaning = match code {
            _ if failure.is_declined() => "its holder has declined",
            CKR_TOKEN_NOT_PRESENT | CKR_DEVICE_REMOVED => "the token has been removed",
            CKR_TOKEN_NOT_RECOGNIZED => "the library does not know this token",
            CKR_TOKEN_WRITE_PROTECTED | CKR_SESSION_READ_ONLY => "the token is write-protected",
            CKR_DEVICE_MEMORY => "the token is full",
            CKR_DEVICE_ERROR => "the device has failed",
            CKR_SESSION_HANDLE_INVALID | CKR_SESSION_CLOSED => "the session has ended",
            CKR_USER_NOT_LOGGED_IN => "the login has ended",
            CKR_USER_PIN_NOT_INITIALIZED => "the token has no user PIN yet",
            CKR_PIN_EXPIRED => "the PIN must be changed first",
            CKR_MECHANISM_INVALID | CKR_FUNCTION_NOT_SUPPORTED => "the token cannot do that",
            CKR_MECHANISM_PARAM_INVALID => "the token does not take the mechanism's parameters",
            CKR_KEY_FUNCTION_NOT_PERMITTED => "the key's attributes forbid that",
            CKR_DOMAIN_PARAMS_INVALID | CKR_CURVE_NOT_SUPPORTED => "the token lacks that curve",
            CKR_ATTRIBUTE_VALUE_INVALID | CKR_TEMPLATE_INCONSISTENT => {
                "the token does not take such an object"
            }
            _ => "the library reports an error",
        };
        Reason::Token.because(format_args!("{meaning} ({function} gives {code:#x})"))
    }
}

/// Why some work on a token failed. It keeps the token's code, which an [`Error`] has only as text.
pub enum Fault {
    Call(Failure),
    Other(Error),
}

/// The result of work that takes several calls.
pub type Work<T> = Result<T, Fault>;

impl From<Failure> for Fault {
    fn from(failure: Failure) -> Self {
        Self::Call(failure)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Call(failure) => failure.into(),
            Fault::Other(error) => error,
        }
    }
}

/// Sends a request in its `first` form, and in each of the `others` while the token refuses it.
pub fn first_taken<Form: Copy, T>(
    first: Form,
    others: &[Form],
    send: impl Fn(Form) -> Call<T>,
) -> Call<T> {
    others
        .iter()
        .fold(send(first), |result, form| match result {
            Err(failure) if failure.is_refusal() => send(*form),
            result => result,
        })
}
