/* Threads, processes, library contexts, and the module's coming and going. */
#include "work.h"

#include <malloc.h>
#include <pthread.h>
#include <sys/auxv.h>
#include <sys/wait.h>

#include <openssl/conf.h>

enum { THREADS = 8 };

static void in_threads(void *(*run)(void *), void *argument)
{
    pthread_t threads[THREADS];

    for (int i = 0; i < THREADS; i++)
        CHECK(pthread_create(&threads[i], NULL, run, argument) == 0);
    for (int i = 0; i < THREADS; i++)
        CHECK(pthread_join(threads[i], NULL) == 0);
}

static void everything(void)
{
    work_afresh(NULL, "gost2012_256");
    work_afresh(NULL, "gost2012_512");
}

/* Shows that valgrind notices a key that is lost. */
static void leak(void)
{
    for (int i = 0; i < 3; i++)
        new_key(NULL, "gost2012_256", "A");
}

static void *share_party(void *party)
{
    for (int round = 0; round < 8; round++)
        work(party);
    return NULL;
}

/* Nothing is loaded before the threads start, so they race to make all that is made once. */
static void *start_cold(void *unused)
{
    work_afresh(NULL, "gost2012_256");
    return unused;
}

static void threads(void)
{
    struct party party;

    /* libcrypto's own first use is not safe from several threads in every version. */
    CHECK(OPENSSL_init_ssl(OPENSSL_INIT_LOAD_CONFIG, NULL));
    in_threads(start_cold, NULL);
    party = new_party(NULL, "gost2012_256");
    in_threads(share_party, &party);
    free_party(party);
}

