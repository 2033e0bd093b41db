/* Signatures, public keys and random generators at their edges, through EVP. */
#include "common.h"

#include <openssl/bn.h>
#include <openssl/rand.h>

/* The orders are from RFC 4357 sections 11.3 and 11.4 and RFC 7836 appendix A. */
static const struct group {
    const char *type, *set, *q;
} GROUPS[] = {
    {"gost94", "A", "972432A437178B30BD96195B773789AB2FFF15594B176DD175B63256EE5AF2CF"},
    {"gost2001", "A", "FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF6C611070995AD10045841B09B761B893"},
    {"gost2012_256", "TCA", "400000000000000000000000000000000FD8CDDFC87B6635C115AF556C360C67"},
    {"gost2012_512", "C", "3FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF"
                          "C98CDBA46506AB004C33A9FF5147502CC8EDA9E7A769A12694623CEF47F023ED"},
};

static BIGNUM *number(const char *hex)
{
    BIGNUM *value = NULL;

    CHECK(BN_hex2bn(&value, hex));
    return value;
}

static void signatures_in(const struct group *group)
{
    EVP_PKEY *key = new_key(NULL, group->type, group->set);
    EVP_PKEY_CTX *signer = start(NULL, key, EVP_PKEY_sign_init);
    EVP_PKEY_CTX *verifier = start(NULL, key, EVP_PKEY_verify_init);
    unsigned char good[129] = {0}, bad[128], zero[65] = {0}, one[64] = {1}, q_le[64];
    size_t size = digest_len(key), len = sizeof good;
    BIGNUM *q = number(group->q);

    /* The standard takes a digest that is zero modulo q as one. */
    BN_bn2lebinpad(q, q_le, size);
    CHECK(EVP_PKEY_sign(signer, good, &len, q_le, size) == 1);
    CHECK(EVP_PKEY_verify(verifier, good, len, zero, size) == 1);
    CHECK(EVP_PKEY_verify(verifier, good, len, one, size) == 1);

    for (size_t half = 0; half < len; half += size) {
        BIGNUM *plus_q = BN_bin2bn(good + half, size, NULL);

        memcpy(bad, good, len);
        memset(bad + half, 0, size);
        FAILS(EVP_PKEY_verify(verifier, bad, len, one, size), "r or s");
        BN_bn2binpad(q, bad + half, size);
        FAILS(EVP_PKEY_verify(verifier, bad, len, one, size), "r or s");
        CHECK(BN_add(plus_q, plus_q, q));
        if (BN_bn2binpad(plus_q, bad + half, size) < 0)
            memset(bad + half, 0xff, size);
        FAILS(EVP_PKEY_verify(verifier, bad, len, one, size), "r or s");
        BN_free(plus_q);
    }
    for (int off = -1; off <= 1; off += 2) {
        FAILS(EVP_PKEY_verify(verifier, IN(good, len + off), len + off, one, size), "wrong length");
        FAILS(EVP_PKEY_verify(verifier, good, len, IN(zero, size + off), size + off), "a digest of");
        FAILS(EVP_PKEY_sign(signer, bad, &len, IN(zero, size + off), size + off), "a digest of");
    }
    FAILS(EVP_PKEY_verify(verifier, NULL, 0, one, size), "wrong length");
    BN_free(q);
    EVP_PKEY_CTX_free(signer);
    EVP_PKEY_CTX_free(verifier);
    EVP_PKEY_free(key);
}

static void signatures(void)
{
    for (size_t i = 0; i < COUNT(GROUPS); i++) {
        DOING("%s", GROUPS[i].type);
        signatures_in(&GROUPS[i]);
    }
}

/* Each of these says whether the whole operation succeeded, whichever step refuses. */
static int verifies(EVP_PKEY *key)
{
    EVP_PKEY_CTX *ctx = EVP_PKEY_CTX_new(key, NULL);
    unsigned char signature[128];
    int done;

    memset(signature, 1, sizeof signature);
    done = EVP_PKEY_verify_init(ctx) == 1
        && EVP_PKEY_verify(ctx, signature, 2 * digest_len(key), SECRET, digest_len(key)) == 1;
    EVP_PKEY_CTX_free(ctx);
    return done;
}

