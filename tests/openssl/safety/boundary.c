/* Misuse and corner cases of the EVP interface, which reach the bridge when it is on. */
#include "common.h"

#include <stdint.h>

#include <openssl/params.h>

static int sign(EVP_PKEY_CTX *ctx, unsigned char *out, size_t *len)
{
    return EVP_PKEY_sign(ctx, out, len, SECRET, digest_len(EVP_PKEY_CTX_get0_pkey(ctx)));
}

static int wrap(EVP_PKEY_CTX *ctx, unsigned char *out, size_t *len)
{
    return EVP_PKEY_encrypt(ctx, out, len, IN(SECRET, 32), 32);
}

static unsigned char wrapped[512];
static size_t wrapped_len;

static int unwrap(EVP_PKEY_CTX *ctx, unsigned char *out, size_t *len)
{
    return EVP_PKEY_decrypt(ctx, out, len, IN(wrapped, wrapped_len), wrapped_len);
}

/* The size that is told is enough, for a copy of the context too, and a byte less is not. */
static size_t exact_size(EVP_PKEY_CTX *ctx, int (*run)(EVP_PKEY_CTX *, unsigned char *, size_t *))
{
    EVP_PKEY_CTX *copy = EVP_PKEY_CTX_dup(ctx);
    size_t size = 0, len;

    CHECK(copy != NULL && run(ctx, NULL, &size) == 1);
    len = size - 1;
    FAILS(run(ctx, OUT(len), &len), "buffer too small");
    EVP_PKEY_CTX_free(ctx);
    len = size;
    CHECK(run(copy, OUT(len), &len) == 1 && len == size);
    EVP_PKEY_CTX_free(copy);
    return size;
}

static void key_sizes(void)
{
    for (size_t i = 0; i < COUNT(KEY_TYPES); i++) {
        EVP_PKEY *key = new_key(NULL, KEY_TYPES[i], "A");
        EVP_PKEY_CTX *ctx = start(NULL, key, EVP_PKEY_derive_init);

        DOING("%s", KEY_TYPES[i]);
        CHECK(EVP_PKEY_CTX_ctrl_str(ctx, "ukmhex", "0102030405060708") > 0);
        CHECK(EVP_PKEY_derive_set_peer(ctx, key) == 1 && exact_size(ctx, EVP_PKEY_derive) == 32);
        CHECK(exact_size(start(NULL, key, EVP_PKEY_sign_init), sign) == 2 * digest_len(key));
        wrapped_len = exact_size(start(NULL, key, EVP_PKEY_encrypt_init), wrap);
        memcpy(wrapped, OUT(wrapped_len), wrapped_len);
        CHECK(exact_size(start(NULL, key, EVP_PKEY_decrypt_init), unwrap) == 32);
        CHECK(memcmp(OUT(32), SECRET, 32) == 0);
        EVP_PKEY_free(key);
    }
}

