// Vectors of doubles, as wide as the instruction set that this build is for. Nothing else knows the width.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <utility>
#include <vector>

#if defined(__AVX2__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

// The butterflies only stay in registers if every helper is inlined.
#define ALWAYS __attribute__((always_inline))
#define INLINE inline ALWAYS

using std::size_t;

#if defined(__AVX512F__)
constexpr size_t LANES = 8;
#elif defined(__AVX2__)
constexpr size_t LANES = 4;
#else
constexpr size_t LANES = 2;
#endif

using Vector = double __attribute__((vector_size(8 * LANES)));
/** What comparing vectors gives: -1 in each lane where it holds, else 0. */
using Mask = decltype(Vector{} < Vector{});

INLINE Vector splat(double value) { return value - Vector{}; }

INLINE Vector load(const double* from) {
  Vector value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

INLINE void store(double* to, Vector value) { std::memcpy(to, &value, sizeof value); }

/** The first `lanes` values, for the end of an array. */
INLINE Vector loadSome(const double* from, size_t lanes) {
  if (lanes == LANES) return load(from);
  Vector value{};
  for (size_t lane = 0; lane < lanes; lane++) value[lane] = from[lane];
  return value;
}

INLINE void storeSome(double* to, Vector value, size_t lanes) {
  if (lanes == LANES) return store(to, value);
  for (size_t lane = 0; lane < lanes; lane++) to[lane] = value[lane];
}

// The build forbids the compiler to fuse a * b + c by itself, so that rounding never depends on what it inlines.
#if defined(__AVX512F__)
INLINE Vector fused(Vector a, Vector b, Vector c) { return _mm512_fmadd_pd(a, b, c); }
INLINE Vector load(const float* from) { return _mm512_maskz_cvtps_pd(0xff, _mm256_loadu_ps(from)); }
INLINE unsigned lanesAbove(Vector a, Vector b) { return _mm512_cmp_pd_mask(a, b, _CMP_GT_OQ); }
INLINE Vector squareRoot(Vector a) { return _mm512_maskz_sqrt_pd(0xff, a); }
#elif defined(__AVX2__)
INLINE Vector fused(Vector a, Vector b, Vector c) { return _mm256_fmadd_pd(a, b, c); }
INLINE Vector load(const float* from) { return _mm256_cvtps_pd(_mm_loadu_ps(from)); }
INLINE unsigned lanesAbove(Vector a, Vector b) { return _mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_GT_OQ)); }
INLINE Vector squareRoot(Vector a) { return _mm256_sqrt_pd(a); }
#else
#if defined(__aarch64__)
INLINE Vector fused(Vector a, Vector b, Vector c) { return vfmaq_f64(c, a, b); }
#else
INLINE Vector fused(Vector a, Vector b, Vector c) { return a * b + c; }
#endif
INLINE Vector load(const float* from) { return Vector{from[0], from[1]}; }
INLINE unsigned lanesAbove(Vector a, Vector b) { return unsigned{a[0] > b[0]} | unsigned{a[1] > b[1]} << 1U; }
INLINE Vector squareRoot(Vector a) { return Vector{std::sqrt(a[0]), std::sqrt(a[1])}; }
#endif

INLINE Vector lesser(Vector a, Vector b) { return a < b ? a : b; }
INLINE Vector greater(Vector a, Vector b) { return a > b ? a : b; }

template <class Lanes>
INLINE auto total(Lanes lanes) {
  auto sum = lanes[0];
  for (size_t lane = 1; lane < LANES; lane++) sum += lanes[lane];
  return sum;
}

/** Lane i of the result is lane `Source(i)` of `a` and `b` end to end. */
template <size_t (*Source)(size_t), size_t... Lane>
INLINE Vector shuffle(Vector a, Vector b, std::index_sequence<Lane...> /*lanes*/) {
#if defined(__clang__)
  return __builtin_shufflevector(a, b, Source(Lane)...);
#else
  return __builtin_shuffle(a, b, Mask{Source(Lane)...});
#endif
}

