// Recursive filters, with a channel in each lane, since each sample of one channel must wait for the last. The
// arithmetic is that of the other back ends, operation for operation: a narrow filter magnifies any change in rounding.
#pragma once

#include <algorithm>
#include <cfloat>

#include "arguments.h"
#include "simd.h"

/** Numbers in a section: b0, b1, b2, a1 and a2. It has two delays, as the transposed direct form II. */
constexpr size_t SECTION = 5;

template <size_t Count>
void runSections(const double* sections, Vector* delays, Vector* x, size_t length, ptrdiff_t step) {
  Vector held[2 * Count];
  double taps[SECTION * Count];
  std::copy_n(delays, 2 * Count, held);
  std::copy_n(sections, SECTION * Count, taps);
  for (ptrdiff_t at = 0; length > 0; length--, at += step) {
    Vector value = x[at];
#pragma GCC unroll 4
    for (size_t section = 0; section < Count; section++) {
      const double* tap = taps + SECTION * section;
      const Vector out = tap[0] * value + held[2 * section];
      held[2 * section] = tap[1] * value + held[2 * section + 1] - tap[3] * out;
      held[2 * section + 1] = tap[2] * value - tap[4] * out;
      value = out;
    }
    x[at] = value;
  }
  std::copy_n(held, 2 * Count, delays);
}

/** Filters `length` samples in place, from `x` on in steps of 1 or -1. Up to four sections stay in registers. */
inline void runCascade(Doubles sections, Vector* delays, Vector* x, size_t length, ptrdiff_t step) {
  constexpr decltype(&runSections<1>) RUNS[] = {runSections<1>, runSections<2>, runSections<3>, runSections<4>};
  const size_t count = sections.size / SECTION;
  for (size_t first = 0; first < count; first += 4) {
    RUNS[std::min<size_t>(count - first, 4) - 1](sections.data + SECTION * first, delays + 2 * first, x, length, step);
  }
}

/** Up to `LANES` arrays, whose values travel side by side. Spare lanes repeat the last array. */
class Lanes {
 public:
  Lanes(const std::vector<Doubles>& rows, size_t first) {
    for (size_t lane = 0; lane < LANES; lane++) arrays[lane] = rows[std::min(first + lane, rows.size() - 1)].data;
  }

  void read(size_t from, size_t count, Vector* to) const {
    size_t at = 0;
    for (; at + LANES <= count; at += LANES) {
      Vector square[LANES];
      for (size_t lane = 0; lane < LANES; lane++) square[lane] = load(arrays[lane] + from + at);
      transpose(square);
      for (size_t lane = 0; lane < LANES; lane++) to[at + lane] = square[lane];
    }
    for (; at < count; at++) {
      for (size_t lane = 0; lane < LANES; lane++) to[at][lane] = arrays[lane][from + at];
    }
  }

  void write(size_t to, size_t count, const Vector* from) const {
    size_t at = 0;
    for (; at + LANES <= count; at += LANES) {
      Vector square[LANES];
      for (size_t lane = 0; lane < LANES; lane++) square[lane] = from[at + lane];
      transpose(square);
      for (size_t lane = 0; lane < LANES; lane++) store(arrays[lane] + to + at, square[lane]);
    }
    for (; at < count; at++) {
      for (size_t lane = 0; lane < LANES; lane++) arrays[lane][to + at] = from[at][lane];
    }
  }

 private:
  double* arrays[LANES] = {};
};

/** Filters `count` samples of each input, and advances the delays. */
inline void filterForwards(Doubles sections, Vector* delays, const Lanes& inputs, const Lanes& outputs, size_t count) {
  constexpr size_t PIECE = 64;
  Vector x[PIECE];
  for (size_t from = 0; from < count; from += PIECE) {
    const size_t size = std::min(PIECE, count - from);
    inputs.read(from, size, x);
    runCascade(sections, delays, x, size, 1);
    outputs.write(from, size, x);
  }
}

/** The delays after a constant input of `level`. An integrator has no steady state, and starts from rest. */
inline void steadyState(Doubles sections, Vector level, Vector* delays) {
  std::fill_n(delays, 2 * (sections.size / SECTION), Vector{});
  for (const double* tap = sections.data; tap < sections.data + sections.size; tap += SECTION) {
    if (std::abs(1 + tap[3] + tap[4]) <= 4 * DBL_EPSILON) break;
    const Vector out = level * (tap[0] + tap[1] + tap[2]) / (1 + tap[3] + tap[4]);
    *delays++ = out - tap[0] * level;
    *delays++ = tap[2] * level - tap[4] * out;
    level = out;
  }
}

/** Filters `length` samples forwards and then backwards. Only the first `count` advance the delays. */
inline void filterBothWays(Doubles sections, Vector* delays, Vector* x, size_t length, size_t count) {
  runCascade(sections, delays, x, count, 1);
  std::vector<Vector> spare(delays, delays + 2 * (sections.size / SECTION));
  runCascade(sections, spare.data(), x + count, length - count, 1);
  steadyState(sections, x[length - 1], spare.data());
  runCascade(sections, spare.data(), x + length - 1, length, -1);
}
