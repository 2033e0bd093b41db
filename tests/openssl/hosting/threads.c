/* threads CASE LOADING [WORD...]: a program that uses OpenSSL for the first time beside other
 * threads. LOADING says how gostrs comes in: by the `default` config, by the program's `own` config
 * (own.cnf), by that config `parsed` and applied in two calls,
 * `by_name`, `built_in`, or into a `private` library context. */
#include "../safety/common.h"

#include <dlfcn.h>
#include <pthread.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include <openssl/decoder.h>
#include <openssl/pem.h>
#include <openssl/pkcs12.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

static OSSL_LIB_CTX *library;
static const char *stage;

static void *await_config(void *unused)
{
    OPENSSL_init_crypto(OPENSSL_INIT_LOAD_CONFIG, NULL);
    return unused;
}

/* Whether a thread that comes to OpenSSL now gets past the loading of the config in this time. */
static int others_may_go_on(long milliseconds)
{
    struct timespec limit;
    pthread_t thread;

    CHECK(pthread_create(&thread, NULL, await_config, NULL) == 0);
    clock_gettime(CLOCK_REALTIME, &limit);
    milliseconds += limit.tv_nsec / 1000000;
    limit = (struct timespec){limit.tv_sec + milliseconds / 1000, milliseconds % 1000 * 1000000};
    return pthread_timedjoin_np(thread, NULL, &limit) == 0;
}

