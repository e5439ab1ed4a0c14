//! The few calls of the GSS-API (RFC 2744) that a client needs. An error is the library's own text.
//!
//! The library is loaded when it is first used. The crates that bind it link to it, so a program with
//! one of them would not start on a node that lacks it.

#![allow(unsafe_code, reason = "it calls a C library")]

use std::ffi::{CString, c_char, c_int, c_void};
use std::ptr::{null, null_mut};
use std::sync::LazyLock;

use libloading::Library;

type Result<T> = std::result::Result<T, String>;
/// A name, a credential or a context, which only the library can look into.
type Handle = *mut c_void;

const LIBRARY: &str = "libgssapi_krb5.so.2";
const COMPLETE: u32 = 0;
/// The bits of a status that tell of an error.
const ERROR_BITS: u32 = 0xffff_0000;
const GENERAL_CODE: c_int = 1;
const MECHANISM_CODE: c_int = 2;
const FOR_INITIATING: c_int = 1;
/// The server proves who it is (2), messages keep their order (8), and can be encrypted (16) and signed (32).
const CONTEXT_FLAGS: u32 = 2 | 8 | 16 | 32;
/// The object identifiers below 1.2.840.113554.1.2: Kerberos (2), and two kinds of name (2.1 and 1.4).
const KERBEROS: &[u8] = b"\x2a\x86\x48\x86\xf7\x12\x01\x02\x02";
const PRINCIPAL_NAME: &[u8] = b"\x2a\x86\x48\x86\xf7\x12\x01\x02\x02\x01";
const HOST_SERVICE_NAME: &[u8] = b"\x2a\x86\x48\x86\xf7\x12\x01\x02\x01\x04";

#[repr(C)]
struct Buffer {
    length: usize,
    bytes: *const u8,
}

#[repr(C)]
struct Oid {
    length: u32,
    bytes: *const u8,
}

/// A list of object identifiers, or of the keys and values that say where credentials are.
#[repr(C)]
struct List<Count, Item> {
    count: Count,
    items: *const Item,
}

type Store = List<u32, [*const c_char; 2]>;

/// Declares the functions by their C names. Each takes a place for a minor status first.
macro_rules! functions {
    ($($name:ident($($argument:ty),*);)*) => {
        struct Functions {
            $($name: unsafe extern "C" fn(*mut u32, $($argument),*) -> u32,)*
            _library: Library,
        }

        fn open() -> std::result::Result<Functions, libloading::Error> {
            // SAFETY: the library runs nothing harmful as it loads, and has these signatures.
            unsafe {
                let library = Library::new(LIBRARY)?;
                Ok(Functions { $($name: *library.get(stringify!($name))?,)* _library: library })
            }
        }
    };
}

functions! {
    gss_acquire_cred_from(
        Handle, u32, *const List<usize, Oid>, c_int, *const Store, *mut Handle, Handle, *mut u32
    );
    gss_delete_sec_context(*mut Handle, *mut Buffer);
    gss_display_name(Handle, *mut Buffer, Handle);
    gss_display_status(u32, c_int, *const Oid, *mut u32, *mut Buffer);
    gss_import_name(*const Buffer, *const Oid, *mut Handle);
    gss_init_sec_context(
        Handle, *mut Handle, Handle, *const Oid, u32, u32, Handle, *const Buffer, Handle, *mut Buffer,
        *mut u32, *mut u32
    );
    gss_inquire_cred(Handle, *mut Handle, *mut u32, *mut c_int, Handle);
    gss_release_buffer(*mut Buffer);
    gss_release_cred(*mut Handle);
    gss_release_name(*mut Handle);
    gss_unwrap(Handle, *const Buffer, *mut Buffer, *mut c_int, *mut u32);
    gss_wrap(Handle, c_int, u32, *const Buffer, *mut c_int, *mut Buffer);
}

static FUNCTIONS: LazyLock<Option<Functions>> = LazyLock::new(|| open().ok());

fn functions() -> Result<&'static Functions> {
    let missing =
        || format!("Kerberos needs the library {LIBRARY}; install libgssapi-krb5-2 or krb5-libs");
    FUNCTIONS.as_ref().ok_or_else(missing)
}

pub(super) fn load() -> Result<()> {
    functions().map(drop)
}

/// Calls a function, and gives its status unless that is an error.
macro_rules! call {
    ($name:ident($($argument:expr),*)) => {
        functions().and_then(|functions| {
            let mut minor = 0;
            // SAFETY: each pointer is null where the RFC allows that, or leads to a value that
            // outlives the call. Each handle is the library's own, and has not been released.
            let major = unsafe { (functions.$name)(&mut minor, $($argument),*) };
            if major & ERROR_BITS == 0 { Ok(major) } else { Err(describe(functions, major, minor)) }
        })
    };
}

/// Kerberos' own status says more than the general one, if there is one.
fn describe(functions: &Functions, major: u32, minor: u32) -> String {
    let text_of = |status, kind| {
        let mut text = Buffer::of(&[]);
        // SAFETY: all pointers lead to locals.
        unsafe { (functions.gss_display_status)(&mut 0, status, kind, null(), &mut 0, &mut text) };
        String::from_utf8_lossy(&text.take()).trim_end_matches('\0').to_owned()
    };
    let own = text_of(minor, MECHANISM_CODE);
    let says_nothing = minor == 0 || ["", "Success", "Unknown error"].contains(&own.as_str());
    if says_nothing { text_of(major, GENERAL_CODE) } else { own }
}

