/* What a server does with GOST keys. Each job that not every host has runs if its name is given. */
#ifndef WORK_H
#define WORK_H

#include "common.h"

#include <openssl/cms.h>
#include <openssl/pem.h>
#include <openssl/pkcs12.h>
#include <openssl/ssl.h>

struct party {
    OSSL_LIB_CTX *library;
    EVP_PKEY *key;
    X509 *cert;
};

/* A key and its own certificate, both as read from files. */
static inline struct party new_party(OSSL_LIB_CTX *library, const char *type)
{
    EVP_PKEY *key = new_key(library, type, "A");
    X509 *cert = X509_new_ex(library, NULL);
    struct party party = {library, reread(library, key, 1), X509_new_ex(library, NULL)};
    X509_NAME *name = X509_NAME_new();
    BIO *file = BIO_new(BIO_s_mem());

    CHECK(X509_NAME_add_entry_by_txt(name, "CN", MBSTRING_ASC, SECRET, 5, -1, 0));
    CHECK(X509_set_subject_name(cert, name) && X509_set_issuer_name(cert, name));
    CHECK(X509_gmtime_adj(X509_getm_notBefore(cert), -60) != NULL);
    CHECK(X509_gmtime_adj(X509_getm_notAfter(cert), 3600) != NULL);
    CHECK(X509_set_pubkey(cert, key) && X509_sign(cert, key, NULL) > 0);
    CHECK(PEM_write_bio_X509(file, cert) && PEM_read_bio_X509(file, &party.cert, NULL, NULL));
    BIO_free(file);
    X509_NAME_free(name);
    X509_free(cert);
    EVP_PKEY_free(key);
    return party;
}

static inline void free_party(struct party party)
{
    EVP_PKEY_free(party.key);
    X509_free(party.cert);
}

/* Checks that a memory BIO holds SECRET, and frees it. */
static inline void holds_secret(BIO *bio)
{
    char *data;

    CHECK(BIO_get_mem_data(bio, &data) == sizeof SECRET);
    CHECK(memcmp(data, SECRET, sizeof SECRET) == 0);
    BIO_free(bio);
}

/* The message as its receiver has it. */
static inline CMS_ContentInfo *sent(OSSL_LIB_CTX *library, CMS_ContentInfo *cms)
{
    CMS_ContentInfo *received = CMS_ContentInfo_new_ex(library, NULL);
    BIO *wire = BIO_new(BIO_s_mem());

    CHECK(cms != NULL && i2d_CMS_bio(wire, cms) && d2i_CMS_bio(wire, &received) != NULL);
    BIO_free(wire);
    CMS_ContentInfo_free(cms);
    return received;
}

static inline void cms_sign(const struct party *party)
{
    BIO *in = BIO_new_mem_buf(SECRET, sizeof SECRET), *out = BIO_new(BIO_s_mem());
    CMS_ContentInfo *cms = sent(party->library, CMS_sign_ex(party->cert, party->key, NULL, in,
                                                            CMS_BINARY, party->library, NULL));

    CHECK(CMS_verify(cms, NULL, NULL, NULL, out, CMS_BINARY | CMS_NO_SIGNER_CERT_VERIFY) == 1);
    holds_secret(out);
    BIO_free(in);
    CMS_ContentInfo_free(cms);
}

static inline CMS_ContentInfo *envelope(const struct party *party, const char *cipher_name)
{
    EVP_CIPHER *cipher = EVP_CIPHER_fetch(party->library, cipher_name, NULL);
    BIO *in = BIO_new_mem_buf(SECRET, sizeof SECRET);
    STACK_OF(X509) *certs = sk_X509_new_null();
    CMS_ContentInfo *cms;

    CHECK(cipher != NULL && sk_X509_push(certs, party->cert) > 0);
    cms = sent(party->library, CMS_encrypt_ex(certs, in, cipher, CMS_BINARY, party->library, NULL));
    sk_X509_free(certs);
    BIO_free(in);
    EVP_CIPHER_free(cipher);
    return cms;
}

static inline void cms_encrypt(const struct party *party, const char *cipher)
{
    CMS_ContentInfo *cms = envelope(party, cipher);
    BIO *out = BIO_new(BIO_s_mem());

    CHECK(CMS_decrypt(cms, party->key, party->cert, NULL, out, CMS_BINARY) == 1);
    holds_secret(out);
    CMS_ContentInfo_free(cms);
}

