/* allocations JOB ARGUMENT: fails each of libcrypto's allocations in the job, one per child process.
 *
 * A child may fail or succeed, but must not crash, hang, or succeed with a wrong result. Of the
 * allocations that have the same callers only the first is failed, unless EVERY_ALLOCATION is set.
 * OpenSSL has crashes of its own; see `is_ours_to_mend`. The key and the certificate are a.key and
 * a.crt. */
#include "../safety/common.h"

#include <dlfcn.h>
#include <execinfo.h>
#include <signal.h>
#include <stdint.h>
#include <sys/wait.h>

#include <openssl/cms.h>
#include <openssl/pem.h>
#include <openssl/pkcs12.h>
#include <openssl/ssl.h>

enum { FAILED, RIGHT, WRONG, CRASHED };

struct stack {
    int depth;
    void *frames[64];
};

/* What the children tell their parent. */
static struct {
    long count, turns[100000];
    struct stack failed, crashed;
} *shared;

static long allocations, failing;
static int listing, every;

static void read_stack(struct stack *stack)
{
    stack->depth = backtrace(stack->frames, COUNT(stack->frames));
}

static int has_new_callers(void)
{
    static uint64_t seen[1 << 16];
    struct stack stack;
    uint64_t hash = 1;

    read_stack(&stack);
    for (int i = 0; i < stack.depth; i++)
        hash = (hash ^ (uintptr_t)stack.frames[i]) * 0x100000001b3;
    if (seen[hash >> 24 & 0xffff] == hash)
        return 0;
    seen[hash >> 24 & 0xffff] = hash;
    return 1;
}

static int fails(void)
{
    allocations++;
    if (listing && shared->count < (long)COUNT(shared->turns) && (every || has_new_callers()))
        shared->turns[shared->count++] = allocations;
    if (allocations == failing)
        read_stack(&shared->failed);
    return allocations == failing;
}

static void *allocate(size_t size, const char *file, int line)
{
    (void)file, (void)line;
    return size == 0 || fails() ? NULL : malloc(size);
}

static void *resize(void *block, size_t size, const char *file, int line)
{
    (void)file, (void)line;
    return size > 0 && fails() ? NULL : realloc(block, size);
}

static void release(void *block, const char *file, int line)
{
    (void)file, (void)line;
    free(block);
}

static const char *argument;
static EVP_PKEY *key;
static X509 *certificate;
static STACK_OF(X509) *certificates;
static SSL_CTX *tls;
/* What a job has written, or is to read. */
static BIO *file;

static BIO *text(void)
{
    return BIO_new_mem_buf(SECRET, sizeof SECRET);
}

static BIO *reading(void)
{
    char *bytes;
    long len = BIO_get_mem_data(file, &bytes);

    return BIO_new_mem_buf(bytes, len);
}

static int holds_text(BIO *out)
{
    char *bytes;
    int right = BIO_get_mem_data(out, &bytes) == sizeof SECRET && !memcmp(bytes, SECRET, sizeof SECRET);

    return right ? RIGHT : WRONG;
}

static int write_message(int enveloped)
{
    const EVP_CIPHER *cipher = enveloped ? EVP_get_cipherbyname(argument) : NULL;
    BIO *in = text();
    CMS_ContentInfo *cms = in == NULL ? NULL
        : enveloped ? CMS_encrypt(certificates, in, cipher, CMS_BINARY)
                    : CMS_sign(certificate, key, NULL, in, CMS_BINARY | CMS_NOSMIMECAP);
    int result = cms != NULL;

    /* The job is over. */
    failing = listing = 0;
    result = result && i2d_CMS_bio(file, cms);
    CMS_ContentInfo_free(cms);
    BIO_free(in);
    return result;
}

static int read_message(int enveloped)
{
    BIO *in = reading(), *out = BIO_new(BIO_s_mem());
    CMS_ContentInfo *cms = in && out ? d2i_CMS_bio(in, NULL) : NULL;
    int flags = CMS_BINARY | CMS_NO_SIGNER_CERT_VERIFY, result = FAILED;

    if (cms != NULL && (enveloped ? CMS_decrypt(cms, key, certificate, NULL, out, CMS_BINARY)
                                  : CMS_verify(cms, NULL, NULL, NULL, out, flags)) == 1)
        result = holds_text(out);
    CMS_ContentInfo_free(cms);
    BIO_free(in);
    BIO_free(out);
    return result;
}

