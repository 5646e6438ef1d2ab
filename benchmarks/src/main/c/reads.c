// Random 4 KiB reads through liburing, in batches of 64: reads FILE BLOCKS BATCHES.
// For each line on standard input it takes one turn, and prints the nanoseconds for a read.
#include <fcntl.h>
#include <liburing.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { BATCH = 64, BLOCK = 4096 };

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1e9 + time.tv_nsec;
}

int main(int argc, char **argv) {
    struct io_uring ring;
    int file = argc == 4 ? open(argv[1], O_RDONLY) : -1;
    if (file < 0 || io_uring_queue_init(BATCH, &ring, 0) < 0) return 1;
    unsigned long mask = atol(argv[2]) - 1, batches = atol(argv[3]), state = 1;
    char *buffers = aligned_alloc(BLOCK, BATCH * BLOCK);
    while (getchar() != EOF) {
        double start = now();
        for (unsigned long batch = 0; batch < batches; batch++) {
            for (int i = 0; i < BATCH; i++) {
                state = state * 6364136223846793005UL + 1442695040888963407UL;
                io_uring_prep_read(io_uring_get_sqe(&ring), file, buffers + i * BLOCK, BLOCK, (state >> 33 & mask) * BLOCK);
            }
            if (io_uring_submit_and_wait(&ring, BATCH) != BATCH) return 1;
            struct io_uring_cqe *cqe;
            unsigned head;
            io_uring_for_each_cqe(&ring, head, cqe) {
                if (cqe->res != BLOCK) return 1;
            }
            io_uring_cq_advance(&ring, BATCH);
        }
        printf("%f\n", (now() - start) / (batches * BATCH));
        fflush(stdout);
    }
    return 0;
}
