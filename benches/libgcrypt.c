/* The same work on libgcrypt, where it has the algorithm. */
#include <gcrypt.h>
#include <stdlib.h>
#include <string.h>

#include "measure.h"

struct cipher {
    gcry_cipher_hd_t handle;
    int decrypt;
};

/* Libgcrypt has no Magma, but its 28147 in counter mode differs from it only in byte order. */
static void *prepare_cipher(const char *name, const char *variant)
{
    int cfb = strcmp(name, "gost89") == 0;
    if (!cfb && strcmp(name, "magma-ctr") != 0)
        return NULL;
    struct cipher *c = calloc(1, sizeof *c);
    c->decrypt = strcmp(variant, "decrypt") == 0;
    require(!gcry_cipher_open(&c->handle, cfb ? GCRY_CIPHER_GOST28147_MESH : GCRY_CIPHER_GOST28147,
                              cfb ? GCRY_CIPHER_MODE_CFB : GCRY_CIPHER_MODE_CTR, 0),
            "gcry_cipher_open");
    require(!gcry_cipher_ctl(c->handle, GCRYCTL_SET_SBOX, "1.2.643.7.1.2.5.1.1", 0), "the S-box");
    require(!gcry_cipher_setkey(c->handle, FIXED, 32), "gcry_cipher_setkey");
    return c;
}

static void stream(void *state, unsigned char *buffer, size_t bytes)
{
    struct cipher *c = state;
    require(!(c->decrypt ? gcry_cipher_decrypt : gcry_cipher_encrypt)(c->handle, buffer, bytes, NULL, 0),
            "the cipher");
}

static void *prepare_digest(const char *name, const char *variant)
{
    (void)variant;
    gcry_md_hd_t handle;
    int id = strcmp(name, "md_gost94") == 0       ? GCRY_MD_GOSTR3411_CP
             : strcmp(name, "md_gost12_256") == 0 ? GCRY_MD_STRIBOG256
                                                  : GCRY_MD_STRIBOG512;
    require(!gcry_md_open(&handle, id, 0), "gcry_md_open");
    return handle;
}

static void digest(void *handle, unsigned char *buffer, size_t bytes)
{
    gcry_md_reset(handle);
    gcry_md_write(handle, buffer, bytes);
    memcpy(buffer, gcry_md_read(handle, 0), 32);
}

static void *prepare_mac(const char *name, const char *variant)
{
    (void)variant;
    gcry_mac_hd_t handle;
    int imit = strcmp(name, "gost-mac") == 0;
    if (!imit && strcmp(name, "magma-mac") != 0)
        return NULL;
    require(!gcry_mac_open(&handle, imit ? GCRY_MAC_GOST28147_IMIT : GCRY_MAC_CMAC_GOST28147, 0, NULL),
            "gcry_mac_open");
    require(!gcry_mac_setkey(handle, FIXED, 32), "gcry_mac_setkey");
    return handle;
}

static void mac(void *handle, unsigned char *buffer, size_t bytes)
{
    size_t size = 4;
    require(!gcry_mac_reset(handle) && !gcry_mac_write(handle, buffer, bytes) &&
                !gcry_mac_read(handle, buffer, &size),
            "the MAC");
}

struct signing {
    gcry_sexp_t key, digest, signature;
};

static void sign(void *state, unsigned char *buffer, size_t bytes)
{
    (void)buffer, (void)bytes;
    struct signing *s = state;
    gcry_sexp_release(s->signature);
    require(!gcry_pk_sign(&s->signature, s->digest, s->key), "gcry_pk_sign");
}

static void verify(void *state, unsigned char *buffer, size_t bytes)
{
    (void)buffer, (void)bytes;
    struct signing *s = state;
    require(!gcry_pk_verify(s->signature, s->digest, s->key), "gcry_pk_verify");
}

static void *prepare_key(const char *name, const char *paramset)
{
    int large = strstr(name, "512") != NULL, a = strcmp(paramset, "A") == 0;
    const char *curve = large ? (a ? "GOST2012-512-tc26-A" : "GOST2012-512-tc26-C")
                              : (a ? "GOST2001-CryptoPro-A" : "GOST2012-256-A");
    struct signing *s = calloc(1, sizeof *s);
    gcry_sexp_t request;
    require(!gcry_sexp_build(&request, NULL, "(genkey (ecc (curve %s) (flags transient-key)))", curve),
            "gcry_sexp_build");
    gcry_error_t error = gcry_pk_genkey(&s->key, request);
    if (gcry_err_code(error) == GPG_ERR_UNKNOWN_CURVE)
        return NULL;
    require(!error, "gcry_pk_genkey");
    require(!gcry_sexp_build(&s->digest, NULL, "(data (flags gost) (value %b))", large ? 64 : 32, FIXED),
            "gcry_sexp_build");
    sign(s, NULL, 0);
    return s;
}

int main(int argc, char **argv)
{
    static const struct kind kinds[] = {
        {"stream", prepare_cipher, stream}, {"digest", prepare_digest, digest},
        {"mac", prepare_mac, mac},          {"sign", prepare_key, sign},
        {"verify", prepare_key, verify},    {NULL, NULL, NULL},
    };
    gcry_check_version(NULL);
    gcry_control(GCRYCTL_DISABLE_SECMEM, 0);
    gcry_control(GCRYCTL_INITIALIZATION_FINISHED, 0);
    return measure(kinds, argc, argv);
}
