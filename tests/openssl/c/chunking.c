/*
 * chunking cipher|mac|digest NAME
 *
 * Any chunking, in-place use, a copied context and a context used before must give the one-shot
 * result. The lengths lie about block ends, the counter's first carry and re-keying boundaries.
 */
#include "check.h"

#define MAX 20000
#define ROOM (MAX + 64)

static const size_t LENGTHS[] = { 1, 7, 8, 9, 16, 33, 64, 1023, 1024, 1025, 2048, 2057,
                                  4095, 4096, 4097, 8192, 12301, MAX };

enum { CHUNKED = 1, IN_PLACE = 2, COPIED = 4, REUSED = 8, NEW_IV_ONLY = 16, WAYS = 32 };

static unsigned char key[32], iv[16], other[32], text[MAX];
static unsigned long long state = 1;

static size_t below(size_t limit)
{
    state = state * 6364136223846793005ULL + 1442695040888963407ULL;
    return (state >> 33) % limit;
}

static void fill(unsigned char *bytes, size_t len)
{
    while (len-- > 0)
        *bytes++ = below(256);
}

/* The size of the next piece: often tiny or empty, sometimes several sections. */
static size_t piece(int way, size_t left)
{
    size_t len = way & CHUNKED ? below(below(3) ? 40 : 5000) : left;
    return len < left ? len : left;
}

/* Runs `in` through an algorithm in one of the ways, and returns the length of the output. */
typedef size_t runner(const char *name, int way, const unsigned char *in, size_t len,
                      unsigned char *out);

static size_t run_cipher(const char *name, int way, int enc, const unsigned char *in, size_t len,
                         unsigned char *out)
{
    static unsigned char buffer[ROOM];
    EVP_CIPHER *cipher = EVP_CIPHER_fetch(NULL, name, NULL);
    EVP_CIPHER_CTX *ctx = EVP_CIPHER_CTX_new();
    size_t total = 0, n;
    int written, tag = 0;

    CHECK(cipher != NULL && ctx != NULL);
    if (way & (REUSED | NEW_IV_ONLY)) {
        CHECK(EVP_CipherInit_ex2(ctx, cipher, way & NEW_IV_ONLY ? key : other, other, enc, NULL));
        CHECK(EVP_CipherUpdate(ctx, buffer, &written, text, 4100 + below(5000)));
        CHECK(EVP_CipherInit_ex2(ctx, NULL, way & NEW_IV_ONLY ? NULL : key, iv, enc, NULL));
    } else {
        CHECK(EVP_CipherInit_ex2(ctx, cipher, key, iv, enc, NULL));
    }
    if (strstr(name, "-mgm") != NULL) {
        tag = EVP_CIPHER_CTX_get_tag_length(ctx);
        for (size_t at = 0; at < 77; at += n)
            CHECK(EVP_CipherUpdate(ctx, NULL, &written, text + at, n = piece(way, 77 - at)));
        if (!enc) {
            len -= tag;
            CHECK(EVP_CIPHER_CTX_ctrl(ctx, EVP_CTRL_AEAD_SET_TAG, tag, (void *)(in + len)) > 0);
        }
    }
    for (size_t at = 0; at < len; at += n) {
        n = piece(way, len - at);
        if (way & IN_PLACE)
            memcpy(buffer, in + at, n);
        CHECK(EVP_CipherUpdate(ctx, buffer, &written, way & IN_PLACE ? buffer : in + at, n));
        CHECK((size_t)written <= n + EVP_CIPHER_CTX_get_block_size(ctx));
        memcpy(out + total, buffer, written);
        total += written;
        if (way & COPIED) {
            EVP_CIPHER_CTX *copy = EVP_CIPHER_CTX_new();
            CHECK(EVP_CIPHER_CTX_copy(copy, ctx));
            CHECK(EVP_CipherUpdate(ctx, buffer, &written, other, sizeof(other)));
            EVP_CIPHER_CTX_free(ctx);
            ctx = copy;
        }
    }
    CHECK(EVP_CipherFinal_ex(ctx, out + total, &written));
    total += written;
    if (tag > 0 && enc) {
        CHECK(EVP_CIPHER_CTX_ctrl(ctx, EVP_CTRL_AEAD_GET_TAG, tag, out + total) > 0);
        total += tag;
    }
    EVP_CIPHER_CTX_free(ctx);
    EVP_CIPHER_free(cipher);
    return total;
}