static int encrypts(EVP_PKEY *key)
{
    EVP_PKEY_CTX *ctx = EVP_PKEY_CTX_new(key, NULL);
    size_t len = 512;
    int done = EVP_PKEY_encrypt_init(ctx) == 1 && EVP_PKEY_encrypt(ctx, OUT(len), &len, SECRET, 32) == 1;

    EVP_PKEY_CTX_free(ctx);
    return done;
}

/* OpenSSL is told not to validate the peer, as old programs do not. */
static int agrees(EVP_PKEY *own, EVP_PKEY *peer, const char *ukm)
{
    EVP_PKEY_CTX *ctx = start(NULL, own, EVP_PKEY_derive_init);
    size_t len = 64;
    int done = EVP_PKEY_CTX_ctrl_str(ctx, "ukmhex", ukm) > 0
        && EVP_PKEY_derive_set_peer_ex(ctx, peer, 0) == 1 && EVP_PKEY_derive(ctx, OUT(len), &len) == 1;

    EVP_PKEY_CTX_free(ctx);
    return done;
}

/* Puts (x, y), or y alone for GOST R 34.10-94, into a public key of the group. */
static void refuse_public(const struct group *group, const char *x, const char *y, const char *cause)
{
    EVP_PKEY *own = new_key(NULL, group->type, group->set), *peer;
    unsigned char *der = NULL;
    int len = i2d_PUBKEY(own, &der), size = x == NULL ? 128 : digest_len(own);
    BIGNUM *first = number(x == NULL ? "0" : x), *last = number(y);
    const unsigned char *next = der;

    DOING("%s: %s", group->type, cause);
    if (x != NULL)
        BN_bn2lebinpad(first, der + len - 2 * size, size);
    BN_bn2lebinpad(last, der + len - size, size);
    CHECK((peer = d2i_PUBKEY(NULL, &next, len)) != NULL);
    FAILS(verifies(peer), cause);
    FAILS(encrypts(peer), cause);
    FAILS(agrees(own, peer, "0102030405060708"), cause);
    BN_free(first);
    BN_free(last);
    OPENSSL_free(der);
    EVP_PKEY_free(own);
    EVP_PKEY_free(peer);
}

static void public_keys(void)
{
    /* The point of order two of paramSetA is ((e + d) / 6, 0), by RFC 7836 section 5.2. */
    const char *order_two = "0100FE73F595FF158E974B44D478D9588744FE5C192AC47EA63075DCE7A14AAA";
    const char *p = "FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFD97";

    refuse_public(&GROUPS[0], NULL, "0", "out of range");
    refuse_public(&GROUPS[0], NULL, "1", "small order");
    refuse_public(&GROUPS[0], NULL, "2", "outside the prime-order subgroup");
    refuse_public(&GROUPS[1], p, "1", "out of range");
    refuse_public(&GROUPS[2], order_two, "0", "small order");
    for (size_t i = 1; i < COUNT(GROUPS); i++) {
        /* Zeros are how other libraries write the point at infinity. */
        refuse_public(&GROUPS[i], "0", "0", "not on its curve");
        refuse_public(&GROUPS[i], "1", "1", "not on its curve");
    }
}

static void ukms(void)
{
    for (size_t i = 1; i < COUNT(GROUPS); i++) {
        EVP_PKEY *own = new_key(NULL, GROUPS[i].type, GROUPS[i].set);
        EVP_PKEY *stranger = new_key(NULL, GROUPS[i].type, "B");

        DOING("%s", GROUPS[i].type);
        CHECK(agrees(own, own, "0100000000000000"));
        FAILS(agrees(own, own, "0000000000000000"), "UKM is zero");
        FAILS(agrees(own, own, ""), "invalid UKM");
        FAILS(agrees(own, stranger, "0100000000000000"), "different parameter");
        EVP_PKEY_free(own);
        EVP_PKEY_free(stranger);
    }
}