static int sign(void) { return write_message(0); }
static int verify(void) { return read_message(0); }
static int envelope(void) { return write_message(1); }
static int open_envelope(void) { return read_message(1); }

static int write_key(void)
{
    const EVP_CIPHER *cipher = EVP_get_cipherbyname(argument);

    return PEM_write_bio_PKCS8PrivateKey(file, key, cipher, NULL, 0, NULL, "word") == 1;
}

static int is_the_key(EVP_PKEY *read)
{
    int result;

    failing = listing = 0;
    result = read == NULL ? FAILED : key == NULL || EVP_PKEY_eq(read, key) == 1 ? RIGHT : WRONG;
    EVP_PKEY_free(read);
    return result;
}

static int read_key(void)
{
    BIO *in = reading();
    EVP_PKEY *read = in == NULL ? NULL : PEM_read_bio_PrivateKey(in, NULL, NULL, "word");

    BIO_free(in);
    return is_the_key(read);
}

static int copy_key(void)
{
    return is_the_key(EVP_PKEY_dup(key));
}

static int generate(void)
{
    EVP_PKEY_CTX *ctx = EVP_PKEY_CTX_new_from_name(NULL, "gost2012_256", NULL);
    EVP_PKEY *made = NULL;
    int result = ctx != NULL && EVP_PKEY_keygen_init(ctx) == 1 && EVP_PKEY_keygen(ctx, &made) == 1;

    EVP_PKEY_CTX_free(ctx);
    EVP_PKEY_free(made);
    return result;
}

static int handshake(void)
{
    SSL *client = SSL_new(tls), *server = SSL_new(tls);
    unsigned char received[sizeof SECRET];
    BIO *near, *far;
    int result = FAILED, going = client != NULL && server != NULL && BIO_new_bio_pair(&near, 0, &far, 0);

    if (going) {
        SSL_set_bio(client, near, near);
        SSL_set_bio(server, far, far);
    }
    for (int flight = 0; going && flight < 3; flight++)
        going = (SSL_connect(client) == 1 || SSL_want_read(client))
            && (SSL_accept(server) == 1 || SSL_want_read(server));
    if (going && SSL_write(client, SECRET, sizeof SECRET) == sizeof SECRET
        && SSL_read(server, received, sizeof received) == sizeof SECRET)
        result = memcmp(received, SECRET, sizeof SECRET) == 0 ? RIGHT : WRONG;
    SSL_free(client);
    SSL_free(server);
    return result;
}

/* The program's first key, for which the module makes what it keeps for good. */
static int first_key(void)
{
    BIO *in = BIO_new_file("a.key", "r");
    EVP_PKEY *read = in == NULL ? NULL : PEM_read_bio_PrivateKey(in, NULL, NULL, NULL);

    BIO_free(in);
    return is_the_key(read);
}

static int load(void)
{
    int loaded = OPENSSL_init_crypto(OPENSSL_INIT_LOAD_CONFIG, NULL);

    failing = listing = 0;
    return first_key() && loaded;
}

/* The control: a failed allocation gives the module a pointer that it cannot read. */
static int planted(void)
{
    EVP_MD_CTX *ctx = EVP_MD_CTX_new();
    int result = ctx != NULL && EVP_DigestInit_ex(ctx, EVP_get_digestbyname("md_gost12_256"), NULL);
    void *unreadable = guarded(0, 0), *block = OPENSSL_zalloc(64);

    result = result && EVP_DigestUpdate(ctx, block != NULL ? block : unreadable, 64);
    OPENSSL_free(block);
    EVP_MD_CTX_free(ctx);
    return result;
}

static const struct job {
    const char *name;
    /* `before` writes the input of `run`, and `after` reads its output. */
    int (*before)(void), (*run)(void), (*after)(void);
} JOBS[] = {
    {"sign", NULL, sign, verify},
    {"verify", sign, verify, NULL},
    {"envelope", NULL, envelope, open_envelope},
    {"open", envelope, open_envelope, NULL},
    {"write_key", NULL, write_key, read_key},
    {"read_key", write_key, read_key, NULL},
    {"copy_key", NULL, copy_key, NULL},
    {"generate", NULL, generate, NULL},
    {"handshake", NULL, handshake, NULL},
    {"first_key", NULL, first_key, NULL},
    {"load", NULL, load, NULL},
    {"planted", NULL, planted, NULL},
};

static void on_crash(int number)
{
    (void)number;
    read_stack(&shared->crashed);
    _exit(CRASHED);
}

