//! The vendor's library, each of its calls wrapped once. The callers hold the process's lock.

use super::fault::{Call, Failure, Work};
use crate::ops::{Reason, Result, Secret};
use cryptoki_sys::*;
use std::ffi::{CStr, CString, OsStr, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::ptr;

/// The most slots, mechanisms, or objects of one class.
pub const MAX_ITEMS: usize = 10_000;

/// The most bytes in an attribute.
const MAX_ATTRIBUTE: usize = 1 << 20;

/// A token's label, manufacturer, model and serial number, which tell it from every other in
/// whichever slot.
pub type Identity = [Vec<u8>; 4];

pub fn identity(token: &CK_TOKEN_INFO) -> Identity {
    let (label, maker) = (&token.label, &token.manufacturerID);
    [&label[..], maker, &token.model, &token.serialNumber].map(unpadded)
}

/// A text field of PKCS#11, without what fills it up.
pub fn unpadded(text: &[u8]) -> Vec<u8> {
    let text = text.split(|byte| *byte == 0).next().unwrap_or_default();
    text.trim_ascii_end().to_vec()
}

/// Calls a function of the library. The caller vouches for the arguments.
macro_rules! call {
    ($library:expr, $function:ident($($argument:expr),*)) => {{
        let code = match $library.functions.$function {
            Some(function) => function($($argument),*),
            None => CKR_FUNCTION_NOT_SUPPORTED,
        };
        let function = stringify!($function);
        if code == CKR_OK { Ok(()) } else { Err(Failure { function, code }) }
    }};
}

/// A library that is loaded, and never unloaded: it may have threads and exit handlers.
#[derive(Clone, Copy)]
pub struct Library {
    functions: &'static CK_FUNCTION_LIST,
}

impl PartialEq for Library {
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self.functions, other.functions)
    }
}

impl Library {
    /// Loads it, and tells which file that was.
    pub fn load(name: &str) -> Result<(Self, PathBuf)> {
        let failed = |cause: &str| Reason::Setting.because(format_args!("pkcs11_module: {cause}"));
        let c_name = CString::new(name).map_err(|_| failed("it holds a NUL"))?;
        // SAFETY: the name is a C string, as is what `dlerror` and `dladdr` give. Whoever made the
        // setting vouches for the library, whose one fixed export has this type.
        unsafe {
            let handle = libc::dlopen(c_name.as_ptr(), libc::RTLD_NOW | libc::RTLD_LOCAL);
            if handle.is_null() {
                let cause = libc::dlerror().as_ref().map(|text| CStr::from_ptr(text));
                return Err(failed(&cause.unwrap_or_default().to_string_lossy()));
            }
            let symbol = libc::dlsym(handle, c"C_GetFunctionList".as_ptr());
            let get = std::mem::transmute::<*mut c_void, CK_C_GetFunctionList>(symbol);
            let mut list = ptr::null_mut();
            let functions = get.filter(|get| get(&mut list) == CKR_OK);
            let functions = functions.and(list.as_ref());
            let functions =
                functions.ok_or_else(|| failed(&format!("{name} is no PKCS#11 library")))?;
            let mut info: libc::Dl_info = std::mem::zeroed();
            let known = libc::dladdr(symbol, &mut info) != 0 && !info.dli_fname.is_null();
            let file = if known {
                CStr::from_ptr(info.dli_fname)
            } else {
                &c_name
            };
            let file = PathBuf::from(OsStr::from_bytes(file.to_bytes()));
            Ok((Self { functions }, file.canonicalize().unwrap_or(file)))
        }
    }

    /// Starts it. False if it was running already.
    pub fn initialize(self) -> Call<bool> {
        let mut arguments = CK_C_INITIALIZE_ARGS {
            flags: CKF_OS_LOCKING_OK,
            ..Default::default()
        };
        // SAFETY: the argument is that structure, or NULL.
        let result = unsafe {
            match call!(self, C_Initialize((&raw mut arguments).cast())) {
                // Our own calls never overlap.
                Err(Failure {
                    code: CKR_CANT_LOCK,
                    ..
                }) => call!(self, C_Initialize(ptr::null_mut())),
                result => result,
            }
        };
        match result {
            Err(failure) if failure.code == CKR_CRYPTOKI_ALREADY_INITIALIZED => Ok(false),
            result => result.map(|()| true),
        }
    }

    pub fn finalize(self) {
        // SAFETY: the argument must be NULL.
        _ = unsafe { call!(self, C_Finalize(ptr::null_mut())) };
    }

    pub fn info(self) -> Call<CK_INFO> {
        let mut info = CK_INFO::default();
        // SAFETY: the pointer is to that structure.
        unsafe { call!(self, C_GetInfo(&mut info)) }.map(|()| info)
    }

