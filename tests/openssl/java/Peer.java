import java.io.BufferedReader;
import java.io.FileReader;
import java.io.FileWriter;
import java.io.InputStreamReader;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.security.PrivateKey;
import java.security.SecureRandom;
import java.security.Security;
import java.security.cert.X509Certificate;
import java.util.Date;

import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.pkcs.PrivateKeyInfo;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.cert.X509CertificateHolder;
import org.bouncycastle.cert.jcajce.JcaX509CertificateConverter;
import org.bouncycastle.cert.jcajce.JcaX509v1CertificateBuilder;
import org.bouncycastle.cms.CMSAlgorithm;
import org.bouncycastle.cms.CMSEnvelopedData;
import org.bouncycastle.cms.CMSEnvelopedDataGenerator;
import org.bouncycastle.cms.CMSProcessableByteArray;
import org.bouncycastle.cms.CMSSignedData;
import org.bouncycastle.cms.CMSSignedDataGenerator;
import org.bouncycastle.cms.KeyAgreeRecipientInformation;
import org.bouncycastle.cms.RecipientInformation;
import org.bouncycastle.cms.SignerInformation;
import org.bouncycastle.cms.jcajce.JcaSimpleSignerInfoGeneratorBuilder;
import org.bouncycastle.cms.jcajce.JcaSimpleSignerInfoVerifierBuilder;
import org.bouncycastle.cms.jcajce.JceCMSContentEncryptorBuilder;
import org.bouncycastle.cms.jcajce.JceKeyAgreeEnvelopedRecipient;
import org.bouncycastle.cms.jcajce.JceKeyAgreeRecipientInfoGenerator;
import org.bouncycastle.cms.jcajce.JceKeyTransEnvelopedRecipient;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.jce.spec.GOST3410ParameterSpec;
import org.bouncycastle.openssl.PEMParser;
import org.bouncycastle.openssl.jcajce.JcaPEMWriter;
import org.bouncycastle.openssl.jcajce.JcaPKCS8Generator;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/**
 * BouncyCastle as a peer. Runs the jobs on its standard input, one a line, and stops at the first
 * that fails. The party NAME is the files NAME.key and NAME.crt; the content is the file "text".
 */
public class Peer {
    private static final String GOST94 = "GOST3411withGOST3410";

    public static void main(String[] args) throws Exception {
        Security.insertProviderAt(new BouncyCastleProvider(), 1);
        var jobs = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = jobs.readLine()) != null; ) {
            System.err.println(line);
            String[] job = line.split(" ");
            switch (job[0]) {
                case "make-gost94" -> makeGost94(job[1], job[2]);
                case "verify-certificate" -> certificate(job[1]).verify(certificate(job[1]).getPublicKey());
                case "sign-gost94" -> write(job[2], sign(job[1]));
                case "verify" -> write(job[2] + ".out", verify(job[1], job[2]));
                case "agree" -> write(job[5], agree(job[1], job[2], job[3], job[4]));
                case "open" -> write(job[2] + ".out", open(job[1], job[2]));
                default -> throw new IllegalArgumentException(line);
            }
        }
    }

    private static byte[] read(String name) throws Exception {
        return Files.readAllBytes(Path.of(name));
    }

    private static void write(String name, byte[] bytes) throws Exception {
        Files.write(Path.of(name), bytes);
    }

    private static Object readPem(String name) throws Exception {
        try (var parser = new PEMParser(new FileReader(name))) {
            return parser.readObject();
        }
    }

    private static void writePem(String name, Object object) throws Exception {
        try (var writer = new JcaPEMWriter(new FileWriter(name))) {
            writer.writeObject(object);
        }
    }

    private static X509Certificate certificate(String party) throws Exception {
        var holder = (X509CertificateHolder) readPem(party + ".crt");
        return new JcaX509CertificateConverter().setProvider("BC").getCertificate(holder);
    }

    private static PrivateKey key(String party) throws Exception {
        return BouncyCastleProvider.getPrivateKey((PrivateKeyInfo) readPem(party + ".key"));
    }

    private static void makeGost94(String party, String parameterSet) throws Exception {
        var generator = KeyPairGenerator.getInstance("GOST3410");
        generator.initialize(new GOST3410ParameterSpec(parameterSet));
        KeyPair pair = generator.generateKeyPair();
        var name = new X500Name("CN=" + party);
        long now = System.currentTimeMillis();
        var builder = new JcaX509v1CertificateBuilder(name, BigInteger.ONE, new Date(now - 60_000),
                new Date(now + 3_600_000), name, pair.getPublic());
        writePem(party + ".crt", builder.build(new JcaContentSignerBuilder(GOST94).build(pair.getPrivate())));
        writePem(party + ".key", new JcaPKCS8Generator(pair.getPrivate(), null));
    }

    private static byte[] sign(String party) throws Exception {
        var generator = new CMSSignedDataGenerator();
        generator.addSignerInfoGenerator(
                new JcaSimpleSignerInfoGeneratorBuilder().build(GOST94, key(party), certificate(party)));
        return generator.generate(new CMSProcessableByteArray(read("text")), true).getEncoded();
    }

    private static byte[] verify(String party, String message) throws Exception {
        var signed = new CMSSignedData(read(message));
        SignerInformation signer = signed.getSignerInfos().iterator().next();
        if (!signer.verify(new JcaSimpleSignerInfoVerifierBuilder().build(certificate(party)))) {
            throw new SecurityException("bad signature");
        }
        return (byte[]) signed.getSignedContent().getContent();
    }

    private static byte[] agree(String sender, String recipient, String scheme, String wrap) throws Exception {
        byte[] ukm = new byte[8];
        new SecureRandom().nextBytes(ukm);
        var generator = new CMSEnvelopedDataGenerator();
        generator.addRecipientInfoGenerator(new JceKeyAgreeRecipientInfoGenerator(new ASN1ObjectIdentifier(scheme),
                key(sender), certificate(sender).getPublicKey(), new ASN1ObjectIdentifier(wrap))
                .setUserKeyingMaterial(ukm).addRecipient(certificate(recipient)));
        var encryptor = new JceCMSContentEncryptorBuilder(CMSAlgorithm.GOST28147_GCFB).build();
        return generator.generate(new CMSProcessableByteArray(read("text")), encryptor).getEncoded();
    }

    private static byte[] open(String party, String message) throws Exception {
        RecipientInformation recipient = new CMSEnvelopedData(read(message)).getRecipientInfos().iterator().next();
        return recipient.getContent(recipient instanceof KeyAgreeRecipientInformation
                ? new JceKeyAgreeEnvelopedRecipient(key(party))
                : new JceKeyTransEnvelopedRecipient(key(party)));
    }
}
