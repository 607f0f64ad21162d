// Welch's FFT segments, straight from samples in their file's own type. Widening, removing the mean and the window are
// part of the FFT's first pass, and the sums are part of its last.
#pragma once

#include <algorithm>

#include "arguments.h"
#include "fft.h"

/** Calls `use` with a pointer to an array's samples, as their own type. */
template <class Use>
void withSamples(const Array& array, Use use) {
  if (array.type == napi_float64_array) return use(static_cast<const double*>(array.data));
  if (array.type == napi_float32_array) return use(static_cast<const float*>(array.data));
  if (array.type == napi_int32_array) return use(static_cast<const int32_t*>(array.data));
  require(array.type == napi_int16_array, "Samples are of an unknown type.");
  return use(static_cast<const int16_t*>(array.data));
}

/** Sums differences from the first value, so that the mean of a constant is exact. `count` is a multiple of 32. */
template <class Sample>
double meanOf(const Sample* samples, size_t count) {
  const Vector first = splat(samples[0]);
  Vector sums[4] = {};
  for (size_t at = 0; at < count; at += 4 * LANES) {
    for (size_t part = 0; part < 4; part++) sums[part] += load(samples + at + part * LANES) - first;
  }
  return samples[0] + total((sums[0] + sums[1]) + (sums[2] + sums[3])) / static_cast<double>(count);
}

/** `count` FFT segments, `hop` samples apart, in some arrays end to end. */
struct Segments {
  Fft& fft;
  Scratch& scratch;
  /** Half of the window, since the transform gives twice the DFT. */
  const double* window;
  std::vector<Array> parts;
  size_t count;
  size_t hop;

  [[nodiscard]] size_t bins() const { return fft.points + 1; }

  /**
   * Hands `use(bin, values, lanes)` all the bins of a segment, of which the first `lanes` count. If the segment
   * `mustBeFinite` and is not, it gives false instead.
   */
  template <class Use>
  bool transform(size_t index, bool mustBeFinite, Use use) {
    const size_t length = 2 * fft.points;
    size_t from = index * hop;
    const Array* part = parts.data();
    for (; from >= part->size; part++) from -= part->size;
    if (from + length <= part->size && part->type == napi_float32_array) {
      return transformAt(static_cast<const float*>(part->data) + from, mustBeFinite, use);
    }
    const bool isInPlace = from + length <= part->size && part->type == napi_float64_array;
    return transformAt(isInPlace ? static_cast<const double*>(part->data) + from : gathered(part, from), mustBeFinite, use);
  }

 private:
  const double* gathered(const Array* part, size_t from) {
    const size_t length = 2 * fft.points;
    double* whole = scratch.take(length);
    for (size_t done = 0; done < length; part++, from = 0) {
      const size_t size = std::min(part->size - from, length - done);
      withSamples(*part, [&](const auto* samples) { std::copy_n(samples + from, size, whole + done); });
      done += size;
    }
    return whole;
  }

  template <class Sample, class Use>
  bool transformAt(const Sample* samples, bool mustBeFinite, Use use) {
    const size_t points = fft.points;
    const Vector mean = splat(meanOf(samples, 2 * points));
    // A sample that is not finite shows in the mean, so clean data needs no pass to look for one.
    if (mustBeFinite && !std::isfinite(mean[0]) && !allFinite(samples, 2 * points)) return false;
    const auto input = [samples, mean, weights = window](size_t point) {
      const size_t at = 2 * point;
      return fromPairs((load(samples + at) - mean) * load(weights + at),
                       (load(samples + at + LANES) - mean) * load(weights + at + LANES));
    };
    const Root middle = fft.transformReal(input, [use](size_t bin, Complex values) { use(bin, values, LANES); });
    use(points / 2, Complex{splat(middle.real()), splat(middle.imag())}, 1);
    return true;
  }
};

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

/** Adds conj(X) Y and |Y|^2 to the thirds of `sums`. `x` has its real parts and then its imaginary ones. */
inline bool addCross(Segments& segments, size_t index, Doubles x, Doubles sums) {
  const size_t third = sums.size / 3;
  const auto add = [third, xRe = x.data, xIm = x.data + x.size / 2, to = sums.data](size_t bin, Complex y, size_t lanes) {
    // A channel that is faster than the reference has bins to spare.
    if (__builtin_expect(bin + lanes > third, 0)) {
      if (bin >= third) return;
      lanes = third - bin;
    }
    const Complex cross = conjugate({loadSome(xRe + bin, lanes), loadSome(xIm + bin, lanes)}) * y;
    storeSome(to + bin, loadSome(to + bin, lanes) + cross.re, lanes);
    storeSome(to + third + bin, loadSome(to + third + bin, lanes) + cross.im, lanes);
    storeSome(to + 2 * third + bin, loadSome(to + 2 * third + bin, lanes) + power(y), lanes);
  };
  return segments.transform(index, true, add);
}

/** Lists the bins `from` up to `to` in which |sum of conj(X) Y|^2 * `inverseXx` is above `level` * the sum of |Y|^2. */
inline size_t binsAbove(double level, Doubles sums, const double* inverseXx, size_t from, size_t to, int32_t* found) {
  const size_t third = sums.size / 3;
  size_t count = 0;
  for (size_t bin = from; bin < to; bin += LANES) {
    const size_t lanes = std::min(LANES, to - bin);
    const Vector re = loadSome(sums.data + bin, lanes);
    const Vector im = loadSome(sums.data + third + bin, lanes);
    const Vector inverse = loadSome(inverseXx + bin, lanes);
    const Vector limit = level * loadSome(sums.data + 2 * third + bin, lanes);
    unsigned above = lanesAbove(re * inverse * re + im * inverse * im, limit) & ((1U << lanes) - 1);
    for (; above != 0; above &= above - 1) found[count++] = static_cast<int32_t>(bin + __builtin_ctz(above));
  }
  return count;
}

/** Magnitude-squared coherence from the sums, as products of quotients so that no scale of the data can overflow. */
inline void coherencesOf(Doubles sums, const double* xx, Doubles values) {
  const size_t third = sums.size / 3;
  for (size_t bin = 0; bin < values.size; bin += LANES) {
    const size_t lanes = std::min(LANES, values.size - bin);
    const Vector re = loadSome(sums.data + bin, lanes);
    const Vector im = loadSome(sums.data + third + bin, lanes);
    const Vector x = loadSome(xx + bin, lanes);
    const Vector y = loadSome(sums.data + 2 * third + bin, lanes);
    storeSome(values.data + bin, lesser(greater((re / x) * (re / y) + (im / x) * (im / y), Vector{}), splat(1)), lanes);
  }
}
