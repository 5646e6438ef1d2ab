/* The calls of CallBenchmarks, from C. Usage: calls NAME FILE MISSING. Prints nanoseconds a call. */
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { CALLS = 20000, ROUNDS = 15 };

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec * 1e9 + t.tv_nsec;
}

static int by_value(const void *a, const void *b) {
    return (*(const double *) a > *(const double *) b) - (*(const double *) a < *(const double *) b);
}

static void *idle(void *unused) {
    pause();
    return unused;
}

#define REPEAT(label, succeeded) \
    if (strcmp(argv[1], label) == 0) \
        for (known = 1, i = 0; i < CALLS; i++) \
            if (!(succeeded)) return perror(label), 1;

int main(int argc, char **argv) {
    if (argc != 4) return 2;
    /* The kernel and libc skip some locking in a process with one thread, which a JVM never is. */
    pthread_t thread;
    pthread_create(&thread, NULL, idle, NULL);
    int fd = open(argv[2], O_RDONLY), known = 0, i;
    struct stat st;
    char buffer[64];
    double times[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
        double start = now();
        REPEAT("stat", stat(argv[2], &st) == 0)
        REPEAT("missing", stat(argv[3], &st) < 0)
        REPEAT("pread", pread(fd, buffer, sizeof buffer, 0) == sizeof buffer)
        REPEAT("openClose", close(open(argv[2], O_RDONLY | O_CLOEXEC)) == 0)
        times[round] = (now() - start) / CALLS;
    }
    qsort(times, ROUNDS, sizeof *times, by_value);
    printf("%f\n", times[ROUNDS / 2]);
    return !known;
}