/* As in nginx: keys are loaded first, and workers forked. No two may sign with one nonce. */
static void forks(void)
{
    struct party party = new_party(NULL, "gost2012_256");
    EVP_PKEY_CTX *signer = start(NULL, party.key, EVP_PKEY_sign_init);
    unsigned char(*signatures)[64] =
        mmap(NULL, 3 * 64, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    size_t len = 64;
    int status;

    work(&party);
    for (int child = 0; child < 2; child++) {
        if (fork() == 0) {
            CHECK(EVP_PKEY_sign(signer, signatures[child], &len, SECRET, 32) == 1);
            work(&party);
            exit(0);
        }
        CHECK(wait(&status) > 0 && status == 0);
    }
    CHECK(EVP_PKEY_sign(signer, signatures[2], &len, SECRET, 32) == 1);
    for (int i = 0; i < 3; i++)
        CHECK(memcmp(signatures[i] + 32, signatures[(i + 1) % 3] + 32, 32) != 0);
    EVP_PKEY_CTX_free(signer);
    free_party(party);
}

static OSSL_LIB_CTX *new_library(void)
{
    OSSL_LIB_CTX *library = OSSL_LIB_CTX_new();

    CHECK(library != NULL && OSSL_LIB_CTX_load_config(library, getenv("CONFIG")));
    return library;
}

/* The context that installed the bridge is freed first, while the keys of others live. */
static void contexts(void)
{
    OSSL_LIB_CTX *first = new_library(), *second = new_library();
    struct party survivor;

    work_afresh(first, "gost2012_256");
    survivor = new_party(second, "gost2012_512");
    OSSL_LIB_CTX_free(first);
    work(&survivor);
    free_party(survivor);

    CHECK(!OSSL_PROVIDER_available(NULL, "gostrs"));
    CHECK(OSSL_LIB_CTX_load_config(NULL, getenv("CONFIG")));
    survivor = new_party(NULL, "gost2012_256");
    sign_and_verify(second, survivor.key, survivor.key);
    OSSL_LIB_CTX_free(second);
    work(&survivor);
    free_party(survivor);
}

/* While a thread has a default context of its own, libcrypto does not show us its new keys. */
static void thread_default(void)
{
    OSSL_LIB_CTX *library, *before;
    EVP_PKEY *key, *parameters, *read;
    BIO *file = BIO_new(BIO_s_mem());

    CHECK(OSSL_LIB_CTX_load_config(NULL, getenv("CONFIG")));
    key = new_key(NULL, "gost2012_256", "B");
    CHECK(PEM_write_bio_Parameters(file, key));
    CHECK(PEM_write_bio_PKCS8PrivateKey(file, key, NULL, NULL, 0, NULL, NULL));
    EVP_PKEY_free(reread(NULL, key, 1));
    library = new_library();
    before = OSSL_LIB_CTX_set0_default(library);
    CHECK((parameters = PEM_read_bio_Parameters(file, NULL)) != NULL);
    CHECK((read = PEM_read_bio_PrivateKey(file, NULL, NULL, NULL)) != NULL);
    CHECK(EVP_PKEY_parameters_eq(parameters, read) == 1);
    sign_and_verify(NULL, read, read);
    BIO_free(file);
    EVP_PKEY_free(read);
    EVP_PKEY_free(parameters);
    OSSL_LIB_CTX_set0_default(before);
    EVP_PKEY_free(key);
    OSSL_LIB_CTX_free(library);
}

/* Before any other call, as daemons do; then again, as on a reload. */
static void config_file(void)
{
    for (int round = 0; round < 2; round++) {
        CHECK(CONF_modules_load_file(getenv("CONFIG"), NULL, 0) == 1);
        work_afresh(NULL, "gost2012_256");
    }
}

static void load_and_unload(OSSL_LIB_CTX *library)
{
    OSSL_PROVIDER *provider = OSSL_PROVIDER_load(library, "gostrs");
    unsigned char digest[32];

    CHECK(provider != NULL);
    CHECK(EVP_Q_digest(library, "md_gost12_256", NULL, "", 0, digest, NULL));
    CHECK(memcmp(digest, "\x3f\x53\x9a\x21", 4) == 0);
    CHECK(OSSL_PROVIDER_unload(provider));
}

/* A context keeps a provider that it has unloaded, so only a new one starts the module again. */
static void reloads(void)
{
    size_t settled = 0;

    for (int round = 0; round < 1000; round++) {
        OSSL_LIB_CTX *library = OSSL_LIB_CTX_new();

        load_and_unload(library);
        OSSL_LIB_CTX_free(library);
        load_and_unload(NULL);
        if (round == 199)
            settled = mallinfo2().uordblks;
    }
    /* Far less than the smallest allocation for each round. */
    CHECK(mallinfo2().uordblks < settled + 800 * 4);
    CHECK(OSSL_PROVIDER_load(NULL, "gostrs") != NULL);
    work_afresh(NULL, "gost2012_256");
}

/* Prints whether the program has more rights than its caller, and what the module chose. */
static void state(void)
{
    OSSL_PROVIDER *provider = OSSL_PROVIDER_load(NULL, getenv("MODULE"));
    char *cpu = NULL, *bridge = NULL;
    OSSL_PARAM params[] = {OSSL_PARAM_utf8_ptr("cpu", &cpu, 0),
                           OSSL_PARAM_utf8_ptr("bridge", &bridge, 0), OSSL_PARAM_END};

    CHECK(provider != NULL && OSSL_PROVIDER_get_params(provider, params));
    printf("%lu %s %s\n", getauxval(AT_SECURE), cpu, bridge);
}

static pthread_barrier_t barrier;

/* Ends after libcrypto has, holding the cause of a failed key transport. */
static void *outlive_libcrypto(void *key)
{
    EVP_PKEY_CTX *ctx = start(NULL, key, EVP_PKEY_decrypt_init);
    unsigned char out[32];
    size_t len = sizeof out;

    FAILS(EVP_PKEY_decrypt(ctx, out, &len, SECRET, sizeof SECRET), "key transport");
    EVP_PKEY_CTX_free(ctx);
    OPENSSL_thread_stop();
    pthread_barrier_wait(&barrier);
    pthread_barrier_wait(&barrier);
    return NULL;
}

static void cleanup(void)
{
    struct party party = new_party(NULL, "gost2012_256");
    pthread_t thread;

    CHECK(pthread_barrier_init(&barrier, NULL, 2) == 0);
    CHECK(pthread_create(&thread, NULL, outlive_libcrypto, party.key) == 0);
    work(&party);
    pthread_barrier_wait(&barrier);
    free_party(party);
    OPENSSL_cleanup();
    pthread_barrier_wait(&barrier);
    pthread_join(thread, NULL);
}

MAIN(CASE(everything), CASE(leak), CASE(threads), CASE(forks), CASE(contexts),
     CASE(thread_default), CASE(config_file), CASE(reloads), CASE(state), CASE(cleanup))
