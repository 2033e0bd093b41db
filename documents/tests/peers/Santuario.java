// Apache Santuario with Bouncy Castle, as a peer for XML signatures. It reads one job a line from
// the standard input, and answers each with one line.
//
//   key 256|512|2001 KEY           makes a key and its certificate, in one PEM file
//   sign KIND KEY IN OUT           KIND is enveloped, inclusive, prefixes, smev3, wss or xades
//   verify FILE                    answers with the number of signatures, if all are right
//   time SECONDS JOB...            repeats a job, and answers with its best CPU time in microseconds

import java.io.*;
import java.lang.management.ManagementFactory;
import java.math.BigInteger;
import java.nio.file.*;
import java.security.*;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.spec.ECGenParameterSpec;
import java.util.*;
import javax.security.auth.x500.X500Principal;
import javax.xml.namespace.QName;
import javax.xml.parsers.*;
import javax.xml.stream.*;
import javax.xml.transform.Transformer;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.dom.DOMSource;
import javax.xml.transform.stream.StreamResult;
import org.apache.xml.security.algorithms.*;
import org.apache.xml.security.algorithms.implementations.SignatureBaseRSA;
import org.apache.xml.security.signature.*;
import org.apache.xml.security.transforms.*;
import org.apache.xml.security.transforms.params.InclusiveNamespaces;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.cert.jcajce.*;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.openssl.PEMParser;
import org.bouncycastle.openssl.jcajce.*;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;
import org.w3c.dom.*;

public class Santuario {
    static final String CP = "urn:ietf:params:xml:ns:cpxmlsec:algorithms:";
    static final String MORE = "http://www.w3.org/2001/04/xmldsig-more#";
    static final String DS = "http://www.w3.org/2000/09/xmldsig#";
    static final String XADES = "http://uri.etsi.org/01903/v1.3.2#";
    static final String WSS = "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-";
    static final String WSSE = WSS + "wssecurity-secext-1.0.xsd";
    static final String WSU = WSS + "wssecurity-utility-1.0.xsd";
    static final String XMLNS = "http://www.w3.org/2000/xmlns/";
    static final String SMEV = "urn://smev-gov-ru/xmldsig/transform";
    static final String EXCLUSIVE = Transforms.TRANSFORM_C14N_EXCL_OMIT_COMMENTS;
    static final String INCLUSIVE = Transforms.TRANSFORM_C14N_OMIT_COMMENTS;

    record Suite(String key, String curve, String hash, String method, String digest) {
        String signature() { return hash + "with" + (key.endsWith("2012") ? key + hash.substring(13) : key); }
    }
    static final Map<String, Suite> SUITES = Map.of(
        "256", new Suite("ECGOST3410-2012", "GostR3410-2001-CryptoPro-A", "GOST3411-2012-256",
            CP + "gostr34102012-gostr34112012-256", CP + "gostr34112012-256"),
        "512", new Suite("ECGOST3410-2012", "Tc26-Gost-3410-12-512-paramSetA", "GOST3411-2012-512",
            CP + "gostr34102012-gostr34112012-512", CP + "gostr34112012-512"),
        "2001", new Suite("ECGOST3410", "GostR3410-2001-CryptoPro-A", "GOST3411",
            MORE + "gostr34102001-gostr3411", MORE + "gostr3411"));

    public static class Gost256 extends SignatureBaseRSA {
        public Gost256() throws XMLSignatureException {}
        public String engineGetURI() { return SUITES.get("256").method; }
    }
    public static class Gost512 extends SignatureBaseRSA {
        public Gost512() throws XMLSignatureException {}
        public String engineGetURI() { return SUITES.get("512").method; }
    }
    public static class Gost2001 extends SignatureBaseRSA {
        public Gost2001() throws XMLSignatureException {}
        public String engineGetURI() { return SUITES.get("2001").method; }
    }

    /** SMEV's transform over the bytes of the one before it, with Woodstox doing the escaping. */
    public static class Smev extends TransformSpi {
        static final XMLInputFactory READERS = new com.ctc.wstx.stax.WstxInputFactory();
        static final XMLOutputFactory WRITERS = new com.ctc.wstx.stax.WstxOutputFactory();
        static { READERS.setProperty(XMLInputFactory.IS_COALESCING, true); }

        protected String engineGetURI() { return SMEV; }