/* Each function that writes to one of the tables is wrapped, and prints the stage. */
#define PRINTED(symbol)                                                                       \
    long printed_##symbol(long, long, long, long, long) __asm__(#symbol);                     \
    long printed_##symbol(long a, long b, long c, long d, long e)                             \
    {                                                                                         \
        long (*real)(long, long, long, long, long) = dlsym(RTLD_NEXT, #symbol);               \
        Dl_info caller;                                                                       \
                                                                                              \
        if (stage != NULL && dladdr(__builtin_return_address(0), &caller)                     \
            && strstr(caller.dli_fname, "gostrs.so") != NULL                                  \
            && (!given("unheld") || others_may_go_on(40)))                                    \
            printf("%s: %s\n", stage, #symbol);                                               \
        return real(a, b, c, d, e);                                                           \
    }
PRINTED(OBJ_create) PRINTED(OBJ_add_object) PRINTED(OBJ_NAME_add) PRINTED(EVP_add_cipher)
PRINTED(EVP_add_digest) PRINTED(ASN1_STRING_TABLE_add) PRINTED(X509V3_EXT_add)
PRINTED(EVP_PBE_alg_add_type)

static void load(void)
{
    if (given("default")) {
        CHECK(OPENSSL_init_crypto(OPENSSL_INIT_LOAD_CONFIG, NULL));
    } else if (given("own")) {
        CHECK(OSSL_LIB_CTX_load_config(NULL, "own.cnf"));
    } else if (given("parsed")) {
        CONF *config = NCONF_new(NULL);

        CHECK(NCONF_load(config, "own.cnf", NULL) == 1 && CONF_modules_load(config, NULL, 0) == 1);
        if (!given("kept"))
            NCONF_free(config);
    } else {
        library = given("private") ? OSSL_LIB_CTX_new() : NULL;
        if (given("built_in")) {
            void *init = dlsym(dlopen("modules/gostrs.so", RTLD_NOW), "OSSL_provider_init");

            CHECK(OPENSSL_init_crypto(OPENSSL_INIT_NO_LOAD_CONFIG, NULL));
            CHECK(OSSL_PROVIDER_add_builtin(library, "gostrs", init));
        }
        CHECK(OSSL_PROVIDER_load(library, "default") && OSSL_PROVIDER_load(library, "gostrs"));
    }
}

static void check_certificate(const char *name)
{
    BIO *file = BIO_new_file(name, "r");
    X509 *certificate = X509_new_ex(library, NULL);

    CHECK(PEM_read_bio_X509(file, &certificate, NULL, NULL));
    CHECK(X509_verify(certificate, X509_get0_pubkey(certificate)) == 1);
    X509_free(certificate);
    BIO_free(file);
}

static void *idle(void *unused)
{
    pause();
    return unused;
}

static void start_idle_thread(void)
{
    pthread_t thread;

    CHECK(pthread_create(&thread, NULL, idle, NULL) == 0);
}

static void load_beside_a_thread(void)
{
    if (!given("threads_later"))
        start_idle_thread();
    load();
    if (given("threads_later"))
        start_idle_thread();
}

/* Prints each write that follows the loading. */
static void writes(void)
{
    BIO *config = BIO_new_mem_buf("identificationKind = personal\n", -1);

    load_beside_a_thread();
    stage = "other work";
    CHECK(NCONF_load_bio(NCONF_new(NULL), config, NULL) == 1);
    check_certificate("ec.crt");
    CHECK(SSL_CTX_new_ex(library, NULL, TLS_method()) != NULL);
    stage = "GOST work";
    check_certificate("a.crt");
    EVP_PKEY_free(new_key(library, "gost2012_256", "A"));
}

/* The first thing that the program does is to open a.pfx. */
static void pfx(void)
{
    EVP_PKEY *key = NULL;
    X509 *certificate = NULL;

    load_beside_a_thread();
    CHECK(PKCS12_parse(d2i_PKCS12_bio(BIO_new_file("a.pfx", "rb"), NULL), "1", &key, &certificate, NULL));
    CHECK(X509_check_private_key(certificate, key) == 1);
}

/* PKCS12_parse of 3.0 knows only the default library context, so the scheme is only looked up. */
static void pfx_scheme(void)
{
    load_beside_a_thread();
    CHECK(EVP_PBE_find(EVP_PBE_TYPE_OUTER, OBJ_txt2nid("1.2.840.113549.1.12.1.80"), NULL, NULL, NULL));
}

static void mgm(void)
{
    const EVP_CIPHER *cipher;

    load_beside_a_thread();
    if (given("own"))
        check_certificate("a.crt");
    CHECK(cipher = EVP_get_cipherbyname("kuznyechik-mgm"));
    CHECK(EVP_EncryptInit_ex(EVP_CIPHER_CTX_new(), cipher, NULL, SECRET, SECRET));
    CHECK(EVP_CIPHER_get_nid(cipher) == OBJ_txt2nid("1.2.643.7.1.1.5.2.3"));
}

/* A handshake in a GOST group, after which the key share is asked for its name as s_client does. */
static void group(void)
{
    SSL_CTX *ctx;
    SSL *client, *server;
    BIO *near, *far;
    EVP_PKEY *share;

    load_beside_a_thread();
    CHECK((ctx = SSL_CTX_new_ex(library, NULL, TLS_method())) && SSL_CTX_set1_groups_list(ctx, "GC256A"));
    CHECK(SSL_CTX_use_certificate_file(ctx, "ec.crt", SSL_FILETYPE_PEM));
    CHECK(SSL_CTX_use_PrivateKey_file(ctx, "ec.key", SSL_FILETYPE_PEM));
    CHECK((client = SSL_new(ctx)) && (server = SSL_new(ctx)) && BIO_new_bio_pair(&near, 0, &far, 0));
    SSL_set_bio(client, near, near);
    SSL_set_bio(server, far, far);
    for (int flight = 0; flight < 2; flight++) {
        CHECK(SSL_connect(client) == 1 || SSL_want_read(client));
        CHECK(SSL_accept(server) == 1 || SSL_want_read(server));
    }
    CHECK(SSL_is_init_finished(server) && SSL_get_peer_tmp_key(client, &share));
    CHECK(EVP_PKEY_get_id(share) == -1 || OBJ_nid2sn(EVP_PKEY_get_id(share)) != NULL);
}

/* Prints the string type of INNLE and of OGRNIP, and whether identificationKind is an extension. */
static void print_qualified(void)
{
    const char *const numbers[][2] = {{"INNLE", "1234567890"}, {"OGRNIP", "123456789012345"}};

    for (size_t i = 0; i < COUNT(numbers); i++) {
        const unsigned char *digits = (const unsigned char *)numbers[i][1];
        X509_NAME_ENTRY *entry = X509_NAME_ENTRY_create_by_txt(NULL, numbers[i][0], MBSTRING_ASC, digits, -1);

        printf("%s ", entry ? ASN1_tag2str(ASN1_STRING_type(X509_NAME_ENTRY_get_data(entry))) : "unknown");
    }
    printf("%s", X509V3_EXT_nconf(NULL, NULL, "identificationKind", "personal") ? "known" : "unknown");
}

static void qualified(void)
{
    load_beside_a_thread();
    check_certificate("a.crt");
    print_qualified();
}

static void *read_certificate(void *unused)
{
    check_certificate("a.crt");
    return unused;
}

/* The same in a program that has joined its other thread, or in the `forked` child of a threaded one. */
static void alone_again(void)
{
    pthread_t thread;
    struct stat tasks;
    int status;

    load();
    if (given("forked"))
        start_idle_thread();
    CHECK(pthread_create(&thread, NULL, read_certificate, NULL) == 0 && pthread_join(thread, NULL) == 0);
    if (given("forked") && fork() > 0) {
        CHECK(wait(&status) > 0 && status == 0);
        return;
    }
    /* The kernel lists a thread for a moment after it was joined. */
    for (int round = 0; round < 5000 && stat("/proc/self/task", &tasks) == 0 && tasks.st_nlink > 3; round++)
        usleep(1000);
    check_certificate("a.crt");
    print_qualified();
}

/* Prints whether the default config's policy holds, and who has the OIDs that gostrs would define. */
static void policy(void)
{
    const char *const oids[] = {"1.2.840.113549.1.12.1.80", "1.2.643.7.1.1.5.2.3"};

    load_beside_a_thread();
    CHECK(OPENSSL_init_crypto(OPENSSL_INIT_LOAD_CONFIG, NULL));
    printf("fips=%d", EVP_default_properties_is_fips_enabled(NULL));
    for (size_t i = 0; given("owners") && i < COUNT(oids); i++)
        printf(" %s", OBJ_nid2sn(OBJ_txt2nid(oids[i])));
}

/* Prints each write of the loading during which other threads are not held back. */
static void unheld(void)
{
    stage = "loading";
    load_beside_a_thread();
    CHECK(others_may_go_on(60000));
}

/* While it is set, every allocation in this source file of libcrypto fails. */
static const char *starved_file;

static void *starved_malloc(size_t size, const char *file, int line)
{
    (void)line;
    return starved_file != NULL && file != NULL && strstr(file, starved_file) ? NULL : malloc(size);
}

/* The objects cannot be had at first, and then they can. */
static void starved(void)
{
    CHECK(CRYPTO_set_mem_functions(starved_malloc, NULL, NULL));
    load();
    starved_file = "a_object.c";
    OSSL_DECODER_free(OSSL_DECODER_fetch(NULL, "DER", NULL));
    starved_file = NULL;
    CHECK(OBJ_sn2nid("INNLE") == NID_undef);
    check_certificate("a.crt");
    print_qualified();
}

static CONF *kept_config;

static void free_kept_config(void)
{
    NCONF_free(kept_config);
}

/* A config that defines objects is freed after OPENSSL_cleanup, as a C++ static's destructor does. */
static void late_free(void)
{
    CHECK(atexit(free_kept_config) == 0);
    load();
    kept_config = NCONF_new(NULL);
    CHECK(NCONF_load_bio(kept_config, BIO_new_mem_buf("[init]\noid_section = oids\n", -1), NULL) == 1);
    EVP_MD_free(EVP_MD_fetch(NULL, "SHA256", NULL));
}

static void count_name(const OBJ_NAME *name, void *count)
{
    *(int *)count += name != NULL;
}

static void *read_tables(void *unused)
{
    int count = 0;

    for (int round = 0; round < 20; round++) {
        OBJ_txt2nid("1.2.643.100.114");
        ASN1_STRING_TABLE_get(NID_OGRNIP);
        X509V3_EXT_get_nid(NID_OGRNIP);
        EVP_PBE_find(EVP_PBE_TYPE_OUTER, NID_pbes2, NULL, NULL, NULL);
        OBJ_NAME_do_all(OBJ_NAME_TYPE_CIPHER_METH, count_name, &count);
        usleep(1000);
    }
    return unused;
}

static void *first_use(void *is_first)
{
    check_certificate(given("gost") ? "a.crt" : "ec.crt");
    if (given("gost"))
        EVP_CIPHER_free(EVP_CIPHER_fetch(library, "kuznyechik-mgm", NULL));
    if (is_first != NULL && given("planted"))
        CHECK(OBJ_create("1.2.3.4.5", "planted", "planted") && X509V3_EXT_add_alias(NID_OGRNIP, NID_key_usage));
    return NULL;
}

/* For a race detector: two threads use OpenSSL for the first time while a third reads the tables.
 * The config is loaded first, because helgrind does not see that pthread_once holds threads back, and
 * would report sound writes. `unheld` covers the loading. */
static void race(void)
{
    pthread_t threads[3];

    CHECK(OPENSSL_init_crypto(OPENSSL_INIT_ADD_ALL_CIPHERS | OPENSSL_INIT_ADD_ALL_DIGESTS, NULL));
    load();
    CHECK(pthread_create(&threads[0], NULL, read_tables, NULL) == 0);
    CHECK(pthread_create(&threads[1], NULL, first_use, threads) == 0);
    CHECK(pthread_create(&threads[2], NULL, first_use, NULL) == 0);
    for (size_t i = 0; i < COUNT(threads); i++)
        CHECK(pthread_join(threads[i], NULL) == 0);
}

MAIN(CASE(writes), CASE(pfx), CASE(pfx_scheme), CASE(mgm), CASE(group), CASE(qualified),
     CASE(alone_again), CASE(policy), CASE(unheld), CASE(starved), CASE(late_free), CASE(race))