static void key_misuse(void)
{
    EVP_PKEY *key = new_key(NULL, "gost2012_256", "A"), *public = reread(NULL, key, 0);
    EVP_PKEY *foreign = EVP_PKEY_Q_keygen(NULL, NULL, "EC", "P-256");
    EVP_PKEY_CTX *ctx = start(NULL, public, EVP_PKEY_sign_init);
    size_t len = 64;

    FAILS(sign(ctx, OUT(len), &len), "private key is needed");
    EVP_PKEY_CTX_free(ctx);
    ctx = start(NULL, key, EVP_PKEY_sign_init);
    FAILS(EVP_PKEY_sign(ctx, OUT(len), &len, NULL, 32), "no buffer");
    FAILS(EVP_PKEY_CTX_set_signature_md(ctx, EVP_sha256()), "needs md_gost12_256");
    REFUSED(EVP_PKEY_CTX_ctrl_str(ctx, "no-such-option", "1"));
    REFUSED(EVP_PKEY_CTX_ctrl(ctx, -1, -1, EVP_PKEY_ALG_CTRL + 99, 0, NULL));
    /* A positive answer would let a TLS client in without its private key. */
    REFUSED(EVP_PKEY_CTX_ctrl(ctx, -1, -1, EVP_PKEY_CTRL_PEER_KEY, 2, NULL));
    CHECK(sign(ctx, OUT(len), &len) == 1);

    CHECK(EVP_PKEY_derive_init(ctx) == 1);
    FAILS(EVP_PKEY_derive(ctx, OUT(len), &len), "peer's key is not set");
    REFUSED(EVP_PKEY_derive_set_peer(ctx, foreign));
    CHECK(EVP_PKEY_derive_set_peer(ctx, public) == 1);
    FAILS(EVP_PKEY_derive(ctx, OUT(len), &len), "invalid UKM");
    REFUSED(EVP_PKEY_CTX_ctrl(ctx, -1, -1, EVP_PKEY_CTRL_SET_IV, -1, (void *)SECRET));
    REFUSED(EVP_PKEY_CTX_ctrl(ctx, -1, -1, EVP_PKEY_CTRL_SET_IV, 8, NULL));

    CHECK(EVP_PKEY_decrypt_init(ctx) == 1);
    FAILS(EVP_PKEY_decrypt(ctx, OUT(len), &len, NULL, 0), "key transport");
    EVP_PKEY_CTX_free(ctx);
    EVP_PKEY_free(key), EVP_PKEY_free(public), EVP_PKEY_free(foreign);
}

/* Texts that the OID parser under ours mangles, or turns into a value that cannot be printed. */
static void odd_oids(void)
{
    static const char *const texts[] = {"1.2.60", "1.2.643.128.1", "1.2.4000000127", "1..2.643.1",
                                        "1.2.643.2.2.35.4294967297"};
    EVP_PKEY_CTX *ctx = EVP_PKEY_CTX_new_from_name(NULL, "gost2001", NULL);

    CHECK(EVP_PKEY_keygen_init(ctx) == 1);
    CHECK(EVP_PKEY_CTX_ctrl_str(ctx, "digest-paramset", "1.2.643.2.2.30.7") > 0);
    for (size_t i = 0; i < COUNT(texts); i++) {
        DOING("%s", texts[i]);
        FAILS(EVP_PKEY_CTX_ctrl_str(ctx, "paramset", texts[i]), "is not one of");
        FAILS(EVP_PKEY_CTX_ctrl_str(ctx, "digest-paramset", texts[i]), "expected an OID");
    }
    EVP_PKEY_CTX_free(ctx);
}

/* No buffer has this size. Rust panics when it is asked for a vector as large. */
static void panic(void)
{
    EVP_PKEY *key = new_key(NULL, "gost2012_256", "A");
    OSSL_PARAM params[] = {OSSL_PARAM_BN("priv", OUT(32), SIZE_MAX), OSSL_PARAM_END};

    FAILS(EVP_PKEY_get_params(key, params), "panic: capacity overflow");
    sign_and_verify(NULL, key, key);
    EVP_PKEY_free(key);
}

/* Encrypts SECRET: 21 bytes with `ctx`, and the rest with a copy that outlives it, if `copies`. */
static int encrypt_in_two(const EVP_CIPHER *cipher, int copies, unsigned char *out)
{
    EVP_CIPHER_CTX *ctx = EVP_CIPHER_CTX_new(), *copy = EVP_CIPHER_CTX_new();
    int first, second, last;

    CHECK(EVP_EncryptInit_ex(ctx, cipher, NULL, NULL, SECRET));
    REFUSED(EVP_EncryptUpdate(ctx, out, &first, SECRET, 32));
    CHECK(EVP_EncryptInit_ex(ctx, NULL, NULL, SECRET, NULL));
    CHECK(EVP_EncryptUpdate(ctx, out, &first, IN(SECRET, 21), 21));
    if (copies) {
        /* Twice, so that the second copy goes over a live one. */
        CHECK(EVP_CIPHER_CTX_copy(copy, ctx) && EVP_CIPHER_CTX_copy(copy, ctx));
        CHECK(EVP_EncryptUpdate(ctx, OUT(80), &second, SECRET, 64));
        CHECK(EVP_CIPHER_CTX_copy(ctx, copy));
    }
    EVP_CIPHER_CTX_free(copy);
    CHECK(EVP_EncryptUpdate(ctx, out + first, &second, IN(SECRET + 21, 43), 43));
    CHECK(EVP_EncryptFinal_ex(ctx, out + first + second, &last));
    EVP_CIPHER_CTX_free(ctx);
    return first + second + last;
}

