/* Fetches the front page of a server over GOST TLS, checking its certificate and its name. The
 * config file loads the provider. OpenSSL 4 does not have these suites.
 *
 *     cc tls_client.c -o tls_client -lssl -lcrypto && ./tls_client localhost 8443 ca.crt
 */
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    if (argc != 4) {
        fprintf(stderr, "usage: tls_client HOST PORT CA_FILE\n");
        return 2;
    }
    const char *host = argv[1];
    SSL_CTX *ctx = SSL_CTX_new(TLS_client_method());
    BIO *connection = NULL;
    SSL *ssl = NULL;
    char block[4096];
    int len = 0;

    /* The GOST suites are those of TLS 1.2, and aGOST selects them all. */
    int ok = ctx != NULL && SSL_CTX_set_max_proto_version(ctx, TLS1_2_VERSION)
        && SSL_CTX_set_cipher_list(ctx, "aGOST:!eNULL") && SSL_CTX_load_verify_file(ctx, argv[3])
        && (connection = BIO_new_ssl_connect(ctx)) != NULL && BIO_get_ssl(connection, &ssl) > 0;
    if (ok)
        SSL_set_verify(ssl, SSL_VERIFY_PEER, NULL);
    ok = ok && X509_VERIFY_PARAM_set1_host(SSL_get0_param(ssl), host, 0)
        && SSL_set_tlsext_host_name(ssl, host) && BIO_set_conn_hostname(connection, host) > 0
        && BIO_set_conn_port(connection, argv[2]) > 0 && BIO_do_handshake(connection) > 0
        && BIO_printf(connection, "GET / HTTP/1.0\r\nHost: %s\r\n\r\n", host) > 0;

    if (ok)
        fprintf(stderr, "connected with %s\n", SSL_get_cipher_name(ssl));
    while (ok && (len = BIO_read(connection, block, sizeof(block))) > 0)
        ok = fwrite(block, len, 1, stdout) == 1;
    /* Without the server's close_notify, the page may have been cut short. */
    ok = ok && SSL_get_error(ssl, len) == SSL_ERROR_ZERO_RETURN;

    if (!ok) {
        fprintf(stderr, "cannot fetch the page from %s\n", host);
        ERR_print_errors_fp(stderr);
    }
    BIO_free_all(connection);
    SSL_CTX_free(ctx);
    return !ok;
}
