/*
 * Times each case on a fixed secret and on random ones, in random order, and compares the two
 * by Welch's t-test. It sees what valgrind cannot run, but only leaks that change the time:
 * a small table that stays in the cache passes.
 * Usage: timing [WORDS [SECONDS]], where WORDS selects cases by name. The control always runs.
 */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "cases.h"

enum { BATCH = 32, MIN_SAMPLES = 1024, MAX_SAMPLES = 1 << 21 };
/* Chance alone reaches this about once in a million tests. */
static const double THRESHOLD = 4.9;
/* The slowest samples are mostly interruptions, so the test is also made without them. */
static const double KEPT_SHARES[] = {0.25, 0.5, 0.9, 0.99};
/* The narrow kernels, and the wide ones with a re-keying. */
static const size_t LENGTHS[] = {64, 4208};

static struct sample {
    double nanoseconds;
    int is_random;
} samples[MAX_SAMPLES];

static double nanoseconds(void)
{
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec * 1e9 + t.tv_nsec;
}

/* The fixed secret is 2, which has one bit set. Key agreement may refuse 1. */
static void sample_batch(const struct ct_case *c, size_t text_len, struct sample *out)
{
    static struct trial trials[BATCH];
    struct trial *t;
    struct sample *s;
    for (t = trials, s = out; s < out + BATCH; t++, s++) {
        s->is_random = random() & 1;
        t->text_len = text_len;
        for (size_t i = 0; i < KEY_BYTES + text_len; i += 2) {
            uint16_t bits = (uint16_t)(random() & -s->is_random);
            memcpy(t->secret + i, &bits, 2);
        }
        t->secret[0] |= !s->is_random << 1;
        prepare(c, t);
    }
    for (t = trials, s = out; s < out + BATCH; t++, s++) {
        double before = nanoseconds();
        run(c, t);
        s->nanoseconds = nanoseconds() - before;
    }
}

static int by_time(const void *a, const void *b)
{
    double x = ((const struct sample *)a)->nanoseconds, y = ((const struct sample *)b)->nanoseconds;
    return (x > y) - (x < y);
}

/* |t| over the samples that took at most `limit`. */
static double welch(size_t count, double limit)
{
    double n[2] = {0}, mean[2] = {0}, squares[2] = {0};
    for (const struct sample *s = samples; s < samples + count && s->nanoseconds <= limit; s++) {
        int k = s->is_random;
        double deviation = s->nanoseconds - mean[k];
        mean[k] += deviation / ++n[k];
        squares[k] += deviation * (s->nanoseconds - mean[k]);
    }
    /* One class has all the fast samples to itself. */
    if (n[0] < 2 || n[1] < 2)
        return INFINITY;
    double error = sqrt(squares[0] / (n[0] - 1) / n[0] + squares[1] / (n[1] - 1) / n[1]);
    return mean[0] == mean[1] ? 0 : fabs(mean[0] - mean[1]) / error;
}

/* Prints a row of the table, and returns whether the two classes differ. */
static int differs(const struct ct_case *c, size_t text_len, double seconds)
{
    size_t count = 0;
    double worst = 0, end = nanoseconds() + 1e9 * seconds;
    sample_batch(c, text_len, samples);
    for (; count < MIN_SAMPLES || (count < MAX_SAMPLES && nanoseconds() < end); count += BATCH)
        sample_batch(c, text_len, samples + count);
    qsort(samples, count, sizeof *samples, by_time);
    for (size_t i = 0; i < sizeof KEPT_SHARES / sizeof *KEPT_SHARES; i++)
        worst = fmax(worst, welch(count, samples[(size_t)(count * KEPT_SHARES[i])].nanoseconds));
    printf(takes_text(c) ? "| %s, %zu bytes " : "| %s ", case_name(c), text_len);
    printf("| %zu | %.0f | %.1f | %s |\n", count, samples[count / 2].nanoseconds, worst,
           worst > THRESHOLD ? "**differs**" : "same");
    fflush(stdout);
    return worst > THRESHOLD;
}

int main(int argc, char **argv)
{
    const char *words = argc > 1 ? argv[1] : "";
    double seconds = argc > 2 && *argv[2] ? atof(argv[2]) : 0.5;
    int tests = 0, leaks = 0, blind = 0;
    srandom((unsigned)time(NULL));
    printf("Tier: %s. Times differ if |t| is above %.1f.\n\n", start(), THRESHOLD);
    puts("| Case | Samples | Median, ns | Largest t | Verdict |\n|---|--:|--:|--:|---|");
    for (const struct ct_case *c = cases; c->family != NULL; c++) {
        if (strcmp(c->family, "control") == 0)
            blind |= !differs(c, LENGTHS[0], seconds);
        else if (strstr(case_name(c), words) != NULL)
            for (int i = 0; i < (takes_text(c) ? 2 : 1); i++, tests++)
                leaks += differs(c, LENGTHS[i], seconds);
    }
    check(tests, "finding a case by these words");
    printf("\n%d of %d differ. The control was %s.\n", leaks, tests, blind ? "NOT CAUGHT" : "caught");
    return leaks > 0 || blind;
}
