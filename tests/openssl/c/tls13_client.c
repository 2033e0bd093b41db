/*
 * Sends a line over TLS 1.3 and prints the answer.
 * Arguments: ADDRESS GROUPS TRUSTED-CERTIFICATE.
 */
#include "check.h"

#include <openssl/ssl.h>

int main(int argc, char **argv)
{
    SSL_CTX *ctx = SSL_CTX_new(TLS_client_method());
    char answer[16] = { 0 };

    CHECK(argc == 4 && ctx && SSL_CTX_set_min_proto_version(ctx, TLS1_3_VERSION));
    CHECK(SSL_CTX_set1_groups_list(ctx, argv[2]) && SSL_CTX_load_verify_file(ctx, argv[3]));
    SSL_CTX_set_verify(ctx, SSL_VERIFY_PEER, NULL);

    SSL *ssl = SSL_new(ctx);
    BIO *socket = BIO_new_connect(argv[1]);
    SSL_set_bio(ssl, socket, socket);
    CHECK(SSL_connect(ssl) == 1 && SSL_write(ssl, "hello\n", 6) == 6);
    CHECK(SSL_read(ssl, answer, sizeof answer - 1) > 0);
    fputs(answer, stdout);
    SSL_shutdown(ssl);
    return 0;
}