static inline void pkcs12(const struct party *party)
{
    int pbe = NID_kuznyechik_ctr_acpkm_omac;
    PKCS12 *file = PKCS12_create("word", NULL, party->key, party->cert, NULL, pbe, pbe, 2, -1, 0);
    struct party read = {NULL, NULL, NULL};

    CHECK(file != NULL);
    CHECK(PKCS12_set_mac(file, "word", -1, NULL, 0, 2, EVP_get_digestbyname("md_gost12_512")));
    CHECK(PKCS12_parse(file, "word", &read.key, &read.cert, NULL));
    CHECK(EVP_PKEY_eq(read.key, party->key) == 1 && X509_cmp(read.cert, party->cert) == 0);
    free_party(read);
    PKCS12_free(file);
}

/* A handshake and a record, in memory. */
static inline void tls(const struct party *party, const char *suite)
{
    SSL_CTX *ctx = SSL_CTX_new_ex(party->library, NULL, TLS_method());
    unsigned char received[sizeof SECRET];
    BIO *near, *far;
    SSL *client, *server;

    CHECK(ctx != NULL && SSL_CTX_set_max_proto_version(ctx, TLS1_2_VERSION));
    CHECK(SSL_CTX_set_cipher_list(ctx, suite));
    CHECK(SSL_CTX_use_certificate(ctx, party->cert) && SSL_CTX_use_PrivateKey(ctx, party->key));
    CHECK((client = SSL_new(ctx)) != NULL && (server = SSL_new(ctx)) != NULL);
    CHECK(BIO_new_bio_pair(&near, 0, &far, 0));
    SSL_set_bio(client, near, near);
    SSL_set_bio(server, far, far);
    for (int flight = 0; flight < 3; flight++) {
        CHECK(SSL_connect(client) == 1 || SSL_want_read(client));
        CHECK(SSL_accept(server) == 1 || SSL_want_read(server));
    }
    CHECK(SSL_write(client, SECRET, sizeof SECRET) == sizeof SECRET);
    CHECK(SSL_read(server, received, sizeof received) == sizeof SECRET);
    CHECK(memcmp(received, SECRET, sizeof SECRET) == 0);
    SSL_free(client);
    SSL_free(server);
    SSL_CTX_free(ctx);
}

static inline void key_transport(const struct party *party)
{
    EVP_PKEY_CTX *sender = start(party->library, X509_get0_pubkey(party->cert), EVP_PKEY_encrypt_init);
    EVP_PKEY_CTX *receiver = start(party->library, party->key, EVP_PKEY_decrypt_init);
    unsigned char wrapped[512], key[32];
    size_t wrapped_len = sizeof wrapped, len = sizeof key;

    CHECK(EVP_PKEY_encrypt(sender, wrapped, &wrapped_len, SECRET, 32) == 1);
    CHECK(EVP_PKEY_decrypt(receiver, key, &len, wrapped, wrapped_len) == 1);
    CHECK(len == 32 && memcmp(key, SECRET, 32) == 0);
    EVP_PKEY_CTX_free(sender);
    EVP_PKEY_CTX_free(receiver);
}

/* Needs a GOST R 34.10-2012 key. */
static inline void work(const struct party *party)
{
    /* gost-engine does not copy keys, nor serve CMS_encrypt, nor PKCS#12 with a cipher's MAC. */
    int provided = EVP_PKEY_get0_provider(party->key) != NULL;
    EVP_PKEY *copy = provided ? EVP_PKEY_dup(party->key) : reread(NULL, party->key, 1);
    EVP_PKEY *public = reread(party->library, party->key, 0);

    CHECK(copy != NULL && X509_check_private_key(party->cert, copy) == 1);
    sign_and_verify(party->library, copy, public);
    key_transport(party);
    EVP_PKEY_free(copy);
    EVP_PKEY_free(public);
    if (given("X509"))
        CHECK(X509_verify(party->cert, party->key) == 1);
    if (given("CmsSign"))
        cms_sign(party);
    if (given("CmsEncrypt") && provided) {
        cms_encrypt(party, "gost89");
        cms_encrypt(party, given("OmacInCms") ? "kuznyechik-ctr-acpkm-omac" : "kuznyechik-ctr-acpkm");
    }
    /* PKCS12_parse knows only the default context. */
    if (given("Pkcs12") && provided && party->library == NULL)
        pkcs12(party);
    if (given("Tls12")) {
        tls(party, "GOST2012-KUZNYECHIK-KUZNYECHIKOMAC");
        tls(party, "IANA-GOST2012-GOST8912-GOST8912");
    }
}

static inline void work_afresh(OSSL_LIB_CTX *library, const char *type)
{
    struct party party = new_party(library, type);

    work(&party);
    free_party(party);
}

#endif
