#include "measure.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* A run is cut into slices, and the fastest counts: a busy machine only ever slows one down. */
enum { SLICES = 12 };
static const double SLICE_SECONDS = 0.002, SCALING_SECONDS = 0.05;

const unsigned char FIXED[] = "0f1e2d3c4b5a69788796a5b4c3d2e1f0 The quick brown fox jumps over it.";

struct job {
    const struct kind *kind;
    void *state;
    size_t bytes;
    long steps;
    _Alignas(64) unsigned char buffer[MAX_BYTES + 64];
};

void require(int ok, const char *what)
{
    if (!ok) {
        fprintf(stderr, "benchmark: %s failed\n", what);
        exit(1);
    }
}

double now(void)
{
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec + t.tv_nsec * 1e-9;
}

static void *run(void *argument)
{
    struct job *job = argument;
    for (long i = 0; i < job->steps; i++)
        job->kind->step(job->state, job->buffer, job->bytes);
    return NULL;
}

/* The time that `threads` jobs (1 or 2) take side by side. */
static double seconds(struct job *jobs, int threads)
{
    pthread_t second;
    double start = now();
    if (threads == 2)
        require(pthread_create(&second, NULL, run, &jobs[1]) == 0, "pthread_create");
    run(&jobs[0]);
    if (threads == 2)
        pthread_join(second, NULL);
    return now() - start;
}

static double best_seconds(struct job *jobs, int threads, int tries)
{
    double best = seconds(jobs, threads);
    while (--tries > 0) {
        double next = seconds(jobs, threads);
        best = next < best ? next : best;
    }
    return best;
}

/* Warms the job up, and gives it about `target` seconds of steps. */
static void calibrate(struct job *job, double target)
{
    double taken;
    job->steps = 1;
    run(job);
    while ((taken = seconds(job, 1)) < SLICE_SECONDS / 2)
        job->steps *= 2;
    job->steps = 1 + (long)(job->steps * target / taken);
}

int measure(const struct kind *kinds, int argc, char **argv)
{
    static struct job jobs[2];
    int scaling = argc > 1 && strcmp(argv[1], "scaling") == 0;
    argv += scaling;
    require(argc - scaling == 4, "reading [scaling] KIND ALGORITHM[:VARIANT] BYTES");
    size_t bytes = strtoul(argv[3], NULL, 10);
    require(bytes <= MAX_BYTES, "fitting BYTES into the buffer");
    char *variant = strchr(argv[2], ':');
    if (variant != NULL)
        *variant++ = '\0';
    while (kinds->name != NULL && strcmp(kinds->name, argv[1]) != 0)
        kinds++;
    if (kinds->name == NULL)
        return 0;

    for (struct job *job = jobs; job <= jobs + scaling; job++) {
        job->kind = kinds;
        job->bytes = bytes;
        job->state = kinds->prepare(argv[2], variant != NULL ? variant : "");
        if (job->state == NULL)
            return 0;
        for (size_t i = 0; i < bytes; i++)
            job->buffer[i] = (unsigned char)rand();
        calibrate(job, scaling ? SCALING_SECONDS : SLICE_SECONDS);
    }
    if (scaling) {
        jobs[1].steps = jobs[0].steps;
        printf("%f\n", 2 * best_seconds(jobs, 1, 3) / best_seconds(jobs, 2, 3));
    } else {
        double rate = jobs[0].steps / best_seconds(jobs, 1, SLICES);
        printf("%f\n", bytes > 0 ? rate * bytes / 1e6 : rate);
    }
    return 0;
}