    /// The slots that have a token in them.
    pub fn slots(self) -> Call<Vec<CK_SLOT_ID>> {
        // SAFETY: `list` passes NULL or room for the count.
        list(|room, count| unsafe { call!(self, C_GetSlotList(CK_TRUE, room, count)) })
    }

    pub fn slot_info(self, slot: CK_SLOT_ID) -> Call<CK_SLOT_INFO> {
        let mut info = CK_SLOT_INFO::default();
        // SAFETY: the pointer is to that structure.
        unsafe { call!(self, C_GetSlotInfo(slot, &mut info)) }.map(|()| info)
    }

    pub fn token_info(self, slot: CK_SLOT_ID) -> Call<CK_TOKEN_INFO> {
        let mut info = CK_TOKEN_INFO::default();
        // SAFETY: the pointer is to that structure.
        unsafe { call!(self, C_GetTokenInfo(slot, &mut info)) }.map(|()| info)
    }

    pub fn mechanisms(self, slot: CK_SLOT_ID) -> Call<Vec<CK_MECHANISM_TYPE>> {
        // SAFETY: `list` passes NULL or room for the count.
        list(|room, count| unsafe { call!(self, C_GetMechanismList(slot, room, count)) })
    }

    pub fn open(self, slot: CK_SLOT_ID, write: bool) -> Call<Session> {
        let flags = CKF_SERIAL_SESSION | if write { CKF_RW_SESSION } else { 0 };
        let (mut handle, none) = (0, ptr::null_mut());
        // SAFETY: there is no callback, and the last pointer is to a handle.
        unsafe { call!(self, C_OpenSession(slot, flags, none, None, &mut handle)) }?;
        Ok(Session {
            library: self,
            slot,
            handle,
        })
    }
}

/// A list whose length is asked first, and may grow meanwhile.
fn list(get: impl Fn(*mut CK_ULONG, &mut CK_ULONG) -> Call<()>) -> Call<Vec<CK_ULONG>> {
    let mut count = 0;
    get(ptr::null_mut(), &mut count)?;
    let mut items = vec![0; (count as usize).min(MAX_ITEMS) + 16];
    count = items.len() as CK_ULONG;
    get(items.as_mut_ptr(), &mut count)?;
    items.truncate(count as usize);
    Ok(items)
}

/// Attributes with their values.
#[derive(Clone, Default)]
pub struct Template(Vec<(CK_ATTRIBUTE_TYPE, Vec<u8>)>);

impl Template {
    pub fn of_class(class: CK_OBJECT_CLASS) -> Self {
        Self::default().number(CKA_CLASS, class)
    }

    pub fn bytes(mut self, attribute: CK_ATTRIBUTE_TYPE, value: &[u8]) -> Self {
        self.0.push((attribute, value.to_vec()));
        self
    }

    pub fn number(self, attribute: CK_ATTRIBUTE_TYPE, value: CK_ULONG) -> Self {
        self.bytes(attribute, &value.to_ne_bytes())
    }

    pub fn flag(self, attribute: CK_ATTRIBUTE_TYPE, value: bool) -> Self {
        self.bytes(attribute, &[value.into()])
    }

    /// As C has them. They point into `self`.
    fn raw(&mut self) -> (Vec<CK_ATTRIBUTE>, CK_ULONG) {
        let raw = self.0.iter_mut().map(|(type_, value)| CK_ATTRIBUTE {
            type_: *type_,
            pValue: value.as_mut_ptr().cast(),
            ulValueLen: value.len() as CK_ULONG,
        });
        let raw: Vec<_> = raw.collect();
        let count = raw.len() as CK_ULONG;
        (raw, count)
    }
}

/// How a mechanism of key agreement takes the peer's point and the UKM.
#[derive(Clone, Copy)]
pub enum Layout {
    /// `CK_GOSTR3410_DERIVE_PARAMS`.
    Oasis,
    /// TC26's bytes: the KDF, then each value after its length. The numbers have 32 bits and are
    /// little-endian.
    Flat,
    /// `CK_ECDH1_DERIVE_PARAMS`.
    Ecdh,
}

/// A session. One that has ended gives errors.
#[derive(Clone, Copy)]
pub struct Session {
    pub library: Library,
    pub slot: CK_SLOT_ID,
    pub handle: CK_SESSION_HANDLE,
}

impl Session {
    /// Closing a token's last session ends the login. `C_Logout` would end it for others too.
    pub fn close(self) {
        // SAFETY: there are no pointers.
        _ = unsafe { call!(self.library, C_CloseSession(self.handle)) };
    }

