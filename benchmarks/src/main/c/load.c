// Ping-pong load for an echo server on loopback: load PORT CONNECTIONS MILLISECONDS
// Checks every byte. Prints round trips a second, and the 99th percentile in microseconds.
#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

enum { SIZE = 64, SLOWEST = 1000000 };

struct connection {
  int fd, received;
  long sent_at, message[SIZE / sizeof(long)];
};

static long histogram[SLOWEST + 1];

static void check(int ok, const char *what) {
  if (!ok) perror(what), exit(1);
}

static long now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1000000000 + time.tv_nsec;
}

static void ping(struct connection *c) {
  c->sent_at = now();
  c->received = 0;
  for (size_t i = 0; i < SIZE / sizeof(long); i++) c->message[i] = c->sent_at * (i + c->fd);
  check(send(c->fd, c->message, SIZE, 0) == SIZE, "send");
}

int main(int argc, char **argv) {
  check(argc == 4, "arguments");
  struct rlimit files;
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);

  struct sockaddr_in server = {AF_INET, htons(atoi(argv[1])), {htonl(INADDR_LOOPBACK)}};
  int count = atoi(argv[2]), epoll = epoll_create1(0), on = 1;
  struct connection *all = calloc(count, sizeof *all);
  for (struct connection *c = all; c < all + count; c++) {
    c->fd = socket(AF_INET, SOCK_STREAM, 0);
    setsockopt(c->fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    // A reset on close leaves no port waiting, so that runs can follow each other.
    setsockopt(c->fd, SOL_SOCKET, SO_LINGER, &(struct linger){1, 0}, sizeof(struct linger));
    check(connect(c->fd, (struct sockaddr *)&server, sizeof server) == 0, "connect");
    check(epoll_ctl(epoll, EPOLL_CTL_ADD, c->fd, &(struct epoll_event){EPOLLIN, {c}}) == 0, "epoll_ctl");
  }

  // The first fifth of the time is not counted. At the end every answer is awaited.
  long length = atol(argv[3]) * 1000000, start = now() + length / 5, end = start + length, trips = 0;
  for (struct connection *c = all; c < all + count; c++) ping(c);
  for (int waiting = count; waiting > 0;) {
    struct epoll_event events[256];
    int ready = epoll_wait(epoll, events, 256, 30000);
    check(ready > 0, "an answer is missing");
    for (int i = 0; i < ready; i++) {
      struct connection *c = events[i].data.ptr;
      char answer[SIZE];
      int got = recv(c->fd, answer, SIZE - c->received, 0);
      check(got > 0 && memcmp(answer, (char *)c->message + c->received, got) == 0, "a wrong answer");
      if ((c->received += got) < SIZE) continue;
      long time = now(), micros = (time - c->sent_at) / 1000;
      if (time >= start && time < end) trips++, histogram[micros < SLOWEST ? micros : SLOWEST]++;
      if (time < end) ping(c);
      else waiting--;
    }
  }

  long p99 = 0;
  for (long seen = 0; (seen += histogram[p99]) < trips * 99 / 100;) p99++;
  printf("%.0f %ld\n", trips * 1e9 / length, p99);
}
