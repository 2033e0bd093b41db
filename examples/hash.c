/* Prints the Streebog-256 digest of the standard input. It loads the provider itself, and so
 * needs no config file.
 *
 *     cc hash.c -o hash -lcrypto && ./hash < file
 */
#include <gostrs.h>
#include <openssl/err.h>
#include <openssl/provider.h>
#include <stdio.h>

int main(void)
{
    /* Loading any provider stops OpenSSL from loading the default one by itself. */
    OSSL_PROVIDER *standard = OSSL_PROVIDER_load(NULL, "default");
    OSSL_PROVIDER *gostrs = OSSL_PROVIDER_load(NULL, GOSTRS_PROVIDER);
    EVP_MD *streebog = EVP_MD_fetch(NULL, GOSTRS_DIGEST_GOST12_256, NULL);
    EVP_MD_CTX *ctx = EVP_MD_CTX_new();
    unsigned char block[16384], digest[EVP_MAX_MD_SIZE];
    unsigned int digest_len;
    size_t len;

    int ok = streebog != NULL && ctx != NULL && EVP_DigestInit_ex(ctx, streebog, NULL);
    while (ok && (len = fread(block, 1, sizeof(block), stdin)) > 0)
        ok = EVP_DigestUpdate(ctx, block, len);
    ok = ok && !ferror(stdin) && EVP_DigestFinal_ex(ctx, digest, &digest_len);

    if (ok) {
        for (unsigned int i = 0; i < digest_len; i++)
            printf("%02x", digest[i]);
        printf("\n");
    } else {
        fprintf(stderr, "cannot hash the input\n");
        ERR_print_errors_fp(stderr);
    }
    EVP_MD_CTX_free(ctx);
    EVP_MD_free(streebog);
    if (gostrs != NULL)
        OSSL_PROVIDER_unload(gostrs);
    if (standard != NULL)
        OSSL_PROVIDER_unload(standard);
    return !ok;
}
