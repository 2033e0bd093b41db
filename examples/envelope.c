/* Encrypts the standard input into a CMS envelope for the holders of some certificates.
 *
 *     cc envelope.c -o envelope -lcrypto
 *     ./envelope kuznyechik-ctr-acpkm bob.crt < letter > letter.p7m
 *     openssl cms -decrypt -inform DER -in letter.p7m -recip bob.crt -inkey bob.key
 */
#include <gostrs.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <stdio.h>

static int add_recipient(CMS_ContentInfo *cms, const EVP_CIPHER *cipher, const char *path)
{
    BIO *file = BIO_new_file(path, "r");
    X509 *certificate = file == NULL ? NULL : PEM_read_bio_X509(file, NULL, NULL, NULL);
    int ok = certificate != NULL && gostrs_cms_add_recipient(cms, certificate, cipher, 0) != NULL;

    X509_free(certificate);
    BIO_free(file);
    return ok;
}

int main(int argc, char **argv)
{
    if (argc < 3) {
        fprintf(stderr, "usage: envelope CIPHER CERTIFICATE... < MESSAGE > ENVELOPE\n");
        return 2;
    }
    BIO *in = BIO_new_fp(stdin, BIO_NOCLOSE), *out = BIO_new_fp(stdout, BIO_NOCLOSE);
    EVP_CIPHER *cipher = EVP_CIPHER_fetch(NULL, argv[1], NULL);
    CMS_ContentInfo *cms = NULL;

    int ok = in != NULL && out != NULL && cipher != NULL
        && (cms = CMS_encrypt(NULL, NULL, cipher, CMS_BINARY | CMS_PARTIAL)) != NULL;
    for (int i = 2; ok && i < argc; i++)
        ok = add_recipient(cms, cipher, argv[i]);
    ok = ok && CMS_final(cms, in, NULL, CMS_BINARY) && i2d_CMS_bio(out, cms) && BIO_flush(out) > 0;

    if (!ok) {
        fprintf(stderr, "cannot make the envelope\n");
        ERR_print_errors_fp(stderr);
    }
    CMS_ContentInfo_free(cms);
    EVP_CIPHER_free(cipher);
    BIO_free(in);
    BIO_free(out);
    return !ok;
}
