/* Keys, signatures and guarded buffers for the safety tests. */
#ifndef COMMON_H
#define COMMON_H

#define _GNU_SOURCE
#define OPENSSL_SUPPRESS_DEPRECATED
#include "../c/check.h"

#include <sys/mman.h>
#include <unistd.h>

#include <openssl/provider.h>
#include <openssl/x509.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define DOING(...) snprintf(doing, sizeof doing, __VA_ARGS__)

static const char *const KEY_TYPES[] __attribute__((unused)) = {
    "gost94", "gost2001", "gost2012_256", "gost2012_512",
};

static const unsigned char SECRET[64] __attribute__((unused)) =
    "Sixty-four bytes that serve as any key, IV, digest or message..";

static inline int find_cause(const char *line, size_t len, void *cause)
{
    const char **wanted = cause;

    if (*wanted != NULL && memmem(line, len, *wanted, strlen(*wanted)) != NULL)
        *wanted = NULL;
    return 1;
}

/* Empties the error queue, and says whether an error on it had this text. */
static inline int queue_names(const char *cause)
{
    ERR_print_errors_cb(find_cause, &cause);
    return cause == NULL;
}

/* Ends the program unless the call fails with an error that has this text. */
#define FAILS(call, cause) \
    check((call) <= 0 && queue_names(cause), #call " fails naming " #cause, __LINE__)

/* Room for `len` bytes before a page that kills whoever touches it. There are two such places. */
static inline unsigned char *guarded(int place, size_t len)
{
    static unsigned char *ends[2];
    size_t page = sysconf(_SC_PAGESIZE);

    if (ends[place] == NULL) {
        unsigned char *pages =
            mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

        CHECK(pages != MAP_FAILED && mprotect(pages + page, page, PROT_NONE) == 0);
        ends[place] = pages + page;
    }
    return ends[place] - len;
}

#define OUT(len) guarded(0, len)
#define IN(bytes, len) ((unsigned char *)memcpy(guarded(1, len), bytes, len))

static inline int is_ours(const OSSL_PROVIDER *provider)
{
    return strcmp(OSSL_PROVIDER_get0_name(provider), "gostrs") == 0;
}

static inline EVP_PKEY *try_new_key(OSSL_LIB_CTX *library, const char *type, const char *set)
{
    EVP_PKEY_CTX *ctx = EVP_PKEY_CTX_new_from_name(library, type, NULL);
    EVP_PKEY *key = NULL;

    CHECK(ctx != NULL && EVP_PKEY_keygen_init(ctx) == 1);
    CHECK(EVP_PKEY_CTX_ctrl_str(ctx, "paramset", set) > 0);
    EVP_PKEY_keygen(ctx, &key);
    EVP_PKEY_CTX_free(ctx);
    return key;
}

static inline EVP_PKEY *new_key(OSSL_LIB_CTX *library, const char *type, const char *set)
{
    EVP_PKEY *key = try_new_key(library, type, set);

    CHECK(key != NULL);
    return key;
}

/* A context for the operation that `init` starts, such as EVP_PKEY_sign_init. */
static inline EVP_PKEY_CTX *start(OSSL_LIB_CTX *library, EVP_PKEY *key, int (*init)(EVP_PKEY_CTX *))
{
    EVP_PKEY_CTX *ctx = EVP_PKEY_CTX_new_from_pkey(library, key, NULL);

    CHECK(ctx != NULL && init(ctx) == 1);
    return ctx;
}

/* Bytes in a digest, and in half a signature. */
static inline size_t digest_len(const EVP_PKEY *key)
{
    return EVP_PKEY_is_a(key, "gost2012_512") ? 64 : 32;
}

static inline void sign_and_verify(OSSL_LIB_CTX *library, EVP_PKEY *private, EVP_PKEY *public)
{
    EVP_PKEY_CTX *signer = start(library, private, EVP_PKEY_sign_init);
    EVP_PKEY_CTX *verifier = start(library, public, EVP_PKEY_verify_init);
    unsigned char signature[128];
    size_t len = sizeof signature, size = digest_len(private);

    CHECK(EVP_PKEY_sign(signer, signature, &len, SECRET, size) == 1);
    CHECK(EVP_PKEY_verify(verifier, signature, len, SECRET, size) == 1);
    signature[5] ^= 1;
    REFUSED(EVP_PKEY_verify(verifier, signature, len, SECRET, size));
    EVP_PKEY_CTX_free(signer);
    EVP_PKEY_CTX_free(verifier);
}

/* The key as it is read from its PKCS#8 or, if not `private`, from its SubjectPublicKeyInfo. */
static inline EVP_PKEY *reread(OSSL_LIB_CTX *library, EVP_PKEY *key, int private)
{
    unsigned char *der = NULL;
    int len = private ? i2d_PrivateKey(key, &der) : i2d_PUBKEY(key, &der);
    const unsigned char *next = der;
    EVP_PKEY *read = private ? d2i_AutoPrivateKey_ex(NULL, &next, len, library, NULL)
                             : d2i_PUBKEY_ex(NULL, &next, len, library, NULL);

    CHECK(len > 0 && read != NULL);
    OPENSSL_clear_free(der, len);
    return read;
}

/* The program's arguments: the name of a case, then words that the case may ask for. */
static char **arguments;

static inline int given(const char *word)
{
    for (char **argument = arguments + 1; *argument != NULL; argument++)
        if (strcmp(*argument, word) == 0)
            return 1;
    return 0;
}

struct test_case {
    const char *name;
    void (*run)(void);
};

#define CASE(function) {#function, function}

/* Defines `main`, which runs the case that the first argument names. */
#define MAIN(...)                                                  \
    int main(int argc, char **argv)                                \
    {                                                              \
        static const struct test_case cases[] = {__VA_ARGS__};     \
        arguments = argv;                                          \
        for (size_t i = 0; argc > 1 && i < COUNT(cases); i++)      \
            if (strcmp(argv[1], cases[i].name) == 0)               \
                return cases[i].run(), 0;                          \
        return 2;                                                  \
    }

#endif
