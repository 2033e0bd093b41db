/* linked CASE [ARGUMENT]: a program that the tests link in several ways. The key is a.key, its
 * certificate a.crt, and a message message.der. */
#include "../safety/common.h"

#include <openssl/cms.h>
#include <openssl/pem.h>
#include <openssl/pkcs12.h>

/* The module knows its libcrypto by this function, which a static program has only if it is used. */
__attribute__((used)) static const char *(*const version)(int) = OpenSSL_version;

static EVP_PKEY *key(void)
{
    return PEM_read_bio_PrivateKey(BIO_new_file("a.key", "r"), NULL, NULL, NULL);
}

static BIO *output(void)
{
    return BIO_new_fp(stdout, BIO_NOCLOSE);
}

/* Prints whether the module can read the stack, or else why it did not load. */
static void stack(void)
{
    const char *answer = NULL;
    OSSL_PARAM request[] = {OSSL_PARAM_utf8_ptr("stack", &answer, 0), OSSL_PARAM_END};
    OSSL_PROVIDER *provider = OSSL_PROVIDER_load(NULL, "gostrs");

    CHECK(provider != NULL && OSSL_PROVIDER_get_params(provider, request));
    fputs(answer, stdout);
}

static void read_pkcs7(void)
{
    PKCS7 *message = d2i_PKCS7_bio(BIO_new_file("message.der", "rb"), NULL);

    CHECK(message != NULL && PKCS7_decrypt(message, key(), NULL, output(), 0));
}

/* As a program that streams, and asks no one for a verdict. */
static void stream_pkcs7(void)
{
    PKCS7 *message = d2i_PKCS7_bio(BIO_new_file("message.der", "rb"), NULL);
    BIO *content = PKCS7_dataDecode(message, key(), NULL, NULL);
    char byte;

    for (int i = 0; i < 100; i++)
        if (content != NULL && BIO_read(content, &byte, 1) == 1)
            putchar(byte);
    CHECK(content != NULL);
}

static void read_cms(void)
{
    CMS_ContentInfo *message = d2i_CMS_bio(BIO_new_file("message.der", "rb"), NULL);

    CHECK(message != NULL);
    if (OBJ_obj2nid(CMS_get0_type(message)) == NID_pkcs7_encrypted)
        CHECK(CMS_EncryptedData_decrypt(message, SECRET, 32, NULL, output(), CMS_BINARY));
    else
        CHECK(CMS_decrypt(message, key(), NULL, NULL, output(), CMS_BINARY));
}

/* Writes a message of the kind that the argument names, under a cipher with a MAC. */
static void write_message(void)
{
    STACK_OF(X509) *readers = sk_X509_new_null();
    BIO *text = BIO_new_mem_buf("pay 100", -1), *out = output();
    const EVP_CIPHER *cipher;
    int flags = CMS_BINARY | (given("stream") ? CMS_STREAM : 0);
    CMS_ContentInfo *cms;

    CHECK(sk_X509_push(readers, PEM_read_bio_X509(BIO_new_file("a.crt", "r"), NULL, NULL, NULL)));
    CHECK(cipher = EVP_get_cipherbyname("kuznyechik-ctr-acpkm-omac"));
    if (given("pkcs7")) {
        CHECK(PKCS7_encrypt(readers, text, cipher, PKCS7_BINARY));
        return;
    }
    CHECK(cms = given("envelope") ? CMS_encrypt(readers, text, cipher, flags)
                                  : CMS_EncryptedData_encrypt(text, cipher, SECRET, 32, flags));
    CHECK(i2d_CMS_bio_stream(out, cms, text, flags));
}

/* Encrypts standard input, and prints what decrypting gives, by the steps that PBES2 takes. */
static void round_trip(void)
{
    unsigned char plain[512], sealed[512], opened[512];
    int size = fread(plain, 1, sizeof plain, stdin), len;
    EVP_CIPHER *cipher = EVP_CIPHER_fetch(NULL, "kuznyechik-ctr-acpkm", NULL);
    EVP_CIPHER_CTX *sender = EVP_CIPHER_CTX_new(), *reader = EVP_CIPHER_CTX_new();
    ASN1_TYPE *parameters = ASN1_TYPE_new();

    CHECK(EVP_EncryptInit_ex(sender, cipher, NULL, SECRET, SECRET) && EVP_CIPHER_param_to_asn1(sender, parameters) > 0);
    CHECK(EVP_EncryptUpdate(sender, sealed, &len, plain, size));
    CHECK(EVP_DecryptInit_ex(reader, cipher, NULL, NULL, NULL) && EVP_CIPHER_asn1_to_param(reader, parameters) > 0);
    CHECK(EVP_DecryptInit_ex(reader, NULL, NULL, SECRET, NULL) && EVP_DecryptUpdate(reader, opened, &len, sealed, size));
    fwrite(opened, 1, len, stdout);
}

/* Opens a.pfx with the password that the argument gives. */
static void pfx(void)
{
    PKCS12 *file;
    EVP_PKEY *read = NULL;
    X509 *certificate = NULL;

    CHECK(OPENSSL_init_crypto(OPENSSL_INIT_LOAD_CONFIG, NULL));
    CHECK(file = d2i_PKCS12_bio(BIO_new_file("a.pfx", "rb"), NULL));
    CHECK(PKCS12_parse(file, arguments[2], &read, &certificate, NULL) && read != NULL);
}

MAIN(CASE(stack), CASE(read_pkcs7), CASE(stream_pkcs7), CASE(read_cms), CASE(write_message),
     CASE(round_trip), CASE(pfx))
