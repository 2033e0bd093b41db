/* pfx_parse FILE [PASSWORD]: opens a PFX by PKCS12_parse, and prints its key as PEM. */
#include <openssl/pem.h>
#include <openssl/pkcs12.h>

#include "check.h"

int main(int argc, char **argv)
{
    EVP_PKEY *key = NULL;
    X509 *certificate = NULL;

    CHECK(argc >= 2);
    BIO *file = BIO_new_file(argv[1], "rb");
    PKCS12 *pfx = d2i_PKCS12_bio(file, NULL);
    CHECK(pfx != NULL);
    REFUSED(PKCS12_parse(pfx, "wrong", &key, &certificate, NULL));
    CHECK(PKCS12_parse(pfx, argv[2], &key, &certificate, NULL));
    CHECK(certificate != NULL && X509_check_private_key(certificate, key));
    CHECK(PEM_write_PrivateKey(stdout, key, NULL, NULL, 0, NULL, NULL));
    EVP_PKEY_free(key);
    X509_free(certificate);
    PKCS12_free(pfx);
    BIO_free(file);
    return 0;
}
