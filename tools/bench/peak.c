// Measures the processor's limit for an L1 scan: sums of absolute differences, each added to a
// running sum, with nothing loaded. Prints a line of `name value` for each figure.
#include <stdio.h>
#include <time.h>

enum { ROUNDS = 2000000, TRIALS = 15, STEPS = 8 };

static double thread_seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec + now.tv_nsec * 1e-9;
}

// Steps a nanosecond, in the fastest trial.
static double rate(void (*rounds)(void)) {
  double best = 0;
  for (int trial = 0; trial < TRIALS; trial++) {
    double start = thread_seconds();
    rounds();
    double rate = (double)ROUNDS * STEPS / ((thread_seconds() - start) * 1e9);
    best = rate > best ? rate : best;
  }
  return best;
}

#if defined(__x86_64__)
#define STEP(reg, sum) \
  "vpsadbw %%" reg "8,%%" reg "9,%%" reg "10\n" \
  "vpaddq %%" reg "10,%%" reg sum ",%%" reg sum "\n"
#define ROUND(reg) \
  __asm__ volatile(STEP(reg, "0") STEP(reg, "1") STEP(reg, "2") STEP(reg, "3") \
                   STEP(reg, "4") STEP(reg, "5") STEP(reg, "6") STEP(reg, "7") \
                   ::: "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", "xmm10")

// Each addition waits for the one before, so a step takes one cycle.
static void cycles(void) {
  long chain = 1;
  for (int round = 0; round < ROUNDS; round++) __asm__ volatile(".rept 8\nadd %0,%0\n.endr" : "+r"(chain));
}

static void avx2(void) {
  for (int round = 0; round < ROUNDS; round++) ROUND("ymm");
}

static void avx512(void) {
  for (int round = 0; round < ROUNDS; round++) ROUND("zmm");
}
#endif

int main(void) {
#if defined(__x86_64__)
  printf("cycles %f\n", rate(cycles));
  if (__builtin_cpu_supports("avx2")) printf("avx2 %f\n", rate(avx2));
  if (__builtin_cpu_supports("avx512bw")) printf("avx512 %f\n", rate(avx512));
#endif
  return 0;
}