template <size_t (*Source)(size_t)>
INLINE Vector shuffle(Vector a, Vector b) {
  return shuffle<Source>(a, b, std::make_index_sequence<LANES>());
}

constexpr size_t backwards(size_t lane) { return LANES - 1 - lane; }
template <size_t First>
constexpr size_t everyOther(size_t lane) {
  return 2 * lane + First;
}
template <size_t First>
constexpr size_t byTurns(size_t lane) {
  return First + lane / 2 + (lane % 2) * LANES;
}
template <size_t Size, size_t Half>
constexpr size_t exchanged(size_t lane) {
  return (lane & Size ? LANES + (lane ^ Size) : lane) + Half * Size;
}

INLINE Vector reversed(Vector value) { return shuffle<backwards>(value, value); }

/** Transposes a square of `LANES` vectors, by exchanging ever larger blocks across its diagonal. */
template <size_t Size = 1>
INLINE void transpose(Vector* rows) {
  if constexpr (Size < LANES) {
#pragma GCC unroll 8
    for (size_t row = 0; row < LANES; row++) {
      if (row & Size) continue;
      const Vector upper = rows[row];
      rows[row] = shuffle<exchanged<Size, 0>>(upper, rows[row + Size]);
      rows[row + Size] = shuffle<exchanged<Size, 1>>(upper, rows[row + Size]);
    }
    transpose<2 * Size>(rows);
  }
}

/** A complex number in each lane. */
struct Complex {
  Vector re;
  Vector im;
};

INLINE Complex operator+(Complex a, Complex b) { return {a.re + b.re, a.im + b.im}; }
INLINE Complex operator-(Complex a, Complex b) { return {a.re - b.re, a.im - b.im}; }
INLINE Complex operator*(Complex a, Vector b) { return {a.re * b, a.im * b}; }
INLINE Complex operator*(Complex a, Complex b) {
  return {fused(a.re, b.re, -(a.im * b.im)), fused(a.re, b.im, a.im * b.re)};
}
INLINE Complex conjugate(Complex a) { return {a.re, -a.im}; }
INLINE Complex timesMinusI(Complex a) { return {a.im, -a.re}; }
INLINE Complex reversed(Complex a) { return {reversed(a.re), reversed(a.im)}; }
INLINE Vector power(Complex a) { return fused(a.re, a.re, a.im * a.im); }

/** From two vectors of pairs: real part, then imaginary. */
INLINE Complex fromPairs(Vector low, Vector high) {
  return {shuffle<everyOther<0>>(low, high), shuffle<everyOther<1>>(low, high)};
}

INLINE Complex loadPairs(const double* from) { return fromPairs(load(from), load(from + LANES)); }

INLINE void storePairs(double* to, Complex value) {
  store(to, shuffle<byTurns<0>>(value.re, value.im));
  store(to + LANES, shuffle<byTurns<LANES / 2>>(value.re, value.im));
}

/** Memory that each call uses again. It is aligned for vectors, and never shrinks. */
class Scratch {
 public:
  template <class Value = double>
  Value* take(size_t count) {
    const size_t size = count * sizeof(Value) / sizeof(Complex) + 1;
    if (memory.size() < size) memory = std::vector<Complex>(size);
    return reinterpret_cast<Value*>(memory.data());
  }

 private:
  std::vector<Complex> memory;
};

/** Zero times a value is zero, unless the value is not finite. */
template <class Sample>
bool allFinite(const Sample* values, size_t count) {
  Vector zeros[4] = {};
  size_t at = 0;
  for (; at + 4 * LANES <= count; at += 4 * LANES) {
    for (size_t part = 0; part < 4; part++)
      zeros[part] = fused(load(values + at + part * LANES), Vector{}, zeros[part]);
  }
  double zero = total(zeros[0] + zeros[1] + zeros[2] + zeros[3]);
  for (; at < count; at++) zero += values[at] * 0.0;
  return zero == 0;
}
