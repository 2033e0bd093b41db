//! The attributes and extensions of qualified certificates, RFC 9215 section 5.

use crate::support::*;
use der::Tag;

const NUMBERS: [(&str, &str, usize); 5] = [
    ("INN", "1.2.643.3.131.1.1", 12),
    ("INNLE", "1.2.643.100.4", 10),
    ("OGRN", "1.2.643.100.1", 13),
    ("OGRNIP", "1.2.643.100.5", 15),
    ("SNILS", "1.2.643.100.3", 11),
];
const KIND: &str = "1.2.643.100.114";

/// The last element of the SEQUENCE that begins with `oid`.
fn value(node: &Node, oid: &str) -> Option<Node> {
    if node.children.first() == Some(&Node::oid(oid)) {
        return node.children.last().cloned();
    }
    node.children.iter().find_map(|child| value(child, oid))
}

fn extension(node: &Node, oid: &str) -> Node {
    value(node, oid).expect("the extension").inner()
}

fn numeric(digits: &str) -> Option<Node> {
    Some(Node::primitive(Tag::NumericString, digits))
}

fn with_key() -> Scratch {
    let dir = Scratch::new();
    dir.key(Side::Bridge, "a", Key::Gost256, "A");
    dir
}

fn request(dir: &Scratch, words: impl AsRef<str>) -> Cmd {
    dir.openssl(Side::Bridge, "req -new -key a.key -outform DER")
        .words(words)
}

fn made(command: Cmd) -> Node {
    Node::parse(&command.ok().stdout)
}

#[test]
fn each_number_is_a_numeric_string_of_its_length() {
    let dir = with_key();
    for (name, oid, len) in NUMBERS {
        let with = |digits: &str| request(&dir, format!("-subj /{name}={digits}"));
        let digits = &"1234567890123456"[..len];
        assert_eq!(value(&made(with(digits)), oid), numeric(digits));
        with(&digits[1..]).fails_naming(&format!("minsize={len}"));
        with(&format!("{digits}0")).fails_naming(&format!("maxsize={len}"));
        with(&digits.replace('1', "l")).fails_naming("illegal characters");
    }
}

#[test]
fn identification_kind_is_set_by_name_or_number() {
    let dir = with_key();
    let with = |text: &str| {
        request(
            &dir,
            format!("-subj /CN=a -addext identificationKind={text}"),
        )
    };
    for (name, number) in [
        "personal",
        "remote-cert",
        "remote-passport",
        "remote-system",
    ]
    .into_iter()
    .zip(0u8..)
    {
        let (by_name, by_number) = (made(with(name)), made(with(&number.to_string())));
        for made in [&by_name, &by_number] {
            assert_eq!(
                extension(made, KIND),
                Node::primitive(Tag::Integer, [number])
            );
        }
        dir.openssl(Side::Bridge, "req -inform DER -noout -text")
            .stdin(by_name.der())
            .ok()
            .says(&format!("{name} ({number})"));
    }
    with("4").fails_naming("expected personal or remote-cert");
    request(
        &dir,
        "-subj /CN=a -text -outform PEM -addext identificationKind=ASN1:INTEGER:-77",
    )
    .ok()
    .says("   -77\n");
}

#[test]
fn identification_kind_is_known_to_a_config_before_any_key_is_read() {
    require!(Feature::X509);
    let dir = with_key();
    let extension_of = |command: Cmd| extension(&made(command), KIND);
    let expected = Node::primitive(Tag::Integer, [2]);
    dir.self_signed(Side::Bridge, "ca", Key::Gost256);
    dir.write("a.csr", request(&dir, "-subj /CN=a").ok().stdout);
    dir.write("line.cnf", "identificationKind = remote-passport\n");
    let issue = "x509 -req -inform DER -in a.csr -CA ca.crt -CAkey ca.key -outform DER";
    let issue = dir.openssl(Side::Bridge, issue).words("-extfile line.cnf");
    assert_eq!(extension_of(issue), expected);

    let sections =
        "[req]\ndistinguished_name = dn\nreq_extensions = own\n[dn]\n[own]\n.include line.cnf\n";
    dir.write("own.cnf", sections);
    let words = "req -provider gostrs -new -key a.key -subj /CN=a -config own.cnf -outform DER";
    assert_eq!(extension_of(dir.openssl(Side::Plain, words)), expected);
    // The config that loads gostrs was parsed before gostrs could see it, and needs the setting.
    let loading = Side::Bridge.config() + "qualified_names = on_load\n";
    dir.write("own.cnf", loading + sections);
    let words = words.replace("-provider gostrs", "");
    match host_version() {
        (3, 0) => assert_eq!(extension_of(dir.openssl(Side::Plain, words)), expected),
        // Adding any object there would load the default config in the midst of this one.
        _ => _ = dir.openssl(Side::Plain, words).fails(),
    }
    dir.write("Bridge.cnf", Side::Bridge.config() + sections);
    assert_eq!(extension_of(request(&dir, "-subj /CN=a")), expected);
}

