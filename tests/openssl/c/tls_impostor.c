/*
 * A client that sends a certificate and signs with a key that need not be the certificate's.
 * It succeeds if the server completes the handshake.
 * Arguments: ADDRESS SUITE CERTIFICATE KEY.
 */
#include "check.h"

#include <openssl/pem.h>
#include <openssl/ssl.h>

int main(int argc, char **argv)
{
    SSL_CTX *ctx = SSL_CTX_new(TLS_client_method());
    unsigned char *public;

    CHECK(argc == 5 && ctx);
    X509 *certificate = PEM_read_bio_X509(BIO_new_file(argv[3], "r"), NULL, NULL, NULL);
    EVP_PKEY *key = PEM_read_bio_PrivateKey(BIO_new_file(argv[4], "r"), NULL, NULL, NULL);
    CHECK(certificate && key);

    /* libssl checks the pair on the parsed key, and sends the certificate as it was read. */
    size_t len = EVP_PKEY_get1_encoded_public_key(key, &public);
    CHECK(EVP_PKEY_set1_encoded_public_key(X509_get0_pubkey(certificate), public, len) == 1);
    CHECK(SSL_CTX_use_certificate(ctx, certificate) && SSL_CTX_use_PrivateKey(ctx, key));
    CHECK(SSL_CTX_set_max_proto_version(ctx, TLS1_2_VERSION));
    CHECK(SSL_CTX_set_cipher_list(ctx, argv[2]));

    SSL *ssl = SSL_new(ctx);
    BIO *socket = BIO_new_connect(argv[1]);
    SSL_set_bio(ssl, socket, socket);
    CHECK(SSL_connect(ssl) == 1);
    SSL_shutdown(ssl);
    return 0;
}
