/*
 * One party of a TLS 1.3 key exchange, by the calls that libssl makes but with a given private
 * key. Prints its key share and the shared secret in hex.
 * Arguments: KEY-TYPE CURVE PRIVATE-KEY (big-endian) PEER-SHARE.
 */
#include "check.h"

#include <openssl/param_build.h>

int main(int argc, char **argv)
{
    OSSL_PARAM_BLD *builder = OSSL_PARAM_BLD_new();
    EVP_PKEY *own = NULL, *peer = EVP_PKEY_new();
    BIGNUM *private = NULL;
    unsigned char *share, secret[64];
    size_t secret_len = sizeof secret;
    long peer_len;

    CHECK(argc == 5 && BN_hex2bn(&private, argv[3]));
    CHECK(OSSL_PARAM_BLD_push_utf8_string(builder, "group", argv[2], 0));
    CHECK(OSSL_PARAM_BLD_push_BN(builder, "priv", private));
    EVP_PKEY_CTX *ctx = EVP_PKEY_CTX_new_from_name(NULL, argv[1], NULL);
    CHECK(ctx && EVP_PKEY_fromdata_init(ctx) == 1);
    CHECK(EVP_PKEY_fromdata(ctx, &own, EVP_PKEY_KEYPAIR, OSSL_PARAM_BLD_to_param(builder)) == 1);
    size_t share_len = EVP_PKEY_get1_encoded_public_key(own, &share);
    CHECK(share_len > 0);

    unsigned char *peer_share = OPENSSL_hexstr2buf(argv[4], &peer_len);
    CHECK(EVP_PKEY_copy_parameters(peer, own) == 1);
    CHECK(EVP_PKEY_set1_encoded_public_key(peer, peer_share, peer_len) == 1);
    ctx = EVP_PKEY_CTX_new_from_pkey(NULL, own, NULL);
    CHECK(ctx && EVP_PKEY_derive_init(ctx) == 1 && EVP_PKEY_derive_set_peer(ctx, peer) == 1);
    CHECK(EVP_PKEY_derive(ctx, secret, &secret_len) == 1);

    print_hex(share, share_len);
    puts("");
    print_hex(secret, secret_len);
    return 0;
}