static void decrypt_in_place(const EVP_CIPHER *cipher, unsigned char *text, int len)
{
    EVP_CIPHER_CTX *ctx = EVP_CIPHER_CTX_new();
    int first, last;

    CHECK(EVP_DecryptInit_ex(ctx, cipher, NULL, SECRET, SECRET));
    CHECK(EVP_DecryptUpdate(ctx, text, &first, text, len));
    if (EVP_CIPHER_get_flags(cipher) & EVP_CIPH_FLAG_AEAD_CIPHER)
        FAILS(EVP_DecryptFinal_ex(ctx, text + first, &last), "tag must be set");
    else
        CHECK(EVP_DecryptFinal_ex(ctx, text + first, &last) && first + last == sizeof SECRET);
    CHECK(memcmp(text, SECRET, sizeof SECRET) == 0);
    EVP_CIPHER_CTX_free(ctx);
}

static void try_cipher(const EVP_CIPHER *cipher)
{
    unsigned char plain[96], copied[96];
    int len = encrypt_in_two(cipher, 0, plain);

    CHECK(encrypt_in_two(cipher, 1, copied) == len && memcmp(plain, copied, len) == 0);
    decrypt_in_place(cipher, IN(plain, len), len);
}

static void try_fetched_and_named(EVP_CIPHER *cipher, void *count)
{
    const EVP_CIPHER *named = EVP_get_cipherbyname(EVP_CIPHER_get0_name(cipher));

    if (!is_ours(EVP_CIPHER_get0_provider(cipher)) || EVP_CIPHER_get_mode(cipher) == EVP_CIPH_WRAP_MODE)
        return;
    DOING("%s", EVP_CIPHER_get0_name(cipher));
    try_cipher(cipher);
    if (named != NULL)
        try_cipher(named);
    ++*(int *)count;
}

static void ciphers(void)
{
    int count = 0;

    EVP_CIPHER_do_all_provided(NULL, try_fetched_and_named, &count);
    CHECK(count > 0);
}

/* EVP_Cipher is given room for its input only, so it may not also write what an update held back. */
static void held_bytes(void)
{
    EVP_CIPHER *cipher = EVP_CIPHER_fetch(NULL, "kuznyechik-cbc", NULL);
    EVP_CIPHER_CTX *ctx = EVP_CIPHER_CTX_new();
    int len;

    CHECK(EVP_DecryptInit_ex(ctx, cipher, NULL, SECRET, SECRET));
    CHECK(EVP_DecryptUpdate(ctx, OUT(32), &len, SECRET, 16) && len == 0);
    FAILS(EVP_Cipher(ctx, OUT(16), SECRET, 16), "out of order");
    EVP_CIPHER_CTX_free(ctx);
    EVP_CIPHER_free(cipher);
}