#[test]
fn a_real_root_prints_readably() {
    require!(Corpus);
    let print =
        "x509 -in corpus/russian-ca/root-2012-256-20220108-2f0cb0.pem -noout -text -nameopt utf8";
    let dir = Scratch::new();
    let output = dir
        .openssl(Side::Bridge, print)
        .ok()
        .says("INNLE=7710474375");
    output
        .says("personal (0)")
        .says("Signing Tool of Subject")
        .says("cATool      : ПАК «Головной удостоверяющий центр»");
}

#[test]
fn the_template_makes_a_request_and_then_a_certificate() {
    require!(Feature::X509);
    let dir = Scratch::new();
    dir.self_signed(Side::Bridge, "ca", Key::Gost256);
    dir.write("q.cnf", include_str!("../../../conf/qualified-request.cnf"));
    dir.openssl(
        Side::Bridge,
        "req -new -config q.cnf -newkey gost2012_256 -keyout my.key -passout pass:word -out my.csr",
    )
    .ok();
    let issue = "x509 -req -in my.csr -CA ca.crt -CAkey ca.key -copy_extensions copy -extfile q.cnf -extensions issued -outform DER";
    let certificate = made(dir.openssl(Side::Bridge, issue));
    for (_, oid, len) in NUMBERS.into_iter().filter(|number| number.0 != "OGRNIP") {
        assert_eq!(value(&certificate, oid), numeric(&"0".repeat(len)));
    }
    let text = |text| Node::primitive(Tag::Utf8String, text);
    assert_eq!(
        value(&certificate, "2.5.4.10"),
        Some(text("ООО \"Пример\""))
    );
    assert_eq!(
        extension(&certificate, "1.2.643.100.111"),
        text("Средство электронной подписи владельца")
    );
    let tools = [
        "Средство электронной подписи УЦ",
        "Средство УЦ",
        "Заключение на средство электронной подписи",
        "Заключение на средство УЦ",
    ];
    assert_eq!(
        extension(&certificate, "1.2.643.100.112"),
        Node::sequence(tools.map(text))
    );
    assert_eq!(
        extension(&certificate, KIND),
        Node::primitive(Tag::Integer, [0])
    );
    // keyUsage is critical, and has digitalSignature and nonRepudiation alone.
    assert!(hex(certificate.der()).contains("0603551d0f0101ff0404030206c0"));
}

#[test]
fn configs_that_define_the_objects_themselves_keep_working() {
    let dir = with_key();
    let loading = Side::Bridge.config();
    let subject = "[req]\ndistinguished_name = dn\n[dn]\n";
    for (name, kind) in [("INNLE", "identificationKind"), ("innLegal", "idKind")] {
        let objects =
            format!("{subject}[oids]\n{name} = 1.2.643.100.4\n{kind} = {KIND}\nlast = 1.2.3.4\n");
        let top = format!("oid_section = oids\n{objects}");
        let line = "providers = providers\n";
        let words = format!("-subj /{name}=1234567890/last=x -addext {kind}=personal");
        let check = |command: Cmd| {
            let request = made(command.words(words.replace("=personal", "=ASN1:INTEGER:0")));
            assert_eq!(value(&request, "1.2.643.100.4"), numeric("1234567890"));
            assert!(value(&request, "1.2.3.4").is_some() && value(&request, KIND).is_some());
        };
        for config in [
            loading.replace(line, &format!("oid_section = oids\n{line}")),
            loading.replace(line, &format!("{line}oid_section = oids\n")),
            format!("oid_section = oids\n{loading}"),
        ] {
            dir.write("Bridge.cnf", format!("{config}{objects}"));
            check(request(&dir, ""));
            dir.openssl(Side::Bridge, "list -providers")
                .ok()
                .says("gostrs");
        }
        dir.configure(Side::Bridge, "");
        dir.write("own.cnf", &top);
        check(request(&dir, "-config own.cnf"));
        check(dir.openssl(
            Side::Plain,
            "req -provider gostrs -new -key a.key -outform DER -config=own.cnf",
        ));
        let piped = dir
            .program(Side::Bridge, "sh", "-c")
            .arg("cat own.cnf | \"$0\" \"$@\"");
        check(
            piped
                .arg(host_program("openssl"))
                .words("req -new -key a.key -outform DER -config /dev/stdin"),
        );
        dir.write(
            "objects",
            format!("1.2.643.100.4 {name} A\n{KIND} {kind} B\n1.2.3.4 last C\n"),
        );
        dir.write("own.cnf", format!("oid_file = objects\n{subject}"));
        check(request(&dir, "-config own.cnf"));
    }
}

#[test]
fn a_configs_own_string_rule_stands() {
    let dir = with_key();
    let (line, rule) = ("providers = providers\n", "stbl_section = rules\n");
    for lines in [[line, rule], [rule, line]] {
        let config = Side::Bridge.config().replace(line, &lines.concat());
        dir.write("Bridge.cnf", format!("{config}[rules]\nINN = min:10\n"));
        let request = made(request(&dir, "-subj /INN=1234567890"));
        assert_eq!(value(&request, NUMBERS[0].1), numeric("1234567890"));
    }
}
