/*
 * What OPENSSL_CONF costs a process that uses no GOST, over an empty configuration.
 * Usage: startup time|memory digest|tls. Prints milliseconds or megabytes.
 */
#include <openssl/ssl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "measure.h"

enum { TRIES = 10 };

/* The memory that no other process can share: heap, stack, data and relocated pages. */
static double private_megabytes(void)
{
    char line[256];
    double kilobytes = 0;
    FILE *file = fopen("/proc/self/smaps_rollup", "r");
    require(file != NULL, "opening smaps_rollup");
    while (fgets(line, sizeof line, file) != NULL)
        sscanf(line, "Anonymous: %lf", &kilobytes);
    fclose(file);
    require(kilobytes > 0, "reading smaps_rollup");
    return kilobytes * 1024 / 1e6;
}

static double start(int configured, int memory, int tls)
{
    unsigned char digest[32];
    if (!configured)
        setenv("OPENSSL_CONF", "/dev/null", 1);
    double before = now();
    require(OPENSSL_init_crypto(OPENSSL_INIT_LOAD_CONFIG, NULL), "loading the configuration");
    require(EVP_Digest(FIXED, 64, digest, NULL, EVP_sha256(), NULL), "SHA-256");
    if (tls)
        require(SSL_CTX_new(TLS_client_method()) != NULL, "SSL_CTX_new");
    double cost = memory ? private_megabytes() : 1e3 * (now() - before);
    int loaded = EVP_MD_fetch(NULL, "md_gost94", NULL) || EVP_get_digestbyname("md_gost94");
    require(loaded == configured, "finding GOST only where it is configured");
    return cost;
}

int main(int argc, char **argv)
{
    require(argc == 3, "reading time|memory digest|tls");
    double best[2] = {1e9, 1e9};
    double *cost = mmap(NULL, sizeof *cost, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    require(cost != MAP_FAILED, "mmap");
    for (int i = 0; i < 2 * TRIES; i++) {
        int configured = i % 2, status;
        pid_t child = fork();
        if (child == 0) {
            *cost = start(configured, strcmp(argv[1], "memory") == 0, strcmp(argv[2], "tls") == 0);
            _exit(0);
        }
        require(child > 0 && waitpid(child, &status, 0) == child && status == 0, "a fresh process");
        if (*cost < best[configured])
            best[configured] = *cost;
    }
    printf("%f\n", best[1] - best[0]);
    return 0;
}
