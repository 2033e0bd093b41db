/* The same work on Nettle, where it has the algorithm. */
#include <nettle/ecc-curve.h>
#include <nettle/gostdsa.h>
#include <nettle/knuth-lfib.h>
#include <nettle/nettle-meta.h>
#include <stdlib.h>
#include <string.h>

#include "measure.h"

struct hashing {
    const struct nettle_hash *hash;
    void *ctx;
};

static void *prepare_digest(const char *name, const char *variant)
{
    (void)variant;
    struct hashing *h = malloc(sizeof *h);
    h->hash = strcmp(name, "md_gost94") == 0       ? &nettle_gosthash94cp
              : strcmp(name, "md_gost12_256") == 0 ? &nettle_streebog256
                                                   : &nettle_streebog512;
    h->ctx = malloc(h->hash->context_size);
    h->hash->init(h->ctx);
    return h;
}

static void digest(void *state, unsigned char *buffer, size_t bytes)
{
    struct hashing *h = state;
    h->hash->update(h->ctx, bytes, buffer);
    h->hash->digest(h->ctx, h->hash->digest_size, buffer);
}

struct signing {
    struct knuth_lfib_ctx random;
    struct ecc_point public;
    struct ecc_scalar private;
    struct dsa_signature signature;
    size_t digest_size;
};

static void random_bytes(void *ctx, size_t length, uint8_t *out)
{
    knuth_lfib_random(ctx, length, out);
}

static void sign(void *state, unsigned char *buffer, size_t bytes)
{
    (void)buffer, (void)bytes;
    struct signing *s = state;
    gostdsa_sign(&s->private, &s->random, random_bytes, s->digest_size, FIXED, &s->signature);
}

static void verify(void *state, unsigned char *buffer, size_t bytes)
{
    (void)buffer, (void)bytes;
    struct signing *s = state;
    require(gostdsa_verify(&s->public, s->digest_size, FIXED, &s->signature), "gostdsa_verify");
}

static void *prepare_key(const char *name, const char *paramset)
{
    if (strcmp(paramset, "A") != 0)
        return NULL;
    int large = strstr(name, "512") != NULL;
    const struct ecc_curve *curve = large ? nettle_get_gost_gc512a() : nettle_get_gost_gc256b();
    struct signing *s = malloc(sizeof *s);
    s->digest_size = large ? 64 : 32;
    knuth_lfib_init(&s->random, 1);
    ecc_point_init(&s->public, curve);
    ecc_scalar_init(&s->private, curve);
    dsa_signature_init(&s->signature);
    gostdsa_generate_keypair(&s->public, &s->private, &s->random, random_bytes);
    sign(s, NULL, 0);
    return s;
}

int main(int argc, char **argv)
{
    static const struct kind kinds[] = {
        {"digest", prepare_digest, digest},
        {"sign", prepare_key, sign},
        {"verify", prepare_key, verify},
        {NULL, NULL, NULL},
    };
    return measure(kinds, argc, argv);
}
