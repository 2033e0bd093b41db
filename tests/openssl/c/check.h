/* What the test programs share. */
#ifndef CHECK_H
#define CHECK_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <openssl/crypto.h>
#include <openssl/err.h>
#include <openssl/evp.h>

/* Printed with a failure, for checks inside loops. */
static char doing[128];

static inline void check(int passed, const char *text, int line)
{
    if (passed && ERR_peek_error() == 0)
        return;
    fprintf(stderr, "line %d [%s]: %s: %s\n", line, doing,
            passed ? "success left errors" : "failed", text);
    ERR_print_errors_fp(stderr);
    exit(1);
}

/* Ends the program unless the condition holds and the error queue is empty. */
#define CHECK(condition) check((condition) ? 1 : 0, #condition, __LINE__)

/* Ends the program unless the call fails. Its errors are dropped. */
#define REFUSED(call)                                 \
    do {                                              \
        int refused_ = (call) <= 0;                   \
        ERR_clear_error();                            \
        check(refused_, "refusal of " #call, __LINE__); \
    } while (0)

static inline void print_hex(const unsigned char *bytes, size_t len)
{
    for (size_t i = 0; i < len; i++)
        printf("%02x", bytes[i]);
}

#endif