/* The byte that the generator repeats, or -1 if it fails. */
static int stuck_at;

static int stuck_bytes(unsigned char *out, int len)
{
    memset(out, stuck_at, len);
    return stuck_at >= 0;
}

static void break_generator(int byte)
{
    static const RAND_METHOD stuck = {.bytes = stuck_bytes};

    stuck_at = byte;
    CHECK(RAND_set_rand_method(&stuck));
}

static void failing_generator(void)
{
    EVP_CIPHER *cipher = EVP_CIPHER_fetch(NULL, "magma-ctr-acpkm", NULL);
    EVP_CIPHER_CTX *encryption = EVP_CIPHER_CTX_new();
    ASN1_TYPE *parameters = ASN1_TYPE_new();

    for (size_t i = 0; i < COUNT(KEY_TYPES); i++) {
        EVP_PKEY *key;
        EVP_PKEY_CTX *signer;
        size_t len = 128;

        break_generator(7);
        key = new_key(NULL, KEY_TYPES[i], "A");
        signer = start(NULL, key, EVP_PKEY_sign_init);
        break_generator(-1);
        FAILS(try_new_key(NULL, KEY_TYPES[i], "A") != NULL, "random generator failed");
        FAILS(EVP_PKEY_sign(signer, OUT(len), &len, SECRET, digest_len(key)), "random generator failed");
        FAILS(encrypts(key), "random generator failed");
        EVP_PKEY_CTX_free(signer);
        EVP_PKEY_free(key);
    }
    CHECK(EVP_EncryptInit_ex(encryption, cipher, NULL, SECRET, SECRET));
    FAILS(EVP_CIPHER_CTX_rand_key(encryption, OUT(32)), "random generator failed");
    FAILS(EVP_CIPHER_param_to_asn1(encryption, parameters), "random generator failed");
    ASN1_TYPE_free(parameters);
    EVP_CIPHER_CTX_free(encryption);
    EVP_CIPHER_free(cipher);
}

/* r depends on the nonce alone, so an equal r is an equal nonce. */
static int same_nonce(EVP_PKEY *keys[2], const unsigned char *digests[2])
{
    unsigned char signatures[2][128];
    size_t size = digest_len(keys[0]), len = 128;

    for (int i = 0; i < 2; i++) {
        EVP_PKEY_CTX *signer = start(NULL, keys[i], EVP_PKEY_sign_init);

        CHECK(EVP_PKEY_sign(signer, signatures[i], &len, digests[i], size) == 1);
        EVP_PKEY_CTX_free(signer);
    }
    return memcmp(signatures[0] + size, signatures[1] + size, size) == 0;
}

static void repeating_generator(void)
{
    static const unsigned char other[64] = {1};

    for (size_t i = 0; i < COUNT(KEY_TYPES); i++) {
        EVP_PKEY *keys[2];

        for (int k = 0; k < 2; k++) {
            break_generator(k + 1);
            keys[k] = new_key(NULL, KEY_TYPES[i], "A");
        }
        for (int byte = 0; byte <= 0xff; byte += 0xff) {
            EVP_PKEY *one_key[2] = {keys[0], keys[0]};

            DOING("%s, stuck at %d", KEY_TYPES[i], byte);
            break_generator(byte);
            /* The control: the generator really does repeat. */
            CHECK(same_nonce(one_key, (const unsigned char *[]){SECRET, SECRET}));
            CHECK(!same_nonce(one_key, (const unsigned char *[]){SECRET, other}));
            CHECK(!same_nonce(keys, (const unsigned char *[]){SECRET, SECRET}));
            sign_and_verify(NULL, keys[0], keys[0]);
        }
        /* It must end, and not with the key zero. */
        break_generator(0);
        FAILS(try_new_key(NULL, KEY_TYPES[i], "A") != NULL, "random generator failed");
        EVP_PKEY_free(keys[0]);
        EVP_PKEY_free(keys[1]);
    }
}

MAIN(CASE(signatures), CASE(public_keys), CASE(ukms), CASE(failing_generator),
     CASE(repeating_generator))
