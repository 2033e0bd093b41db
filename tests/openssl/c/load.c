/*
 * load private|default
 *
 * Loads the provider by OSSL_PROVIDER_load, uses it, unloads it and does it all again.
 * Prints its parameters and the Streebog-256 digest of "abc".
 */
#include "check.h"

#include <openssl/provider.h>

static void describe(OSSL_PROVIDER *provider)
{
    char *name = NULL, *version = NULL, *build = NULL, *bridge = NULL, *cpu = NULL;
    int status = 0;
    OSSL_PARAM params[] = {
        OSSL_PARAM_utf8_ptr("name", &name, 0),       OSSL_PARAM_utf8_ptr("version", &version, 0),
        OSSL_PARAM_utf8_ptr("buildinfo", &build, 0), OSSL_PARAM_utf8_ptr("bridge", &bridge, 0),
        OSSL_PARAM_utf8_ptr("cpu", &cpu, 0),         OSSL_PARAM_int("status", &status),
        OSSL_PARAM_END,
    };

    CHECK(OSSL_PROVIDER_get_params(provider, params));
    CHECK(name != NULL && version != NULL && build != NULL && bridge != NULL && cpu != NULL);
    printf("version=%s status=%d bridge=%s\n", version, status, bridge);
}

static void use(OSSL_LIB_CTX *library)
{
    unsigned char digest[32], signature[64];
    size_t len = sizeof(signature);
    EVP_MD_CTX *md = EVP_MD_CTX_new();
    EVP_PKEY_CTX *ctx;
    EVP_PKEY *key = NULL;

    CHECK(EVP_Q_digest(library, "md_gost12_256", NULL, "abc", 3, digest, NULL));
    print_hex(digest, sizeof(digest));
    CHECK(ctx = EVP_PKEY_CTX_new_from_name(library, "gost2012_256", NULL));
    CHECK(EVP_PKEY_keygen_init(ctx) > 0 && EVP_PKEY_keygen(ctx, &key) > 0);
    CHECK(EVP_DigestSignInit_ex(md, NULL, NULL, library, NULL, key, NULL) > 0);
    CHECK(EVP_DigestSign(md, signature, &len, digest, sizeof(digest)) > 0);
    CHECK(EVP_MD_CTX_reset(md));
    CHECK(EVP_DigestVerifyInit_ex(md, NULL, NULL, library, NULL, key, NULL) > 0);
    CHECK(EVP_DigestVerify(md, signature, len, digest, sizeof(digest)) > 0);
    EVP_MD_CTX_free(md);
    EVP_PKEY_free(key);
    EVP_PKEY_CTX_free(ctx);
}

int main(int argc, char **argv)
{
    CHECK(argc == 2);
    for (int round = 0; round < 3; round++) {
        OSSL_LIB_CTX *library = strcmp(argv[1], "private") == 0 ? OSSL_LIB_CTX_new() : NULL;
        OSSL_PROVIDER *standard, *gostrs, *again;

        CHECK(standard = OSSL_PROVIDER_load(library, "default"));
        CHECK(gostrs = OSSL_PROVIDER_load(library, "gostrs"));
        CHECK(again = OSSL_PROVIDER_load(library, "gostrs"));
        describe(gostrs);
        use(library);
        if (library != NULL)
            CHECK(!OSSL_PROVIDER_available(NULL, "gostrs"));
        CHECK(OSSL_PROVIDER_unload(again) && OSSL_PROVIDER_unload(gostrs));
        CHECK(OSSL_PROVIDER_unload(standard));
        OSSL_LIB_CTX_free(library);
    }
    return 0;
}
