/* Signs the standard input with a private key. Nothing here is particular to GOST: the config
 * file loads the provider, and the key chooses its digest.
 *
 *     cc sign.c -o sign -lcrypto && ./sign key.pem < file > file.sig
 *     openssl dgst -md_gost12_256 -prverify key.pem -signature file.sig file
 */
#include <openssl/err.h>
#include <openssl/evp.h>
#include <openssl/pem.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    if (argc != 2) {
        fprintf(stderr, "usage: sign KEY < MESSAGE > SIGNATURE\n");
        return 2;
    }
    BIO *file = BIO_new_file(argv[1], "r");
    EVP_PKEY *key = file == NULL ? NULL : PEM_read_bio_PrivateKey(file, NULL, NULL, NULL);
    EVP_MD_CTX *ctx = EVP_MD_CTX_new();
    unsigned char block[16384], signature[1024];
    size_t len, signature_len = sizeof(signature);

    int ok = key != NULL && ctx != NULL && EVP_DigestSignInit(ctx, NULL, NULL, NULL, key) > 0;
    while (ok && (len = fread(block, 1, sizeof(block), stdin)) > 0)
        ok = EVP_DigestSignUpdate(ctx, block, len) > 0;
    ok = ok && !ferror(stdin) && EVP_DigestSignFinal(ctx, signature, &signature_len) > 0
        && fwrite(signature, signature_len, 1, stdout) == 1 && fflush(stdout) == 0;

    if (!ok) {
        fprintf(stderr, "cannot sign with %s\n", argv[1]);
        ERR_print_errors_fp(stderr);
    }
    EVP_MD_CTX_free(ctx);
    EVP_PKEY_free(key);
    BIO_free(file);
    return !ok;
}
