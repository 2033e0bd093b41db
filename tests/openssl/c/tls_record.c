/*
 * Protects TLS 1.2 records of zeros by the calls that libssl makes, and prints each in hex.
 * Arguments: CIPHER MAC MAC-KEY KEY IV, then a sequence number and a length for each record.
 */
#include "check.h"

static void put_be(unsigned char *out, int len, unsigned long long number)
{
    while (len-- > 0) {
        out[len] = number & 0xff;
        number >>= 8;
    }
}

int main(int argc, char **argv)
{
    CHECK(argc >= 8 && OPENSSL_init_crypto(OPENSSL_INIT_LOAD_CONFIG, NULL));
    unsigned char *mac_key = OPENSSL_hexstr2buf(argv[3], NULL);
    unsigned char *key = OPENSSL_hexstr2buf(argv[4], NULL);
    unsigned char *iv = OPENSSL_hexstr2buf(argv[5], NULL);
    /* The 28147 suite runs one key stream and one MAC through all records. */
    int tree = strstr(argv[1], "acpkm") != NULL;

    EVP_PKEY *pkey = EVP_PKEY_new_mac_key(OBJ_sn2nid(argv[2]), NULL, mac_key, 32);
    EVP_MD_CTX *running = EVP_MD_CTX_new(), *copy = EVP_MD_CTX_new();
    EVP_CIPHER_CTX *cipher = EVP_CIPHER_CTX_new();
    CHECK(pkey && EVP_DigestSignInit_ex(running, NULL, argv[2], NULL, NULL, pkey, NULL) == 1);
    CHECK(EVP_EncryptInit_ex(cipher, EVP_get_cipherbyname(argv[1]), NULL, key, iv));

    for (int i = 6; i + 1 < argc; i += 2) {
        unsigned char header[13] = { [8] = 23, 3, 3 }, record[16384 + 16] = { 0 };
        unsigned long long number = strtoull(argv[i], NULL, 10);
        size_t len = strtoul(argv[i + 1], NULL, 10), mac_len = 16;
        EVP_MD_CTX *mac = tree ? copy : running;

        CHECK(len <= 16384);
        put_be(header, 8, number);
        put_be(header + 11, 2, len);
        if (tree) {
            CHECK(EVP_MD_CTX_copy(copy, running));
            CHECK(EVP_MD_CTX_ctrl(copy, EVP_MD_CTRL_TLSTREE, 0, header) > 0);
        }
        CHECK(EVP_DigestSignUpdate(mac, header, sizeof header) == 1);
        CHECK(EVP_DigestSignUpdate(mac, record, len) == 1);
        CHECK(EVP_DigestSignFinal(mac, record + len, &mac_len) == 1);

        /* A sender has counted the record by now. */
        put_be(header, 8, number + 1);
        CHECK(!tree || EVP_CIPHER_CTX_ctrl(cipher, EVP_CTRL_TLSTREE, 1, header) > 0);
        CHECK(EVP_Cipher(cipher, record, record, len + mac_len) > 0);
        print_hex(record, len + mac_len);
        puts("");
    }
    return 0;
}