static int in_child(const struct job *job, long turn)
{
    int status, result;

    shared->failed.depth = shared->crashed.depth = 0;
    if (fork() == 0) {
        signal(SIGSEGV, on_crash), signal(SIGABRT, on_crash), signal(SIGALRM, on_crash);
        alarm(20);
        allocations = 0, failing = turn, listing = turn == 0;
        result = job->run();
        failing = listing = 0;
        _exit(result == RIGHT && job->after != NULL && job->after() != RIGHT ? WRONG : result);
    }
    return wait(&status) > 0 && WIFEXITED(status) ? WEXITSTATUS(status) : CRASHED;
}

static int has_module(const struct stack *stack)
{
    Dl_info info;

    for (int i = 0; i < stack->depth; i++)
        if (dladdr(stack->frames[i], &info) && strstr(info.dli_fname, "gostrs.so") != NULL)
            return 1;
    return 0;
}

/* Whether the module asked for the memory, or was running when the process crashed. */
static int is_ours_to_mend(void)
{
    return has_module(&shared->failed) || has_module(&shared->crashed);
}

static void print_stack(const char *title, const struct stack *stack)
{
    Dl_info info;

    printf("  %s:", title);
    for (int i = 0; i < stack->depth; i++)
        if (dladdr(stack->frames[i], &info) && strstr(info.dli_fname, "gostrs.so") != NULL)
            printf(" gostrs+%tx", (char *)stack->frames[i] - (char *)info.dli_fbase);
        else if (info.dli_sname != NULL)
            printf(" %s", info.dli_sname);
    puts("");
}

static void prepare(const struct job *job)
{
    BIO *key_file = BIO_new_file("a.key", "r"), *certificate_file = BIO_new_file("a.crt", "r");

    CHECK(key = PEM_read_bio_PrivateKey(key_file, NULL, NULL, NULL));
    CHECK(certificate = PEM_read_bio_X509(certificate_file, NULL, NULL, NULL));
    CHECK((certificates = sk_X509_new_null()) != NULL && sk_X509_push(certificates, certificate));
    CHECK(file = BIO_new(BIO_s_mem()));
    if (job->run == handshake) {
        CHECK((tls = SSL_CTX_new(TLS_method())) != NULL && SSL_CTX_set_max_proto_version(tls, TLS1_2_VERSION));
        CHECK(SSL_CTX_set_cipher_list(tls, argument));
        CHECK(SSL_CTX_use_certificate(tls, certificate) && SSL_CTX_use_PrivateKey(tls, key));
    }
    CHECK(job->before == NULL || job->before() == RIGHT);
    /* OpenSSL's caches are filled, as they are in a program that has run for a while. */
    CHECK(job->run() == RIGHT && (job->after == NULL || (job->after() == RIGHT && BIO_reset(file) == 1)));
}

int main(int argc, char **argv)
{
    const struct job *job = JOBS;
    long ours = 0, others = 0, failures = 0;

    if (argc != 3 || !CRYPTO_set_mem_functions(allocate, resize, release))
        return 2;
    while (strcmp(job->name, argv[1]) != 0)
        CHECK(++job < JOBS + COUNT(JOBS));
    argument = argv[2];
    every = getenv("EVERY_ALLOCATION") != NULL;
    shared = mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    CHECK(shared != MAP_FAILED);
    /* This loads the unwinder. */
    read_stack(&shared->failed);
    CHECK(OPENSSL_init_crypto(OPENSSL_INIT_LOAD_CRYPTO_STRINGS, NULL));
    CHECK(job->run == load || OPENSSL_init_ssl(OPENSSL_INIT_LOAD_CONFIG, NULL));
    if (job->run != load && job->run != first_key)
        prepare(job);
    CHECK(in_child(job, 0) == RIGHT);
    for (long i = 0; i < shared->count; i++) {
        int result = in_child(job, shared->turns[i]), mine;

        failures += result == FAILED;
        if (result == FAILED || result == RIGHT)
            continue;
        *((mine = is_ours_to_mend()) ? &ours : &others) += 1;
        printf("%s: %s at allocation %ld\n", mine ? "gostrs" : "OpenSSL",
               result == WRONG ? "a wrong result" : "a crash", shared->turns[i]);
        print_stack("failed in", &shared->failed);
        print_stack("crashed in", &shared->crashed);
        fflush(stdout);
    }
    printf("%ld tried, %ld failed cleanly, %ld faults of OpenSSL, %ld of gostrs\n", shared->count,
           failures, others, ours);
    return ours > 0 || failures == 0;
}