        protected XMLSignatureInput enginePerformTransform(XMLSignatureInput input, OutputStream unused, Transform transform)
                throws IOException {
            var bytes = new ByteArrayOutputStream();
            try {
                var out = WRITERS.createXMLStreamWriter(bytes, "UTF-8");
                copy(READERS.createXMLStreamReader(new ByteArrayInputStream(input.getBytes())), out);
                out.flush();
            } catch (Exception error) {
                throw new IOException(error);
            }
            return new XMLSignatureInput(bytes.toByteArray());
        }

        static void copy(XMLStreamReader in, XMLStreamWriter out) throws XMLStreamException {
            Deque<Map<String, String>> scopes = new ArrayDeque<>(List.of(Map.of()));
            int declared = 0;
            while (in.hasNext()) {
                in.next();
                if (in.isCharacters() && !in.getText().trim().isEmpty()) {
                    out.writeCharacters(in.getText());
                } else if (in.isEndElement()) {
                    ((org.codehaus.stax2.XMLStreamWriter2) out).writeFullEndElement();
                    scopes.pop();
                } else if (in.isStartElement()) {
                    Map<QName, String> attributes = new TreeMap<>(
                        Comparator.comparing((QName name) -> name.getNamespaceURI().isEmpty())
                            .thenComparing(QName::getNamespaceURI).thenComparing(QName::getLocalPart));
                    for (int i = 0; i < in.getAttributeCount(); i++) attributes.put(in.getAttributeName(i), in.getAttributeValue(i));
                    var fresh = new LinkedHashSet<>(List.of(in.getNamespaceURI()));
                    attributes.keySet().forEach(name -> fresh.add(name.getNamespaceURI()));
                    var scope = new HashMap<>(scopes.peek());
                    fresh.removeIf(uri -> uri.isEmpty() || scope.containsKey(uri));
                    for (String uri : fresh) scope.put(uri, "ns" + ++declared);
                    scopes.push(scope);
                    out.writeStartElement(scope.get(in.getNamespaceURI()), in.getLocalName(), in.getNamespaceURI());
                    for (String uri : fresh) out.writeNamespace(scope.get(uri), uri);
                    for (var one : attributes.entrySet()) {
                        String uri = one.getKey().getNamespaceURI();
                        out.writeAttribute(scope.getOrDefault(uri, ""), uri, one.getKey().getLocalPart(), one.getValue());
                    }
                }
            }
        }
    }

    record Signer(PrivateKey key, X509Certificate certificate, Suite suite) {}

    static final Map<String, Signer> SIGNERS = new HashMap<>();
    static DocumentBuilder parser;
    static Transformer serializer;
    static CertificateFactory certificates;

