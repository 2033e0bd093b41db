/* digest_paramset SET TEXT: prints GOST R 34.11-94 of the text under a parameter set. */
#include "check.h"

int main(int argc, char **argv)
{
    OSSL_PARAM params[] = { OSSL_PARAM_END, OSSL_PARAM_END };
    EVP_MD_CTX *ctx = EVP_MD_CTX_new();
    unsigned char digest[32];
    EVP_MD *md;

    CHECK(argc == 3 && (md = EVP_MD_fetch(NULL, "md_gost94", NULL)) != NULL);
    params[0] = OSSL_PARAM_construct_utf8_string("paramset", argv[1], 0);
    CHECK(EVP_DigestInit_ex2(ctx, md, params));
    CHECK(EVP_DigestUpdate(ctx, argv[2], strlen(argv[2])) && EVP_DigestFinal_ex(ctx, digest, NULL));
    print_hex(digest, sizeof(digest));
    EVP_MD_CTX_free(ctx);
    EVP_MD_free(md);
    return 0;
}
