// Arithmetic on whole arrays. Sums and products are not fused, so they have the bits that plain JavaScript gives.
#pragma once

#include <algorithm>

#include "arguments.h"

constexpr size_t STEP = 2 * LANES;

/**
 * Runs `work` on each `STEP` values of `a`, for which `b` advances by `bStep`, and `to` by `Written`. The last few go
 * through padded copies, so that a value's place has no bearing on its result.
 */
template <size_t Written, class Work>
INLINE void inSteps(const double* a, const double* b, size_t bStep, double* to, size_t count, Work work) {
  for (; count >= STEP; count -= STEP, a += STEP, b += bStep, to += Written) work(a, b, to);
  if (count == 0) return;
  double padded[3][STEP] = {};
  std::copy_n(a, count, padded[0]);
  std::copy_n(b, count, padded[1]);
  work(padded[0], padded[1], padded[2]);
  std::copy_n(padded[2], count * Written / STEP, to);
}

/** The operations are add, subtract, multiply, divide, and multiply as complex pairs. `b` repeats. */
template <size_t Operation>
void combine(Doubles a, Doubles b, double* to) {
  const auto work = [](const double* x, const double* y, double* z) {
    if constexpr (Operation == 4) {
      const Complex u = loadPairs(x);
      const Complex v = loadPairs(y);
      storePairs(z, {u.re * v.re - u.im * v.im, u.re * v.im + u.im * v.re});
    } else {
      for (size_t at = 0; at < STEP; at += LANES) {
        const Vector u = load(x + at);
        const Vector v = load(y + at);
        store(z + at, Operation == 0 ? u + v : Operation == 1 ? u - v : Operation == 2 ? u * v : u / v);
      }
    }
  };
  if (STEP % b.size == 0) {
    double repeated[STEP];
    for (size_t at = 0; at < STEP; at++) repeated[at] = b.data[at % b.size];
    return inSteps<STEP>(a.data, repeated, 0, to, a.size, work);
  }
  for (size_t at = 0; at < a.size; at += b.size)
    inSteps<STEP>(a.data + at, b.data, STEP, to + at, std::min(b.size, a.size - at), work);
}

/** `hypot` is slow, so it is kept for where the squares would underflow or overflow. */
INLINE Vector magnitudes(Complex z) {
  const Vector square = z.re * z.re + z.im * z.im;
  Vector sizes = squareRoot(square);
  const unsigned safe = lanesAbove(square, splat(1e-290)) & lanesAbove(splat(1e290), square);
  if (safe == (1U << LANES) - 1) return sizes;
  for (size_t lane = 0; lane < LANES; lane++)
    if ((safe >> lane & 1U) == 0) sizes[lane] = std::hypot(z.re[lane], z.im[lane]);
  return sizes;
}

/** `atan2`, by reducing the tangent to within ±tan(π/8), where 21 terms of Taylor's series reach rounding. */
INLINE Vector phases(Complex z) {
  const Mask sign = reinterpret_cast<Mask>(-Vector{});
  const Vector x = reinterpret_cast<Vector>(reinterpret_cast<Mask>(z.re) & ~sign);
  const Vector y = reinterpret_cast<Vector>(reinterpret_cast<Mask>(z.im) & ~sign);
  // Two zeros have a tangent of 0, and two infinities of 1.
  const Vector tangent = x == y ? (x > 0 ? splat(1) : Vector{}) : (y > x ? x : y) / (y > x ? y : x);
  const Mask isWide = tangent > M_SQRT2 - 1;
  const Vector reduced = isWide ? (tangent - 1) / (tangent + 1) : tangent;
  Vector series = {};
#pragma GCC unroll 21
  for (int term = 41; term > 0; term -= 2) series = fused(series, -(reduced * reduced), splat(1.0 / term));
  Vector angle = fused(series, reduced, isWide ? splat(M_PI_4) : Vector{});
  angle = y > x ? M_PI_2 - angle : angle;
  angle = reinterpret_cast<Mask>(z.re) < 0 ? M_PI - angle : angle;
  return reinterpret_cast<Vector>(reinterpret_cast<Mask>(angle) | (reinterpret_cast<Mask>(z.im) & sign));
}

/** Writes the mean of each cell of samples, and gives the RMS about those means. */
inline double cellMeans(Doubles samples, Doubles means) {
  double squares = 0;
  for (size_t cell = 0, from = 0; cell < means.size; cell++) {
    const size_t to = ((cell + 1) * samples.size + means.size - 1) / means.size;
    // Differences from the first sample keep their digits under a large offset.
    const double first = samples.data[from];
    Vector sums{};
    Vector powers{};
    size_t at = from;
    for (; at + LANES <= to; at += LANES) {
      const Vector values = load(samples.data + at) - first;
      sums += values;
      powers += values * values;
    }
    double sum = total(sums);
    squares += total(powers);
    for (; at < to; at++) {
      sum += samples.data[at] - first;
      squares += (samples.data[at] - first) * (samples.data[at] - first);
    }
    means.data[cell] = first + sum / static_cast<double>(to - from);
    squares -= sum * sum / static_cast<double>(to - from);
    from = to;
  }
  return std::sqrt(std::max(squares, 0.0) / static_cast<double>(samples.size));
}

/** Rows of sums that grow at once. Both sides of the sums are multiples of it. */
constexpr size_t TILE = 8;

/** Adds Aᵀ·B to `sums`, one row of both at a time. `upper` says that no cell below the diagonal is needed. */
inline void addOuterProducts(const double* a, const double* b, size_t rows, size_t columns, size_t depth, bool upper,
                             double* sums) {
  for (size_t row = 0; row < rows; row += TILE) {
    for (size_t column = upper ? row : 0; column < columns; column += LANES) {
      Vector tile[TILE];
      for (size_t at = 0; at < TILE; at++) tile[at] = load(sums + (row + at) * columns + column);
      for (size_t step = 0; step < depth; step++) {
        const Vector factors = load(b + step * columns + column);
        for (size_t at = 0; at < TILE; at++) tile[at] += a[step * rows + row + at] * factors;
      }
      for (size_t at = 0; at < TILE; at++) store(sums + (row + at) * columns + column, tile[at]);
    }
  }
}
