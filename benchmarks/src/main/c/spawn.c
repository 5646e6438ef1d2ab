// Prints the microseconds that posix_spawn and waitpid take: spawn PROGRAM TIMES OPEN_DESCRIPTORS
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>

extern char **environ;

static double micros(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1e6 + time.tv_nsec / 1e3;
}

int main(int argc, char **argv) {
  if (argc != 4) return 2;
  for (int i = atoi(argv[3]); i > 0; i--)
    if (open("/dev/null", O_RDONLY | O_CLOEXEC) < 0) return 1;
  int times = atoi(argv[2]), status;
  double start = 0;
  for (int i = -10; i < times; i++) {
    if (i == 0) start = micros();
    pid_t pid;
    if (posix_spawn(&pid, argv[1], NULL, NULL, (char *[]){argv[1], NULL}, environ) != 0) return 1;
    if (waitpid(pid, &status, 0) != pid || status != 0) return 1;
  }
  printf("%f\n", (micros() - start) / times);
}