impl Buffer {
    /// It must not outlive `bytes`. An empty one can take the library's output.
    fn of(bytes: &[u8]) -> Self {
        Self { length: bytes.len(), bytes: if bytes.is_empty() { null() } else { bytes.as_ptr() } }
    }

    /// The bytes of one that the library has filled, which is then released.
    fn take(mut self) -> Vec<u8> {
        let (false, Ok(functions)) = (self.bytes.is_null(), functions()) else { return Vec::new() };
        // SAFETY: the library has made this many bytes, and they are copied before their release.
        unsafe {
            let bytes = std::slice::from_raw_parts(self.bytes, self.length).to_vec();
            (functions.gss_release_buffer)(&mut 0, &mut self);
            bytes
        }
    }
}

impl Oid {
    fn of(bytes: &'static [u8]) -> Self {
        Self { length: bytes.len() as u32, bytes: bytes.as_ptr() }
    }
}

pub(super) enum NameType {
    Principal,
    ServiceOnHost,
}

pub(super) struct Name(Handle);

impl Name {
    pub fn import(text: &str, kind: NameType) -> Result<Self> {
        let kind = Oid::of(match kind {
            NameType::Principal => PRINCIPAL_NAME,
            NameType::ServiceOnHost => HOST_SERVICE_NAME,
        });
        let mut name = Self(null_mut());
        call!(gss_import_name(&Buffer::of(text.as_bytes()), &kind, &mut name.0))?;
        Ok(name)
    }
}

impl Drop for Name {
    fn drop(&mut self) {
        call!(gss_release_name(&mut self.0)).ok();
    }
}

pub(super) struct Credential(Handle);

impl Credential {
    /// With no name and an empty `store`, it is the user's own.
    pub fn acquire(name: Option<&Name>, store: &[(&str, &str)]) -> Result<Self> {
        let text = |text: &str| CString::new(text).map_err(|error| error.to_string());
        let texts = store.iter().map(|(key, value)| Ok([text(key)?, text(value)?]));
        let texts = texts.collect::<Result<Vec<_>>>()?;
        let pairs: Vec<_> =
            texts.iter().map(|[key, value]| [key.as_ptr(), value.as_ptr()]).collect();
        let store = Store { count: pairs.len() as u32, items: pairs.as_ptr() };
        let store = if pairs.is_empty() { null() } else { &raw const store };
        let kerberos = Oid::of(KERBEROS);
        let mechanisms = List { count: 1, items: &kerberos };
        let name = name.map_or(null_mut(), |name| name.0);
        let mut credential = Self(null_mut());
        let mut seconds_left = 0;
        call!(gss_acquire_cred_from(
            name,
            0,
            &mechanisms,
            FOR_INITIATING,
            store,
            &mut credential.0,
            null_mut(),
            &mut seconds_left
        ))?;
        if seconds_left == 0 { Err("it has expired".into()) } else { Ok(credential) }
    }

    pub fn principal(&self) -> Result<String> {
        let mut name = Name(null_mut());
        call!(gss_inquire_cred(self.0, &mut name.0, null_mut(), null_mut(), null_mut()))?;
        let mut text = Buffer::of(&[]);
        call!(gss_display_name(name.0, &mut text, null_mut()))?;
        Ok(String::from_utf8_lossy(&text.take()).into())
    }
}

impl Drop for Credential {
    fn drop(&mut self) {
        call!(gss_release_cred(&mut self.0)).ok();
    }
}

pub(super) struct Context {
    handle: Handle,
    credential: Credential,
    target: Name,
    is_established: bool,
}

// SAFETY: a handle may be used from any thread, by one at a time. Only `&mut self` reaches these.
unsafe impl Send for Context {}
// SAFETY: as above.
unsafe impl Sync for Context {}

impl Context {
    pub fn new(credential: Credential, target: Name) -> Self {
        Self { handle: null_mut(), credential, target, is_established: false }
    }

    pub fn is_established(&self) -> bool {
        self.is_established
    }

    /// Takes the server's last message, and gives the next for it.
    pub fn step(&mut self, input: &[u8]) -> Result<Vec<u8>> {
        let mut output = Buffer::of(&[]);
        let status = call!(gss_init_sec_context(
            self.credential.0,
            &mut self.handle,
            self.target.0,
            &Oid::of(KERBEROS),
            CONTEXT_FLAGS,
            0,
            null_mut(),
            &Buffer::of(input),
            null_mut(),
            &mut output,
            null_mut(),
            null_mut()
        ));
        let output = output.take();
        self.is_established = status? == COMPLETE;
        Ok(output)
    }

    pub fn wrap(&mut self, message: &[u8], encrypts: bool) -> Result<Vec<u8>> {
        let mut output = Buffer::of(&[]);
        let input = Buffer::of(message);
        call!(gss_wrap(self.handle, encrypts.into(), 0, &input, null_mut(), &mut output))?;
        Ok(output.take())
    }

    pub fn unwrap(&mut self, message: &[u8]) -> Result<Vec<u8>> {
        let mut output = Buffer::of(&[]);
        let input = Buffer::of(message);
        let status = call!(gss_unwrap(self.handle, &input, &mut output, null_mut(), null_mut()))?;
        let output = output.take();
        if status == COMPLETE { Ok(output) } else { Err("a message is out of order".into()) }
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        call!(gss_delete_sec_context(&mut self.handle, null_mut())).ok();
    }
}
