/* What only C can do: a variadic upcall, and checks of abi.rs against the host's headers. */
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

__attribute__((visibility("hidden"))) void
gostrs_core_set_error(OSSL_FUNC_core_vset_error_fn *upcall, const OSSL_CORE_HANDLE *handle,
                      uint32_t reason, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    upcall(handle, reason, format, arguments);
    va_end(arguments);
}
