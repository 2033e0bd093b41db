//! Programs with a libcrypto of their own, and programs whose stack cannot be read.

use super::{LEVELS, program, with_party};
use crate::support::*;

/// Without this table, the unwinder finds no function of the program or of its static libraries.
const BLIND: &str = "-Wl,--no-eh-frame-hdr";

/// Links `linked.c` with the static libcrypto of the OpenSSL under test, and exports that.
fn link(dir: &Scratch, options: &str) -> String {
    let host = std::env::var_os("GOSTRS_TEST_HOST").map(|host| package_root().join(host));
    let cc = host_program("cc");
    let mut command = (dir.tool(cc, options).words("-rdynamic -pthread -o static"))
        .arg(package_root().join("tests/openssl/hosting/linked.c"));
    command = match host.and_then(|host| host.join("lib/libcrypto.so").read_link().ok()) {
        None => command.arg("-l:libcrypto.a"),
        Some(shared) => {
            let files = ["libcrypto.a", "libz.so.1", "libzstd.so.1", "libc.so.6"];
            let files = files.map(|name| shared.with_file_name(name));
            command.args(files.iter().filter(|file| file.exists()))
        }
    };
    command.ok();
    dir.path("static").display().to_string()
}

/// An envelope whose text was changed and whose MAC was dropped, and the same labelled as signed.
fn forgeries(sound: &Node) -> [Node; 2] {
    let stripped = sound
        .changed(&[1, 0, 2, 2], |content| content.bytes[4] ^= 8)
        .changed(&[1, 0], |envelope| drop(envelope.children.pop()));
    let digest = Node::sequence([Node::oid("2.16.840.1.101.3.4.2.1")]);
    let set = |children| Node {
        children,
        ..stripped.at(&[1, 0, 1]).clone()
    };
    let also_signed = stripped
        .with(&[0], Node::oid("1.2.840.113549.1.7.4"))
        .changed(&[1, 0], |envelope| {
            envelope.children.insert(2, set(vec![digest]));
            envelope.children.push(set(vec![]));
        });
    [stripped, also_signed]
}

#[test]
fn no_reader_gets_a_byte_of_a_message_without_its_mac() {
    require!(Feature::OmacInCms);
    let dir = with_party();
    // It is long enough to fill the buffers of a cipher BIO many times.
    dir.write("text", "pay 100 ".repeat(2000));
    let words = "cms -encrypt -binary -kuznyechik-ctr-acpkm-omac -in text -outform DER a.crt";
    let sound = Node::parse(&dir.openssl(Side::Bridge, words).ok().stdout);
    let [stripped, also_signed] = forgeries(&sound);
    let relabelled = stripped
        .with(&[0], Node::oid("1.2.840.113549.1.9.16.1.23"))
        .changed(&[1, 0], |own| own.children.push(Node::octets([0; 16])));
    for options in ["", BLIND] {
        let binary = link(&dir, options);
        let write = dir.program(Side::Bridge, &binary, "write_message encrypted_data");
        let encrypted_data = Node::parse(&write.env("GOSTRS_UNCHECKED_MAC", "allow").ok().stdout);
        let read = |side, reader: &str, message: &Node| {
            dir.write("message.der", message.der());
            dir.program(side, &binary, reader)
        };
        (read(Side::Bridge, "read_cms", &sound).ok()).gives(dir.read("text"));
        for side in Side::OURS {
            for message in [&stripped, &relabelled, &encrypted_data] {
                read(side, "read_cms", message).fails().gives("");
            }
            for message in [&sound, &stripped, &also_signed] {
                read(side, "read_pkcs7", message).fails().gives("");
                let streamed = read(side, "stream_pkcs7", message).fails();
                streamed.gives("");
            }
        }
        // The program takes errors on the queue for a failure. Here OpenSSL itself must report one.
        read(Side::Bridge, "read_pkcs7", &stripped).fails_naming(": failed");
        let signed = read(Side::Light, "read_pkcs7", &also_signed);
        signed.fails_naming(": failed");
        let allowed = read(Side::Bridge, "read_pkcs7", &stripped);
        (allowed.env("GOSTRS_UNCHECKED_MAC", "allow").ok()).says("pay 900");
    }
}

#[test]
fn a_static_program_writes_no_message_without_its_mac() {
    require!(Feature::OmacInCms);
    let dir = with_party();
    for options in ["", "-no-pie -fno-pie"] {
        let binary = link(&dir, options);
        let write = |kind| dir.program(Side::Bridge, &binary, format!("write_message {kind}"));
        for kind in ["pkcs7", "encrypted_data", "encrypted_data stream"] {
            write(kind).fails_naming("unchecked_mac = allow");
        }
        write("envelope").ok();
        write("envelope stream").ok();
    }
}

#[test]
fn the_provider_says_whether_it_can_read_the_stack() {
    let dir = Scratch::new();
    let ask = |binary: String| dir.program(Side::Bridge, &binary, "stack").ok();
    ask(program(&dir, "linked")).gives("readable");
    ask(link(&dir, "")).gives("readable");
    ask(link(&dir, BLIND)).gives("unreadable");
}

/// The copy of libcrypto is as `musl-gcc` would link it.
#[test]
#[peers]
fn the_doctor_says_when_the_stack_cannot_be_read() {
    require!(OfHost("sh"), Feature::OmacInCms);
    let dir = Scratch::new();
    let folder = format!("/usr/lib/{}-linux-gnu", std::env::consts::ARCH);
    let mut library = std::fs::read(folder + "/libcrypto.so.3").expect("the system's libcrypto");
    // This is PT_GNU_EH_FRAME, among the program headers at the file's start.
    let is_table = |word: &&mut [u8]| **word == 0x6474_e550_u32.to_le_bytes();
    let header = library.chunks_mut(4).find(is_table);
    header.expect("the unwinder's table").fill(0);
    dir.write("libcrypto.so.3", library);
    let doctor = || {
        let command = dir.program(Side::Bridge, "env", "").args(gostrs_command());
        command.arg("doctor")
    };
    let note = "the stack cannot be read";
    doctor().ok().never_says(note);
    (doctor().env("LD_LIBRARY_PATH", dir.path("")).ok()).says(note);
}

#[test]
fn a_version_2_key_is_shortened_only_for_pkcs12() {
    require!(Corpus, Feature::Pkcs12);
    let dir = Scratch::new();
    let key = dir.read("corpus/rfc9548/decrypted.key.der");
    dir.write("a.pfx", dir.read("corpus/rfc9548/a2.pfx"));
    for binary in [program(&dir, "linked"), link(&dir, "")] {
        for side in Side::OURS {
            let round_trip = dir.program(side, &binary, "round_trip");
            round_trip.stdin(&key).ok().gives(&key);
        }
        for level in LEVELS {
            let open = dir.program(Side::Bridge, &binary, "pfx");
            open.arg("Пароль для PFX").env("GOSTRS_BRIDGE", level).ok();
        }
    }
}

/// The module was built for OpenSSL 3, and finds its own libcrypto beside the program's.
#[test]
fn a_static_libcrypto_of_another_major_version_is_refused() {
    require!(Given(host_version().0 == 4, "this host is not OpenSSL 4"));
    let dir = Scratch::new();
    let binary = link(&dir, "");
    let for_3 = package_root().join("target/release/libgostrs.so");
    std::fs::remove_file(dir.path("modules/gostrs.so")).expect("the link to the module");
    std::os::unix::fs::symlink(for_3, dir.path("modules/gostrs.so")).expect("another link");
    let load = dir.program(Side::Plain, &binary, "stack");
    load.fails_naming("gostrs was built for OpenSSL 3");
}
