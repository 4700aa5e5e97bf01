// The benchmark's baseline and its measuring end.
//   probe send INTERFACE CYCLE_MS        the plain loop: SCHED_FIFO, absolute sleep, send
//   probe record INTERFACE SECONDS       prints the kernel's arrival time of each cyclic frame, in ns since the first
//   probe flood INTERFACE SECONDS FILE   sends the file's frames at Fast Ethernet's full rate, and prints the rate
//   probe load                           keeps a core and the memory manager busy
// Each ends with its parent, and after an hour at the latest.
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <sched.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

static void check(int result, const char* what) {
  if (result >= 0) return;
  perror(what);
  exit(1);
}

static void sleep_more(struct timespec* time, long nanoseconds) {
  time->tv_nsec += nanoseconds;
  time->tv_sec += time->tv_nsec / 1000000000;
  time->tv_nsec %= 1000000000;
  clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, time, NULL);
}

static void send_loop(int fd, struct timespec time, double cycle_ms) {
  uint8_t frame[64] = {2, 0, 0, 0, 0, 1, 2, 0, 0, 0, 0, 2, 0x81, 0, 0xc0, 0, 0x88, 0x92, 0x80, 0};
  check(sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){.sched_priority = 49}), "SCHED_FIFO");
  for (;;) {
    sleep_more(&time, cycle_ms * 1000000);
    check(send(fd, frame, sizeof frame, 0), "send");
  }
}

// It reads only ten times a second, so that no sender has to wake it.
static void record(int fd, struct timespec time, double seconds) {
  int64_t first = 0;
  for (long turn = 0; turn < seconds * 10; turn++) {
    sleep_more(&time, 100000000);
    for (;;) {
      uint8_t frame[16];
      union { struct cmsghdr header; char bytes[64]; } control;
      struct iovec vector = {frame, sizeof frame};
      struct msghdr message = {.msg_iov = &vector, .msg_iovlen = 1, .msg_control = &control, .msg_controllen = sizeof control};
      if (recvmsg(fd, &message, MSG_DONTWAIT) < 0) break;
      if (frame[14] < 0x80 || frame[14] >= 0xfc || !CMSG_FIRSTHDR(&message)) continue;
      struct timespec stamp;
      memcpy(&stamp, CMSG_DATA(CMSG_FIRSTHDR(&message)), sizeof stamp);
      const int64_t arrival = stamp.tv_sec * INT64_C(1000000000) + stamp.tv_nsec;
      if (!first) first = arrival;
      // The kernel turns timestamps on a moment after it is asked to.
      if (turn > 0) printf("%lld\n", (long long)(arrival - first));
    }
  }
}

// The file has each frame behind its length, in two bytes.
static void flood(int fd, struct timespec start, double seconds, const char* path) {
  enum { FRAMES = 512, BURST = 32, RATE = 148810 };
  static uint8_t frames[FRAMES][1522];
  static struct iovec vectors[FRAMES];
  static struct mmsghdr messages[FRAMES];
  FILE* file = fopen(path, "r");
  for (int at = 0; at < FRAMES; at++) {
    uint16_t length = 0;
    const int whole = file && fread(&length, 2, 1, file) && ntohs(length) <= sizeof *frames && fread(frames[at], ntohs(length), 1, file);
    check(whole ? 0 : -1, path);
    vectors[at] = (struct iovec){frames[at], ntohs(length)};
    messages[at].msg_hdr = (struct msghdr){.msg_iov = &vectors[at], .msg_iovlen = 1};
  }
  long sent = 0;
  struct timespec time = start, now = start;
  for (long burst = 0; burst * BURST < seconds * RATE; burst++) {
    const int count = sendmmsg(fd, messages + burst * BURST % FRAMES, BURST, 0);
    if (count > 0) sent += count;
    sleep_more(&time, 1000000000L / RATE * BURST);
  }
  clock_gettime(CLOCK_MONOTONIC, &now);
  printf("%.0f\n", sent / (now.tv_sec - start.tv_sec + (now.tv_nsec - start.tv_nsec) / 1e9));
}

static void load(void) {
  for (const size_t bytes = 1 << 24;;) {
    void* block = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    for (int pass = 0; pass < 8; pass++) explicit_bzero(block, bytes);
    munmap(block, bytes);
  }
}

int main(int count, char** words) {
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  alarm(3600);
  if (count == 2 && strcmp(words[1], "load") == 0) load();
  if (count < 4) return 2;
  const int recording = strcmp(words[1], "record") == 0, on = 1, room = 1 << 23;
  const int fd = socket(AF_PACKET, SOCK_RAW, 0);
  check(fd, "socket");
  check(setsockopt(fd, SOL_SOCKET, SO_TIMESTAMPNS, &on, sizeof on), "SO_TIMESTAMPNS");
  check(setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &room, sizeof room), "SO_RCVBUFFORCE");
  const struct sockaddr_ll address = {
      .sll_family = AF_PACKET, .sll_protocol = recording ? htons(0x8892) : 0, .sll_ifindex = (int)if_nametoindex(words[2])};
  check(address.sll_ifindex ? bind(fd, (const struct sockaddr*)&address, sizeof address) : -1, words[2]);
  struct timespec start;
  clock_gettime(CLOCK_MONOTONIC, &start);
  if (count == 5) flood(fd, start, atof(words[3]), words[4]);
  else (recording ? record : send_loop)(fd, start, atof(words[3]));
  return 0;
}