/* Older programs read the IV through a pointer, and do not expect NULL. */
static void iv_pointers(void)
{
    EVP_CIPHER *cipher = EVP_CIPHER_fetch(NULL, "kuznyechik-cbc", NULL);
    EVP_CIPHER_CTX *ctx = EVP_CIPHER_CTX_new();
    int len;

    CHECK(EVP_EncryptInit_ex(ctx, cipher, NULL, SECRET, SECRET + 32));
    CHECK(EVP_EncryptUpdate(ctx, OUT(16), &len, SECRET, 16));
    CHECK(EVP_CIPHER_CTX_original_iv(ctx) != NULL && EVP_CIPHER_CTX_iv(ctx) != NULL);
    CHECK(memcmp(EVP_CIPHER_CTX_original_iv(ctx), SECRET + 32, 16) == 0);
    CHECK(memcmp(EVP_CIPHER_CTX_iv(ctx), OUT(16), 16) == 0);
    EVP_CIPHER_CTX_free(ctx);
    EVP_CIPHER_free(cipher);
}

/* Ends a digest, or a MAC that runs as a signature. */
static size_t finish(EVP_MD_CTX *ctx, unsigned char *out)
{
    size_t len = EVP_MAX_MD_SIZE;

    if (EVP_MD_CTX_get_pkey_ctx(ctx) == NULL)
        return EVP_DigestFinal_ex(ctx, out, NULL) ? EVP_MD_CTX_get_size(ctx) : 0;
    return EVP_DigestSignFinal(ctx, out, &len) == 1 ? len : 0;
}

/* Copies made before, in the middle of and after a message neither share nor lose their state. */
static void try_copies(EVP_MD_CTX *whole)
{
    EVP_MD_CTX *first = EVP_MD_CTX_new(), *second = EVP_MD_CTX_new();
    unsigned char expected[EVP_MAX_MD_SIZE], got[EVP_MAX_MD_SIZE];
    size_t len;

    CHECK(EVP_MD_CTX_copy_ex(first, whole) && EVP_MD_CTX_copy_ex(second, whole));
    CHECK(EVP_DigestUpdate(whole, SECRET, 64) && (len = finish(whole, expected)) > 0);
    CHECK(EVP_DigestUpdate(first, NULL, 0) && EVP_DigestUpdate(first, IN(SECRET, 21), 21));
    CHECK(EVP_MD_CTX_copy_ex(second, first) && EVP_DigestUpdate(first, SECRET, 5));
    CHECK(EVP_MD_CTX_copy_ex(first, whole));
    EVP_MD_CTX_free(first);
    EVP_MD_CTX_free(whole);
    CHECK(EVP_DigestUpdate(second, IN(SECRET + 21, 43), 43) && finish(second, got) == len);
    CHECK(memcmp(got, expected, len) == 0);
    EVP_MD_CTX_free(second);
}

static void digests(void)
{
    static const char *const names[] = {"md_gost94", "md_gost12_256", "md_gost12_512"};
    static const char *const macs[] = {"gost-mac", "magma-mac", "kuznyechik-ctr-acpkm-omac"};

    for (size_t i = 0; i < 2 * COUNT(names); i++) {
        EVP_MD *fetched = EVP_MD_fetch(NULL, names[i / 2], NULL);
        const EVP_MD *named = EVP_get_digestbyname(names[i / 2]);
        EVP_MD_CTX *ctx = EVP_MD_CTX_new();

        DOING("%s", names[i / 2]);
        CHECK(EVP_DigestInit_ex(ctx, i % 2 && named != NULL ? named : fetched, NULL));
        try_copies(ctx);
        EVP_MD_free(fetched);
    }
    for (size_t i = 0; i < COUNT(macs); i++) {
        EVP_PKEY *key = EVP_PKEY_new_raw_private_key_ex(NULL, macs[i], NULL, SECRET, 32);
        EVP_MD_CTX *ctx = EVP_MD_CTX_new();

        DOING("%s", macs[i]);
        CHECK(key != NULL && EVP_DigestSignInit(ctx, NULL, NULL, NULL, key) == 1);
        try_copies(ctx);
        EVP_PKEY_free(key);
    }
}

MAIN(CASE(key_sizes), CASE(key_misuse), CASE(odd_oids), CASE(panic), CASE(ciphers),
     CASE(held_bytes), CASE(iv_pointers), CASE(digests))