    fn info(self) -> Call<CK_SESSION_INFO> {
        let mut info = CK_SESSION_INFO::default();
        // SAFETY: the pointer is to that structure.
        unsafe { call!(self.library, C_GetSessionInfo(self.handle, &mut info)) }?;
        Ok(info)
    }

    pub fn is_logged_in(self) -> Call<bool> {
        Ok([CKS_RO_USER_FUNCTIONS, CKS_RW_USER_FUNCTIONS].contains(&self.info()?.state))
    }

    /// What its token says, if that is still this one. After a removal, the library may give the
    /// same handle to other code in the process, for another token.
    pub fn token_if(self, wanted: &Identity) -> Call<Option<CK_TOKEN_INFO>> {
        let slot = self.info()?.slotID;
        let token = self.library.token_info(slot)?;
        Ok((slot == self.slot && identity(&token) == *wanted).then_some(token))
    }

    /// Only `pin.rs` calls this.
    pub fn login(self, user: CK_USER_TYPE, pin: &[u8]) -> Call<()> {
        let mut pin = Secret::new(pin.to_vec());
        let (pin, len) = (pin.as_mut_ptr(), pin.len() as CK_ULONG);
        // SAFETY: the pointer and length are a vector's.
        unsafe { call!(self.library, C_Login(self.handle, user, pin, len)) }
    }

    /// The objects of a class that are stored on the token.
    pub fn find(self, class: CK_OBJECT_CLASS) -> Work<Vec<CK_OBJECT_HANDLE>> {
        let mut template = Template::of_class(class).flag(CKA_TOKEN, true);
        let (mut raw, count) = template.raw();
        let (
            Self {
                library, handle, ..
            },
            mut found,
        ) = (self, Vec::new());
        // SAFETY: each pointer goes with its array's length.
        unsafe {
            call!(library, C_FindObjectsInit(handle, raw.as_mut_ptr(), count))?;
            let result = loop {
                let (mut batch, mut count) = ([0; 32], 0);
                let result = call!(
                    library,
                    C_FindObjects(handle, batch.as_mut_ptr(), 32, &mut count)
                );
                if result.is_err() || count == 0 || found.len() > MAX_ITEMS {
                    break result;
                }
                found.extend(batch.iter().take(count as usize));
            };
            result.and(call!(library, C_FindObjectsFinal(handle)))?;
        }
        if found.len() > MAX_ITEMS {
            let text = format_args!("the token has more than {MAX_ITEMS} objects of one class");
            return Err(Reason::Limit.because(text).into());
        }
        Ok(found)
    }

    /// `None` if the object has no such attribute, or keeps it secret.
    pub fn attribute(
        self,
        object: CK_OBJECT_HANDLE,
        type_: CK_ATTRIBUTE_TYPE,
    ) -> Call<Option<Secret>> {
        let get = |room: *mut u8, len: usize| {
            let mut raw = CK_ATTRIBUTE {
                type_,
                pValue: room.cast(),
                ulValueLen: len as CK_ULONG,
            };
            // SAFETY: there is one attribute, with NULL or that much room.
            match unsafe {
                call!(
                    self.library,
                    C_GetAttributeValue(self.handle, object, &mut raw, 1)
                )
            } {
                Err(Failure {
                    code: CKR_ATTRIBUTE_TYPE_INVALID | CKR_ATTRIBUTE_SENSITIVE,
                    ..
                }) => Ok(None),
                result => result
                    .map(|()| Some(raw.ulValueLen as usize).filter(|len| *len <= MAX_ATTRIBUTE)),
            }
        };
        let Some(len) = get(ptr::null_mut(), 0)? else {
            return Ok(None);
        };
        let mut value = Secret::new(vec![0; len]);
        Ok(get(value.as_mut_ptr(), len)?.map(|len| {
            value.truncate(len);
            value
        }))
    }

    pub fn number(
        self,
        object: CK_OBJECT_HANDLE,
        type_: CK_ATTRIBUTE_TYPE,
    ) -> Call<Option<CK_ULONG>> {
        let value = self.attribute(object, type_)?;
        Ok(value.and_then(|bytes| bytes[..].try_into().ok().map(CK_ULONG::from_ne_bytes)))
    }

    pub fn flag(self, object: CK_OBJECT_HANDLE, type_: CK_ATTRIBUTE_TYPE) -> Call<Option<bool>> {
        let value = self.attribute(object, type_)?;
        Ok(value.map(|bytes| bytes.iter().any(|byte| *byte != 0)))
    }

