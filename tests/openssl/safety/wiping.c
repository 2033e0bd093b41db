/* Looks for a key in every block of memory that the module frees. */
#include "work.h"

#include <dlfcn.h>
#include <malloc.h>

#include <openssl/kdf.h>

extern void __libc_free(void *);
extern void *__libc_realloc(void *, size_t);

/* Any 8 bytes of it count. A key schedule begins with the key's own words. */
static unsigned char watched[32];
static int watching, seen_a_block, sightings;

/* Whose blocks count. libcrypto wipes what it knows to be secret, which is not our business. */
static const char *suspect = "gostrs.so";

static void inspect(void *block, void *caller)
{
    Dl_info info;
    int found = 0;

    if (!watching || block == NULL)
        return;
    for (size_t at = 0; at < sizeof watched; at += 8)
        found += memmem(block, malloc_usable_size(block), watched + at, 8) != NULL;
    /* dladdr is slow, so it is asked only when its answer matters. */
    if ((found || !seen_a_block) && dladdr(caller, &info) && strstr(info.dli_fname, suspect) != NULL) {
        seen_a_block = 1;
        sightings += found;
    }
    /* Or the next owner of the block would be blamed. */
    explicit_bzero(block, malloc_usable_size(block));
}

void free(void *block)
{
    inspect(block, __builtin_return_address(0));
    __libc_free(block);
}

/* Always moves, as it may. */
void *realloc(void *block, size_t size)
{
    void *moved = __libc_realloc(NULL, size);
    size_t old = malloc_usable_size(block);

    if (block != NULL && moved != NULL) {
        memcpy(moved, block, old < size ? old : size);
        inspect(block, __builtin_return_address(0));
        __libc_free(block);
    }
    return moved;
}

static void watch(const unsigned char *bytes)
{
    memcpy(watched, bytes, sizeof watched);
    watching = 1;
}

/* The module's blocks are seen, and so is a key in one that is not wiped. */
static void control(void)
{
    EVP_PKEY *key = new_key(NULL, "gost2012_256", "A");
    unsigned char private[32], *der = NULL;

    CHECK(EVP_PKEY_get_octet_string_param(key, "priv", private, sizeof private, NULL));
    CHECK(i2d_PrivateKey(key, &der) > 0);
    watch(private);
    EVP_PKEY_free(key);
    CHECK(seen_a_block && sightings == 0);
    suspect = "";
    OPENSSL_free(der);
    CHECK(sightings > 0);
}

static void private_keys(void)
{
    for (size_t i = 0; i < COUNT(KEY_TYPES); i++) {
        struct party party = new_party(NULL, KEY_TYPES[i]);
        BIO *file = BIO_new(BIO_s_secmem());
        unsigned char private[64];
        EVP_PKEY *read;

        DOING("%s", KEY_TYPES[i]);
        CHECK(EVP_PKEY_get_octet_string_param(party.key, "priv", private, sizeof private, NULL));
        watch(private);
        CHECK(PEM_write_bio_PrivateKey(file, party.key, EVP_aes_128_cbc(), NULL, 0, NULL, "word"));
        CHECK((read = PEM_read_bio_PrivateKey(file, NULL, NULL, "word")) != NULL);
        sign_and_verify(NULL, read, party.key);
        key_transport(&party);
        EVP_PKEY_free(reread(NULL, read, 1));
        if (EVP_PKEY_is_a(read, "gost2012_256") || EVP_PKEY_is_a(read, "gost2012_512"))
            work(&party);
        EVP_PKEY_free(read);
        BIO_free(file);
        free_party(party);
        CHECK(sightings == 0);
    }
}

static void use_cipher(EVP_CIPHER *cipher, void *count)
{
    static const unsigned char zeros[32];
    EVP_CIPHER_CTX *ctx = EVP_CIPHER_CTX_new(), *copy = EVP_CIPHER_CTX_new();
    int len;

    DOING("%s", EVP_CIPHER_get0_name(cipher));
    if (is_ours(EVP_CIPHER_get0_provider(cipher))) {
        EVP_CIPHER_CTX_set_flags(ctx, EVP_CIPHER_CTX_FLAG_WRAP_ALLOW);
        CHECK(EVP_EncryptInit_ex(ctx, cipher, NULL, SECRET, zeros));
        CHECK(EVP_EncryptUpdate(ctx, OUT(64), &len, zeros, 32) && EVP_CIPHER_CTX_copy(copy, ctx));
        CHECK(EVP_EncryptFinal_ex(copy, OUT(64), &len));
        ++*(int *)count;
    }
    EVP_CIPHER_CTX_free(ctx);
    EVP_CIPHER_CTX_free(copy);
    CHECK(sightings == 0);
}

static void use_mac(EVP_MAC *mac, void *count)
{
    DOING("%s", EVP_MAC_get0_name(mac));
    if (is_ours(EVP_MAC_get0_provider(mac))) {
        CHECK(EVP_Q_mac(NULL, EVP_MAC_get0_name(mac), NULL, NULL, NULL, SECRET, 32, SECRET + 32, 9,
                        OUT(16), 16, NULL) != NULL);
        ++*(int *)count;
    }
    CHECK(sightings == 0);
}

static void use_kdf(const char *name, OSSL_PARAM more)
{
    EVP_KDF *kdf = EVP_KDF_fetch(NULL, name, NULL);
    EVP_KDF_CTX *ctx = EVP_KDF_CTX_new(kdf);
    OSSL_PARAM params[] = {OSSL_PARAM_octet_string("key", (void *)SECRET, 32), more, OSSL_PARAM_END};

    DOING("%s", name);
    CHECK(EVP_KDF_derive(ctx, OUT(32), 32, params) == 1);
    EVP_KDF_CTX_free(ctx);
    EVP_KDF_free(kdf);
    CHECK(sightings == 0);
}

static void secret_keys(void)
{
    static const char *const digests[] = {"md_gost94", "md_gost12_256", "md_gost12_512"};
    struct party party = new_party(NULL, "gost2012_256");
    int ciphers = 0, macs = 0;

    watch(SECRET);
    EVP_CIPHER_do_all_provided(NULL, use_cipher, &ciphers);
    EVP_MAC_do_all_provided(NULL, use_mac, &macs);
    CHECK(ciphers > 0 && macs > 0);
    use_kdf("kdf_tree", (OSSL_PARAM)OSSL_PARAM_END);
    use_kdf("tlstree", (OSSL_PARAM)OSSL_PARAM_utf8_string("cipher", "magma", 5));
    use_kdf("gost89-kek-diversify", (OSSL_PARAM)OSSL_PARAM_octet_string("ukm", "12345678", 8));
    for (size_t i = 0; i < COUNT(digests); i++) {
        DOING("%s", digests[i]);
        CHECK(EVP_Q_digest(NULL, digests[i], NULL, SECRET, 31, OUT(64), NULL) && sightings == 0);
    }
    DOING("key transport");
    key_transport(&party);
    free_party(party);
    CHECK(sightings == 0);
}

MAIN(CASE(control), CASE(private_keys), CASE(secret_keys))
