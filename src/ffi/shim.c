/* What only C can do: a variadic upcall, weak symbols, and checks of abi.rs against the headers. */
#include <openssl/cms.h>
#include <openssl/core_dispatch.h>
#include <openssl/core_object.h>
#include <openssl/evp.h>
#include <openssl/store.h>
#include <stdarg.h>
#include <stddef.h>

#include "abi_checks.h"

_Static_assert(OPENSSL_VERSION_MAJOR >= 3, "gostrs needs OpenSSL 3.0 or later");
_Static_assert(sizeof(OSSL_PARAM) == 5 * sizeof(void *), "OSSL_PARAM");
_Static_assert(offsetof(OSSL_PARAM, data) == 2 * sizeof(void *), "OSSL_PARAM");
_Static_assert(sizeof(OSSL_DISPATCH) == 2 * sizeof(void *), "OSSL_DISPATCH");
_Static_assert(sizeof(OSSL_ALGORITHM) == 4 * sizeof(void *), "OSSL_ALGORITHM");

/* The OpenSSL that this is built for. */
__attribute__((visibility("hidden"))) const unsigned long gostrs_openssl_major = OPENSSL_VERSION_MAJOR;

__attribute__((visibility("hidden"))) const char *gostrs_openssl_version(void)
{
    return OPENSSL_VERSION_TEXT;
}

__attribute__((visibility("hidden"))) void
gostrs_core_set_error(OSSL_FUNC_core_vset_error_fn *upcall, const OSSL_CORE_HANDLE *handle,
                      uint32_t reason, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    upcall(handle, reason, format, arguments);
    va_end(arguments);
}

/* The ENGINE functions, which a libcrypto may lack whatever its headers say. They are declared
 * under names of our own, since a header may have declared them otherwise, or not at all. */
#define ENGINE_FUNCTIONS(X)                                                                       \
    X(new) X(set_id) X(set_name) X(set_ciphers) X(set_digests) X(set_pkey_meths)                  \
    X(set_pkey_asn1_meths) X(register_complete) X(get_pkey_meth_engine) X(get_id) X(finish)       \
    X(free) X(pkey_asn1_find_str)
#define DECLARE(name) extern void engine_##name(void) __asm__("ENGINE_" #name) __attribute__((weak));
#define ADDRESS(name) engine_##name,

ENGINE_FUNCTIONS(DECLARE)

/* NULL unless libcrypto has them all. */
__attribute__((visibility("hidden"))) const void *gostrs_engine_functions(void)
{
    static void (*const functions[])(void) = {ENGINE_FUNCTIONS(ADDRESS)};

    /* Another libcrypto in the process could supply what OpenSSL 4 has dropped. */
    if (OPENSSL_VERSION_MAJOR > 3)
        return NULL;
    for (size_t i = 0; i < sizeof functions / sizeof *functions; i++)
        if (functions[i] == NULL)
            return NULL;
    return functions;
}
