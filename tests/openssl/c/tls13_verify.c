/*
 * Verifies a CertificateVerify by the calls that libssl makes.
 * Arguments, in hex: SUBJECT-PUBLIC-KEY-INFO CONTENT SIGNATURE.
 */
#include "check.h"

#include <openssl/x509.h>

int main(int argc, char **argv)
{
    long key_len, content_len, signature_len;

    CHECK(argc == 4);
    const unsigned char *der = OPENSSL_hexstr2buf(argv[1], &key_len);
    unsigned char *content = OPENSSL_hexstr2buf(argv[2], &content_len);
    unsigned char *signature = OPENSSL_hexstr2buf(argv[3], &signature_len);
    EVP_PKEY *key = d2i_PUBKEY(NULL, &der, key_len);
    EVP_MD_CTX *ctx = EVP_MD_CTX_new();

    CHECK(key && EVP_DigestVerifyInit_ex(ctx, NULL, NULL, NULL, NULL, key, NULL) == 1);
    CHECK(EVP_DigestVerify(ctx, signature, signature_len, content, content_len) == 1);
    puts(EVP_PKEY_get0_type_name(key));
    return 0;
}