/* Encrypts, and checks that decrypting in the same way gives the input back. */
static size_t cipher(const char *name, int way, const unsigned char *in, size_t len,
                     unsigned char *out)
{
    static unsigned char back[ROOM];
    size_t total = run_cipher(name, way, 1, in, len, out);

    CHECK(run_cipher(name, way, 0, out, total, back) == len && memcmp(back, in, len) == 0);
    return total;
}

static size_t mac(const char *name, int way, const unsigned char *in, size_t len,
                  unsigned char *out)
{
    EVP_MAC *algorithm = EVP_MAC_fetch(NULL, name, NULL);
    EVP_MAC_CTX *ctx;
    size_t n;

    CHECK(algorithm != NULL && (ctx = EVP_MAC_CTX_new(algorithm)) != NULL);
    if (way & (REUSED | NEW_IV_ONLY)) {
        CHECK(EVP_MAC_init(ctx, way & NEW_IV_ONLY ? key : other, sizeof(key), NULL));
        CHECK(EVP_MAC_update(ctx, text, 4100 + below(5000)));
        if (way & REUSED)
            CHECK(EVP_MAC_final(ctx, out, &n, ROOM));
    }
    CHECK(way & NEW_IV_ONLY ? EVP_MAC_init(ctx, NULL, 0, NULL)
                            : EVP_MAC_init(ctx, key, sizeof(key), NULL));
    for (size_t at = 0; at < len; at += n) {
        CHECK(EVP_MAC_update(ctx, in + at, n = piece(way, len - at)));
        if (way & COPIED) {
            EVP_MAC_CTX *copy = EVP_MAC_CTX_dup(ctx);
            CHECK(copy != NULL && EVP_MAC_update(ctx, other, sizeof(other)));
            EVP_MAC_CTX_free(ctx);
            ctx = copy;
        }
    }
    CHECK(EVP_MAC_final(ctx, out, &n, ROOM) && n == EVP_MAC_CTX_get_mac_size(ctx));
    EVP_MAC_CTX_free(ctx);
    EVP_MAC_free(algorithm);
    return n;
}

static size_t digest(const char *name, int way, const unsigned char *in, size_t len,
                     unsigned char *out)
{
    EVP_MD *md = EVP_MD_fetch(NULL, name, NULL);
    EVP_MD_CTX *ctx = EVP_MD_CTX_new();
    unsigned size;
    size_t n;

    CHECK(md != NULL && EVP_DigestInit_ex2(ctx, md, NULL));
    if (way & REUSED)
        CHECK(EVP_DigestUpdate(ctx, text, below(200)) && EVP_DigestInit_ex2(ctx, NULL, NULL));
    for (size_t at = 0; at < len; at += n) {
        CHECK(EVP_DigestUpdate(ctx, in + at, n = piece(way, len - at)));
        if (way & COPIED) {
            EVP_MD_CTX *copy = EVP_MD_CTX_new();
            CHECK(EVP_MD_CTX_copy_ex(copy, ctx) && EVP_DigestUpdate(ctx, other, sizeof(other)));
            EVP_MD_CTX_free(ctx);
            ctx = copy;
        }
    }
    CHECK(EVP_DigestFinal_ex(ctx, out, &size));
    EVP_MD_CTX_free(ctx);
    EVP_MD_free(md);
    return size;
}

int main(int argc, char **argv)
{
    static unsigned char expected[ROOM], got[ROOM];
    runner *run;

    CHECK(argc == 3);
    run = strcmp(argv[1], "cipher") == 0 ? cipher : strcmp(argv[1], "mac") == 0 ? mac : digest;
    fill(other, sizeof(other));
    fill(text, sizeof(text));
    for (size_t i = 0; i < sizeof(LENGTHS) / sizeof(*LENGTHS); i++) {
        size_t len = LENGTHS[i], size;

        fill(key, sizeof(key));
        fill(iv, sizeof(iv));
        size = run(argv[2], 0, text, len, expected);
        for (int way = 1; way < WAYS; way++) {
            snprintf(doing, sizeof(doing), "length %zu, way %d", len, way);
            CHECK(run(argv[2], way, text, len, got) == size && memcmp(got, expected, size) == 0);
        }
    }
    return 0;
}
