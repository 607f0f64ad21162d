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
  Scratch& samples;
  Scratch& halves;
  /** Half of the window, since the transform gives twice the DFT. */
  const double* window;
  std::vector<Array> parts;
  size_t count;
  size_t hop;
  /** Sums of up to three doubles a bin, which the first FFT fetches from memory as it goes. */
  Doubles wanted = {};
  /** For each segment: a spectrum with its real parts first, of which its FFT fetches `partnerBins`, likewise. */
  const Doubles* partners = nullptr;
  size_t partnerBins = 0;

  [[nodiscard]] size_t bins() const { return fft.points + 1; }

  /**
   * Hands `use(first, bin, values, lanes)` the bins of a few segments at a time, from segment `first` on, so that their
   * sums go through the cache once. If they `mustBeFinite` it stops at one that is not. It gives the count of those
   * done.
   */
  template <class Use>
  size_t transform(bool mustBeFinite, Use use) {
    // Longer segments would push each other out of the cache.
    const size_t most = fft.points <= 4096 ? 4 : 2;
    double* held = halves.take(most * fft.halvesSize());
    for (size_t first = 0; first < count; first += most) {
      const size_t wanted = std::min(most, count - first);
      size_t ready = 0;
      while (ready < wanted && begin(first + ready, mustBeFinite, held + ready * fft.halvesSize())) ready++;
      if (ready == 4) finish<4>(first, held, use);
      if (ready == 2 || ready == 3) finish<2>(first, held, use);
      if (ready % 2 == 1) finish<1>(first + ready - 1, held + (ready - 1) * fft.halvesSize(), use);
      if (ready < wanted) return first + ready;
    }
    return count;
  }

 private:
  template <size_t Count, class Use>
  void finish(size_t first, const double* held, Use use) {
    fft.split<Count>(held, [use, first](size_t bin, const Complex(&values)[Count], size_t lanes)
                               ALWAYS { use(first, bin, values, lanes); });
  }

  bool begin(size_t index, bool mustBeFinite, double* to) {
    const size_t length = 2 * fft.points;
    size_t from = index * hop;
    const Array* part = parts.data();
    for (; from >= part->size; part++) from -= part->size;
    if (from + length <= part->size && part->type == napi_float32_array) {
      return begin(index, static_cast<const float*>(part->data) + from, mustBeFinite, to);
    }
    const bool isInPlace = from + length <= part->size && part->type == napi_float64_array;
    return begin(index, isInPlace ? static_cast<const double*>(part->data) + from : gathered(part, from), mustBeFinite,
                 to);
  }

  template <class Sample>
  bool begin(size_t index, const Sample* x, bool mustBeFinite, double* to) {
    const Vector mean = splat(meanOf(x, 2 * fft.points));
    // A sample that is not finite shows in the mean, so clean data needs no pass to look for one.
    if (mustBeFinite && !std::isfinite(mean[0]) && !allFinite(x, 2 * fft.points)) return false;
    const Doubles partner = partners ? partners[index] : Doubles{};
    const auto input = [mean, x, partner, most = partnerBins, weights = window,
                        ahead = std::exchange(wanted, {})](size_t point) {
      if (point < most && point % 8 == 0) {
        __builtin_prefetch(partner.data + point, 0, 2);
        __builtin_prefetch(partner.data + partner.size / 2 + point, 0, 2);
      }
      for (size_t at = 3 * point; at < 3 * (point + LANES) && at < ahead.size; at += 8)
        __builtin_prefetch(ahead.data + at, 1, 2);
      const size_t at = 2 * point;
      return fromPairs((load(x + at) - mean) * load(weights + at),
                       (load(x + at + LANES) - mean) * load(weights + at + LANES));
    };
    fft.transformPairs(input, to);
    return true;
  }

  const double* gathered(const Array* part, size_t from) {
    const size_t length = 2 * fft.points;
    double* whole = samples.take(length);
    for (size_t done = 0; done < length; part++, from = 0) {
      const size_t size = std::min(part->size - from, length - done);
      withSamples(*part, [&](const auto* values) { std::copy_n(values + from, size, whole + done); });
      done += size;
    }
    return whole;
  }
};

/** Adds conj(X) Y and |Y|^2 to the thirds of `sums`, a segment after another. Each X has its real parts first. */
inline size_t addCross(Segments& segments, const Doubles* references, Doubles sums) {
  const size_t third = sums.size / 3;
  segments.wanted = sums;
  segments.partners = references;
  segments.partnerBins = third;
  const size_t half = segments.count > 0 ? references[0].size / 2 : 0;
  const auto addSome = [=, to = sums.data](size_t first, size_t bin, const auto& values, size_t lanes) ALWAYS {
    Complex cross = {loadSome(to + bin, lanes), loadSome(to + third + bin, lanes)};
    Vector own = loadSome(to + 2 * third + bin, lanes);
#pragma GCC unroll 4
    for (const Complex& y : values) {
      const double* x = references[first++].data + bin;
      cross = cross + conjugate({loadSome(x, lanes), loadSome(x + half, lanes)}) * y;
      own += power(y);
    }
    storeSome(to + bin, cross.re, lanes);
    storeSome(to + third + bin, cross.im, lanes);
    storeSome(to + 2 * third + bin, own, lanes);
  };
  return segments.transform(true, [=](size_t first, size_t bin, const auto& values, size_t lanes) ALWAYS {
    // A channel that is faster than the reference has bins to spare.
    if (bin + lanes <= third) addSome(first, bin, values, lanes);
    else if (bin < third) addSome(first, bin, values, third - bin);
  });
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