    public static void main(String[] arguments) throws Exception {
        Security.addProvider(new BouncyCastleProvider());
        org.apache.xml.security.Init.init();
        JCEMapper.setProviderId("BC");
        for (Suite suite : SUITES.values()) {
            JCEMapper.register(suite.method, new JCEMapper.Algorithm(suite.key, suite.signature(), "Signature"));
            JCEMapper.register(suite.digest, new JCEMapper.Algorithm("", suite.hash, "MessageDigest"));
        }
        SignatureAlgorithm.register(SUITES.get("256").method, Gost256.class);
        SignatureAlgorithm.register(SUITES.get("512").method, Gost512.class);
        SignatureAlgorithm.register(SUITES.get("2001").method, Gost2001.class);
        Transform.register(SMEV, Smev.class);
        var parsers = DocumentBuilderFactory.newDefaultInstance();
        parsers.setNamespaceAware(true);
        parser = parsers.newDocumentBuilder();
        serializer = TransformerFactory.newDefaultInstance().newTransformer();
        certificates = CertificateFactory.getInstance("X.509", "BC");
        var jobs = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = jobs.readLine()) != null; ) {
            try {
                System.out.println(run(line.split(" ")));
            } catch (Exception error) {
                System.out.println(("error: " + error).replace('\n', ' '));
            }
        }
    }

    static Object run(String[] job) throws Exception {
        return switch (job[0]) {
            case "key" -> makeKey(SUITES.get(job[1]), job[2]);
            case "sign" -> sign(job[1], signer(job[2]), job[3], job[4]);
            case "verify" -> verify(parse(job[1]));
            case "time" -> time(Integer.parseInt(job[1]), Arrays.copyOfRange(job, 2, job.length));
            default -> throw new IllegalArgumentException(job[0]);
        };
    }

    /** The best batch counts, so the time is that of compiled code, and without the compiler's own. */
    static double time(int seconds, String[] job) throws Exception {
        var clock = ManagementFactory.getThreadMXBean();
        long end = clock.getCurrentThreadCpuTime() + seconds * 1_000_000_000L;
        long best = Long.MAX_VALUE;
        for (long start; (start = clock.getCurrentThreadCpuTime()) < end; ) {
            for (int i = 0; i < 200; i++) run(job);
            best = Math.min(best, clock.getCurrentThreadCpuTime() - start);
        }
        return best / 200 / 1000.0;
    }

    static String makeKey(Suite suite, String path) throws Exception {
        var generator = KeyPairGenerator.getInstance(suite.key, "BC");
        generator.initialize(new ECGenParameterSpec(suite.curve));
        var pair = generator.generateKeyPair();
        var name = new X500Principal(
            "CN=\\#ООО \\\"Рога \\+ Копыта\\\" \\<&\\>\\, 中 ]]\\>\\ ,O=A\\\\B\\;+OU=x,1.2.643.100.1=#120d31303237373339343433323336,C=RU");
        long now = System.currentTimeMillis();
        var certificate = new JcaX509v3CertificateBuilder(name, BigInteger.ONE.shiftLeft(127).add(BigInteger.TEN),
                new Date(now - 86_400_000), new Date(now + 86_400_000), name, pair.getPublic())
            .build(new JcaContentSignerBuilder(suite.signature()).build(pair.getPrivate()));
        try (var file = new JcaPEMWriter(new FileWriter(path))) {
            file.writeObject(new JcaPKCS8Generator(pair.getPrivate(), null));
            file.writeObject(certificate);
        }
        return "ok";
    }

    static Signer signer(String path) throws Exception {
        if (!SIGNERS.containsKey(path)) {
            try (var file = new PEMParser(new FileReader(path))) {
                var key = BouncyCastleProvider.getPrivateKey((PrivateKeyInfo) file.readObject());
                var certificate = certificate(((X509CertificateHolder) file.readObject()).getEncoded());
                String size = Map.of("1.2.643.7.1.1.3.2", "256", "1.2.643.7.1.1.3.3", "512")
                    .getOrDefault(certificate.getSigAlgOID(), "2001");
                SIGNERS.put(path, new Signer(key, certificate, SUITES.get(size)));
            }
        }
        return SIGNERS.get(path);
    }

    static X509Certificate certificate(byte[] der) throws Exception {
        return (X509Certificate) certificates.generateCertificate(new ByteArrayInputStream(der));
    }

    static Document parse(String path) throws Exception {
        Document document = parser.parse(new ByteArrayInputStream(Files.readAllBytes(Path.of(path))));
        NodeList all = document.getElementsByTagName("*");
        for (int i = 0, count = all.getLength(); i < count; i++) {
            var element = (Element) all.item(i);
            if (element.hasAttributeNS(null, "Id")) element.setIdAttributeNS(null, "Id", true);
            if (element.hasAttributeNS(WSU, "Id")) element.setIdAttributeNS(WSU, "Id", true);
        }
        return document;
    }

    static Element find(Element within, String name) {
        return (Element) within.getElementsByTagNameNS("*", name).item(0);
    }

    static byte[] base64(Element element) {
        return Base64.getMimeDecoder().decode(element.getTextContent());
    }

    static int verify(Document document) throws Exception {
        NodeList signatures = document.getElementsByTagNameNS(DS, "Signature");
        for (int i = 0; i < signatures.getLength(); i++) {
            var element = (Element) signatures.item(i);
            Element holder = find(element, "X509Certificate");
            if (holder == null) {
                String uri = find(find(element, "KeyInfo"), "Reference").getAttribute("URI");
                holder = document.getElementById(uri.substring(1));
            }
            var certificate = certificate(base64(holder));
            if (!new XMLSignature(element, "").checkSignatureValue(certificate)) throw new SignatureException("mismatch");
            Element cert = find(element, "Cert");
            if (cert != null) {
                String hash = JCEMapper.translateURItoJCEID(find(cert, "DigestMethod").getAttribute("Algorithm"));
                boolean isNamed = Arrays.equals(base64(find(cert, "DigestValue")), MessageDigest.getInstance(hash).digest(certificate.getEncoded()))
                    && new X500Principal(find(cert, "X509IssuerName").getTextContent()).equals(certificate.getIssuerX500Principal())
                    && new BigInteger(find(cert, "X509SerialNumber").getTextContent()).equals(certificate.getSerialNumber());
                if (!isNamed) throw new SignatureException("the properties name another certificate");
            }
        }
        return signatures.getLength();
    }

    static Element add(Node parent, String uri, String name) {
        Element child = parent.getOwnerDocument().createElementNS(uri, name);
        child.setAttributeNS(XMLNS, child.getPrefix() == null ? "xmlns" : "xmlns:" + child.getPrefix(), uri);
        return (Element) parent.appendChild(child);
    }

    static String identify(Element element, String uri, String name, String id) {
        if (uri != null) element.setAttributeNS(XMLNS, "xmlns:wsu", uri);
        element.setAttributeNS(uri, name, id);
        element.setIdAttributeNS(uri, "Id", true);
        return "#" + id;
    }

    static String sign(String kind, Signer signer, String in, String out) throws Exception {
        Document document = parse(in);
        Element root = document.getDocumentElement();
        boolean isInclusive = kind.equals("inclusive") || kind.equals("xades");
        var signature = new XMLSignature(document, "", signer.suite.method, isInclusive ? INCLUSIVE : EXCLUSIVE);
        Element own = signature.getElement();
        var transforms = new Transforms(document);
        var encoder = Base64.getMimeEncoder();
        String uri = "";
        switch (kind) {
            case "smev3" -> {
                Element data = find(root, "SenderProvidedRequestData");
                uri = identify(data, null, "Id", "SIGNED_BY_CONSUMER");
                add(data.getParentNode(), data.getNamespaceURI(), "CallerInformationSystemSignature").appendChild(own);
                transforms.addTransform(EXCLUSIVE);
                transforms.addTransform(SMEV);
            }
            case "wss" -> {
                uri = identify(find(root, "Body"), WSU, "wsu:Id", "body");
                Element security = add(find(root, "Header"), WSSE, "wsse:Security");
                Element token = add(security, WSSE, "wsse:BinarySecurityToken");
                token.setAttributeNS(null, "ValueType", WSS + "x509-token-profile-1.0#X509v3");
                token.setTextContent(encoder.encodeToString(signer.certificate.getEncoded()));
                security.appendChild(own);
                Element reference = add(signature.getKeyInfo().getElement(), WSSE, "wsse:SecurityTokenReference");
                add(reference, WSSE, "wsse:Reference").setAttributeNS(null, "URI", identify(token, WSU, "wsu:Id", "token"));
                transforms.addTransform(EXCLUSIVE);
            }
            case "xades" -> {
                uri = "#signed-data-container";
                Element data = document.getElementById("signed-data-container");
                data.insertBefore(own, data.getFirstChild());
                transforms.addTransform(Transforms.TRANSFORM_ENVELOPED_SIGNATURE);
                transforms.addTransform(EXCLUSIVE);
            }
            default -> {
                root.appendChild(own);
                transforms.addTransform(Transforms.TRANSFORM_ENVELOPED_SIGNATURE);
                if (kind.equals("enveloped")) transforms.addTransform(EXCLUSIVE);
                if (kind.equals("prefixes")) transforms.addTransform(EXCLUSIVE, new InclusiveNamespaces(document, "#default a c").getElement());
            }
        }
        signature.addDocument(uri, transforms, signer.suite.digest);
        if (!kind.equals("wss")) signature.addKeyInfo(signer.certificate);
        if (kind.equals("xades")) {
            signature.setId("signature");
            Element qualifying = add(add(own, DS, "ds:Object"), XADES, "x:QualifyingProperties");
            qualifying.setAttributeNS(null, "Target", "#signature");
            Element signed = add(qualifying, XADES, "x:SignedProperties");
            Element list = add(signed, XADES, "x:SignedSignatureProperties");
            add(list, XADES, "x:SigningTime").setTextContent("2026-03-01T15:00:00.250+03:00");
            Element cert = add(add(list, XADES, "x:SigningCertificate"), XADES, "x:Cert");
            Element digest = add(cert, XADES, "x:CertDigest");
            Element issued = add(cert, XADES, "x:IssuerSerial");
            add(issued, DS, "ds:X509IssuerName").setTextContent(signer.certificate.getIssuerX500Principal().getName());
            add(issued, DS, "ds:X509SerialNumber").setTextContent(signer.certificate.getSerialNumber().toString());
            add(digest, DS, "ds:DigestMethod").setAttributeNS(null, "Algorithm", signer.suite.digest);
            byte[] hash = MessageDigest.getInstance(signer.suite.hash).digest(signer.certificate.getEncoded());
            add(digest, DS, "ds:DigestValue").setTextContent(encoder.encodeToString(hash));
            signature.addDocument(identify(signed, null, "Id", "properties"), null, signer.suite.digest, null,
                "http://uri.etsi.org/01903#SignedProperties");
        }
        signature.sign(signer.key);
        try (var file = new BufferedOutputStream(new FileOutputStream(out))) {
            serializer.transform(new DOMSource(document), new StreamResult(file));
        }
        return "ok";
    }
}
