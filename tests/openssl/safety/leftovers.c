/* What one call leaves on its thread must not change the result of a later one. */
#include "work.h"

#include <openssl/rsa.h>

static struct party rsa_party(void)
{
    struct party party = {NULL, EVP_RSA_gen(1024), X509_new()};

    CHECK(X509_set_pubkey(party.cert, party.key));
    CHECK(ASN1_INTEGER_set(X509_get_serialNumber(party.cert), 1));
    return party;
}

/* Whether the key opens an envelope for `party` with this cipher, be it only to garbage. */
static int opens(const struct party *party, CMS_ContentInfo *cms, EVP_PKEY *key)
{
    BIO *out = BIO_new(BIO_s_mem());
    int opened = CMS_decrypt(cms, key, party->cert, NULL, out, CMS_BINARY);

    BIO_free(out);
    return opened;
}

/* CMS hides bad RSA padding by decrypting to garbage. The failure of a GOST recipient, which
 * is shown, must not be shown for an RSA one that comes after it. */
static void padding_oracle(void)
{
    struct party gost = new_party(NULL, "gost2012_256"), other = new_party(NULL, "gost2012_256");
    struct party rsa = rsa_party(), other_rsa = rsa_party();
    CMS_ContentInfo *gost_gost = envelope(&gost, "gost89"), *rsa_gost = envelope(&rsa, "gost89");
    CMS_ContentInfo *gost_aes = envelope(&gost, "aes-256-ofb");

    FAILS(opens(&gost, gost_gost, other.key), "cannot unwrap");
    CHECK(opens(&rsa, rsa_gost, other_rsa.key));
    /* No GOST cipher comes to take this failure. */
    CHECK(opens(&gost, gost_aes, other.key));
    CHECK(opens(&rsa, rsa_gost, other_rsa.key));
    CMS_ContentInfo_free(gost_gost);
    CMS_ContentInfo_free(gost_aes);
    CMS_ContentInfo_free(rsa_gost);
    free_party(gost), free_party(other), free_party(rsa), free_party(other_rsa);
}

/* The certificate has no key identifier, so CMS gives up just before it takes the detour. */
static void abandon_recipient(const struct party *party)
{
    CMS_ContentInfo *cms = CMS_EnvelopedData_create(EVP_aes_256_cbc());

    FAILS(CMS_add1_recipient_cert(cms, party->cert, CMS_USE_KEYID) != NULL, "no keyid");
    CMS_ContentInfo_free(cms);
}

/* Needs cms_recipient = agreement. */
static void abandoned_detour(void)
{
    struct party party = new_party(NULL, "gost2012_256"), read = party;

    abandon_recipient(&party);
    read.key = reread(NULL, party.key, 1);
    cms_sign(&read);
    abandon_recipient(&party);
    EVP_PKEY_free(EVP_PKEY_dup(party.key));
    abandon_recipient(&party);
    tls(&party, "GOST2012-KUZNYECHIK-KUZNYECHIKOMAC");
    abandon_recipient(&party);
    cms_encrypt(&party, "gost89");
    EVP_PKEY_free(read.key);
    free_party(party);
}

/* A program that asks for the bridge's own parameter must not lend that key to the next context. */
static void stray_handoff(void)
{
    EVP_PKEY *key = new_key(NULL, "gost2012_256", "A");
    OSSL_PARAM params[] = {OSSL_PARAM_octet_string("gostrs-handoff", NULL, 0), OSSL_PARAM_END};
    EVP_PKEY_CTX *ctx;
    size_t len = 64;

    CHECK(EVP_PKEY_get_params(key, params));
    ctx = EVP_PKEY_CTX_new_from_name(NULL, "gost2012_256", NULL);
    REFUSED(EVP_PKEY_sign_init(ctx) == 1 && EVP_PKEY_sign(ctx, OUT(64), &len, SECRET, 32) == 1);
    EVP_PKEY_CTX_free(ctx);
    EVP_PKEY_free(key);
}

MAIN(CASE(padding_oracle), CASE(abandoned_detour), CASE(stray_handoff))
