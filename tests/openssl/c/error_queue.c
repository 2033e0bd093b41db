/*
 * error_queue JOB CIPHER
 *
 * Does a job with party.key and party.crt. CHECK finds any error that a success leaves behind.
 */
#include "check.h"

#include <openssl/cms.h>
#include <openssl/pem.h>
#include <openssl/pkcs12.h>

static EVP_PKEY *key;
static X509 *certificate;
static STACK_OF(X509) *certificates;
static X509_STORE *store;
static EVP_CIPHER *cipher;
static BIO *in, *out;

static void gave_the_text(void)
{
    char *data;
    CHECK(BIO_get_mem_data(out, &data) == 4 && memcmp(data, "text", 4) == 0);
}

/* The message as a reader of its encoding has it. */
static CMS_ContentInfo *reread(CMS_ContentInfo *cms)
{
    CHECK(cms != NULL);
    CHECK(cms = ASN1_item_dup(ASN1_ITEM_rptr(CMS_ContentInfo), cms));
    return cms;
}

static void x509(void)
{
    X509_STORE_CTX *ctx = X509_STORE_CTX_new();

    CHECK(X509_sign(certificate, key, NULL) > 0);
    CHECK(X509_verify(certificate, key) == 1);
    CHECK(X509_STORE_CTX_init(ctx, store, certificate, NULL) && X509_verify_cert(ctx) == 1);
    CHECK(X509_print(out, certificate));
}

static void sign(void)
{
    CMS_ContentInfo *cms = reread(CMS_sign(certificate, key, NULL, in, CMS_BINARY));

    CHECK(CMS_verify(cms, NULL, store, NULL, out, CMS_BINARY));
    gave_the_text();
}

static void envelope(void)
{
    CMS_ContentInfo *cms = reread(CMS_encrypt(certificates, in, cipher, CMS_BINARY));

    CHECK(CMS_decrypt(cms, key, certificate, NULL, out, CMS_BINARY));
    gave_the_text();
}

static void pkcs7(void)
{
    PKCS7 *message;

    CHECK(message = PKCS7_sign(certificate, key, NULL, in, PKCS7_BINARY));
    CHECK(PKCS7_verify(message, NULL, store, NULL, out, PKCS7_BINARY));
    gave_the_text();
}

static void pkcs12(void)
{
    int nid = EVP_CIPHER_get_nid(cipher);
    EVP_PKEY *read_key = NULL;
    X509 *read_certificate = NULL;
    PKCS12 *file;

    CHECK(file = PKCS12_create("secret", "name", key, certificate, NULL, nid, nid, 10, -1, 0));
    CHECK(PKCS12_set_mac(file, "secret", -1, NULL, 0, 10, EVP_get_digestbyname("md_gost12_512")));
    CHECK(PKCS12_parse(file, "secret", &read_key, &read_certificate, NULL));
    CHECK(EVP_PKEY_eq(key, read_key) == 1 && X509_cmp(certificate, read_certificate) == 0);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } JOBS[] = { { "x509", x509 }, { "sign", sign }, { "envelope", envelope },
                 { "pkcs7", pkcs7 }, { "pkcs12", pkcs12 } };

    CHECK(argc == 3 && OPENSSL_init_crypto(OPENSSL_INIT_LOAD_CONFIG, NULL));
    CHECK(key = PEM_read_bio_PrivateKey(BIO_new_file("party.key", "r"), NULL, NULL, NULL));
    CHECK(certificate = PEM_read_bio_X509(BIO_new_file("party.crt", "r"), NULL, NULL, NULL));
    CHECK((certificates = sk_X509_new_null()) != NULL && sk_X509_push(certificates, certificate));
    CHECK((store = X509_STORE_new()) != NULL && X509_STORE_add_cert(store, certificate));
    CHECK(cipher = EVP_CIPHER_fetch(NULL, argv[2], NULL));
    in = BIO_new_mem_buf("text", 4);
    out = BIO_new(BIO_s_mem());
    for (size_t i = 0; i < sizeof(JOBS) / sizeof(*JOBS); i++) {
        if (strcmp(JOBS[i].name, argv[1]) == 0) {
            JOBS[i].run();
            return 0;
        }
    }
    return 2;
}