    pub fn begin_signing(self, mechanism: CK_MECHANISM_TYPE, key: CK_OBJECT_HANDLE) -> Call<()> {
        let mut mechanism = CK_MECHANISM {
            mechanism,
            ..Default::default()
        };
        // SAFETY: the mechanism has no parameter.
        unsafe { call!(self.library, C_SignInit(self.handle, &mut mechanism, key)) }
    }

    pub fn sign(self, digest: &[u8]) -> Call<Vec<u8>> {
        // More room than any signature takes, since too little would leave the operation open.
        let (mut digest, mut signature) = (digest.to_vec(), vec![0; 256]);
        let (digest, digest_len) = (digest.as_mut_ptr(), digest.len() as CK_ULONG);
        let (room, mut len) = (signature.as_mut_ptr(), signature.len() as CK_ULONG);
        // SAFETY: each pointer and length are a vector's.
        unsafe {
            call!(
                self.library,
                C_Sign(self.handle, digest, digest_len, room, &mut len)
            )
        }?;
        signature.truncate(len as usize);
        Ok(signature)
    }

    /// Derives a key as an object of the session, reads it if that is allowed, and destroys it.
    pub fn derive(
        self,
        (mechanism, layout): (CK_MECHANISM_TYPE, Layout),
        key: CK_OBJECT_HANDLE,
        (point, ukm): (&[u8], &[u8]),
        mut template: Template,
    ) -> Call<Option<Secret>> {
        let le = |number: usize| (number as u32).to_le_bytes();
        let mut flat = [
            &le(CKD_NULL as usize),
            &le(point.len()),
            point,
            &le(ukm.len()),
            ukm,
        ]
        .concat();
        let (mut point, mut ukm) = (point.to_vec(), ukm.to_vec());
        let (point, point_len) = (point.as_mut_ptr(), point.len() as CK_ULONG);
        let (ukm, ukm_len) = (ukm.as_mut_ptr(), ukm.len() as CK_ULONG);
        let mut oasis = CK_GOSTR3410_DERIVE_PARAMS {
            kdf: CKD_NULL,
            pPublicData: point,
            ulPublicDataLen: point_len,
            pUKM: ukm,
            ulUKMLen: ukm_len,
        };
        let mut ecdh = CK_ECDH1_DERIVE_PARAMS {
            kdf: CKD_NULL,
            ulSharedDataLen: ukm_len,
            pSharedData: ukm,
            ulPublicDataLen: point_len,
            pPublicData: point,
        };
        let (parameter, len): (*mut c_void, _) = match layout {
            Layout::Oasis => ((&raw mut oasis).cast(), size_of_val(&oasis)),
            Layout::Flat => (flat.as_mut_ptr().cast(), flat.len()),
            Layout::Ecdh => ((&raw mut ecdh).cast(), size_of_val(&ecdh)),
        };
        let mut mechanism = CK_MECHANISM {
            mechanism,
            pParameter: parameter,
            ulParameterLen: len as CK_ULONG,
        };
        let (
            Self {
                library, handle, ..
            },
            mut derived,
        ) = (self, 0);
        let (mut raw, count) = template.raw();
        // SAFETY: every pointer goes with its length, and leads to a local that is still alive.
        unsafe {
            call!(
                library,
                C_DeriveKey(
                    handle,
                    &mut mechanism,
                    key,
                    raw.as_mut_ptr(),
                    count,
                    &mut derived
                )
            )?;
            let value = self.attribute(derived, CKA_VALUE);
            // It goes with the session in any case.
            _ = call!(library, C_DestroyObject(handle, derived));
            value
        }
    }

    /// Gives the public and the private key.
    pub fn generate(
        self,
        mechanism: CK_MECHANISM_TYPE,
        mut public: Template,
        mut private: Template,
    ) -> Call<[CK_OBJECT_HANDLE; 2]> {
        let mut mechanism = CK_MECHANISM {
            mechanism,
            ..Default::default()
        };
        let (mut public, public_count) = public.raw();
        let (mut private, private_count) = private.raw();
        let mut pair = [0; 2];
        let [first, second] = &mut pair;
        // SAFETY: the mechanism has no parameter, and each array goes with its length.
        unsafe {
            call!(
                self.library,
                C_GenerateKeyPair(
                    self.handle,
                    &mut mechanism,
                    public.as_mut_ptr(),
                    public_count,
                    private.as_mut_ptr(),
                    private_count,
                    first,
                    second
                )
            )
        }?;
        Ok(pair)
    }

    pub fn create(self, mut template: Template) -> Call<()> {
        let (mut raw, count) = template.raw();
        // SAFETY: the array goes with its length.
        unsafe {
            call!(
                self.library,
                C_CreateObject(self.handle, raw.as_mut_ptr(), count, &mut 0)
            )
        }
    }
}
