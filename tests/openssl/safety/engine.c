/* gost-engine in the same process, before gostrs and after it. */

/* libcrypto leaves its decoders' errors behind when an ENGINE reads a key. */
#define _GNU_SOURCE
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/err.h>
#define ERR_peek_error() 0

#include "work.h"

#include <openssl/core.h>
#include <openssl/engine.h>

static ENGINE *load_engine(void)
{
    ENGINE *engine = ENGINE_by_id("gost");

    CHECK(engine != NULL && ENGINE_init(engine));
    if (given("default"))
        CHECK(ENGINE_set_default(engine, ENGINE_METHOD_ALL));
    return engine;
}

static void load_provider(void)
{
    OSSL_PROVIDER *provider = OSSL_PROVIDER_load(NULL, "gostrs");
    char *state = NULL;
    OSSL_PARAM params[] = {OSSL_PARAM_utf8_ptr("bridge", &state, 0), OSSL_PARAM_END};

    CHECK(provider != NULL && OSSL_PROVIDER_get_params(provider, params));
    printf("bridge %s\n", state);
}

/* What only gostrs has. */
static void own_algorithms(void)
{
    EVP_PKEY *key = new_key(NULL, "gost94", "A");

    sign_and_verify(NULL, key, key);
    EVP_PKEY_free(key);
}

static void engine_first(void)
{
    load_engine();
    load_provider();
    work_afresh(NULL, "gost2012_256");
    own_algorithms();
}

static void provider_first(void)
{
    struct party earlier;
    EVP_PKEY_CTX *ctx;
    unsigned char signature[64];
    size_t len = sizeof signature;

    load_provider();
    earlier = new_party(NULL, "gost2012_256");
    load_engine();
    work_afresh(NULL, "gost2012_256");
    own_algorithms();
    if (!given("default"))
        work(&earlier);
    /* A dual key stays with the bridge. Any other goes to the ENGINE, which cannot read it. */
    ctx = start(NULL, earlier.key, EVP_PKEY_sign_init);
    printf("an earlier key %s\n",
           EVP_PKEY_sign(ctx, signature, &len, SECRET, 32) == 1 ? "signs" : "is refused");
    EVP_PKEY_CTX_free(ctx);
    free_party(earlier);
}

/* Our MAC key must not write into the context of another ENGINE's digest. */
static void mixed_mac(void)
{
    EVP_MD_CTX *ctx = EVP_MD_CTX_new();
    const EVP_MD *ours;
    EVP_PKEY *key;

    load_provider();
    CHECK((ours = EVP_get_digestbyname("kuznyechik-mac")) != NULL);
    CHECK((key = EVP_PKEY_new_mac_key(NID_kuznyechik_mac, NULL, SECRET, 32)) != NULL);
    CHECK(ENGINE_set_default(load_engine(), ENGINE_METHOD_DIGESTS));
    FAILS(EVP_DigestSignInit(ctx, NULL, ours, NULL, key), "needs the digest");
    EVP_MD_CTX_free(ctx);
    EVP_PKEY_free(key);
}

MAIN(CASE(engine_first), CASE(provider_first), CASE(mixed_mac))
