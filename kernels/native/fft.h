// FFTs whose length is a power of two.
//
// N complex points are seen as LANES interleaved transforms of N / LANES points, one in each lane. Those run in place,
// depth first so that they stay in the cache, with the same twiddle in every lane. A twiddle for each lane, a
// transpose and one butterfly of radix LANES then join them. Input and output are callbacks, so that what comes before
// and after a transform costs no pass of its own.
#pragma once

#include <complex>

#include "simd.h"

/** The fewest complex points, and the most. */
constexpr size_t MIN_POINTS = 64;
constexpr size_t MAX_POINTS = size_t{1} << 23U;

using Root = std::complex<double>;

/** The powers of exp(-2 pi i / order), each as a product from two short tables, which is good to 2 units of rounding.
 */
class Roots {
 public:
  explicit Roots(size_t order) {
    while (step * step < order) step *= 2;
    const long double angle = -2 * std::acos(-1.0L) / static_cast<long double>(order);
    for (size_t at = 0; at < step; at++) {
      fine.push_back(std::polar(1.0L, angle * static_cast<long double>(at)));
      coarse.push_back(std::polar(1.0L, angle * static_cast<long double>(at * step)));
    }
  }

  Root operator()(size_t exponent) const { return Root(coarse[exponent / step] * fine[exponent % step]); }

  /** Lane l has the power `first + l * stride`. */
  [[nodiscard]] Complex lanes(size_t first, size_t stride) const {
    Complex roots{};
    for (size_t lane = 0; lane < LANES; lane++) {
      const Root root = (*this)(first + lane * stride);
      roots.re[lane] = root.real();
      roots.im[lane] = root.imag();
    }
    return roots;
  }

 private:
  size_t step = 1;
  std::vector<std::complex<long double>> fine;
  std::vector<std::complex<long double>> coarse;
};

/** The DFT of 2, 4 or 8 values, in place. */
template <size_t Radix>
INLINE void butterfly(Complex* x) {
  if constexpr (Radix > 1) {
    constexpr size_t half = Radix / 2;
    Complex even[half];
    Complex odd[half];
    for (size_t at = 0; at < half; at++) {
      even[at] = x[2 * at];
      odd[at] = x[2 * at + 1];
    }
    butterfly<half>(even);
    butterfly<half>(odd);
#pragma GCC unroll 4
    for (size_t at = 0; at < half; at++) {
      const size_t eighths = 8 * at / Radix;
      const Complex turned = eighths >= 2 ? timesMinusI(odd[at]) : odd[at];
      if (eighths % 2 == 0) {
        x[at] = even[at] + turned;
        x[at + half] = even[at] - turned;
      } else {
        const Complex diagonal = turned + timesMinusI(turned);
        const Vector scale = splat(M_SQRT1_2);
        x[at] = {fused(diagonal.re, scale, even[at].re), fused(diagonal.im, scale, even[at].im)};
        x[at + half] = {fused(-diagonal.re, scale, even[at].re), fused(-diagonal.im, scale, even[at].im)};
      }
    }
  }
}

class Fft {
 public:
  const size_t points;

  explicit Fft(size_t points) : points(points), size(points / LANES), work(size + 8) {
    const Roots root(points);
    for (size_t length = size; length > 1; length /= radixOf(length)) {
      std::vector<Root>& level = twiddles.emplace_back();
      for (size_t at = 0; at < length / radixOf(length); at++) {
        for (size_t part = 1; part < radixOf(length); part++) level.push_back(root(at * part * (points / length)));
      }
    }
    for (size_t bin = 0; bin < size; bin++) {
      laneTwiddles.push_back(root.lanes(0, bin));
      size_t place = bin % radixOf(size);
      for (size_t length = size, rest = bin; length > 1; rest /= radixOf(length), length /= radixOf(length)) {
        place += (rest % radixOf(length)) * (length / radixOf(length));
      }
      places.push_back(static_cast<uint32_t>(place));
    }
  }

  /** `input(i)` gives the points from i on, and `output(k, values)` takes the bins from k on. */
  template <class Input, class Output>
  void transform(Input input, Output output) {
    const size_t radix = radixOf(size);
    const size_t part = size / radix;
    const auto read = [input](size_t at) { return input(at * LANES); };
    // The parts lie one place apart, or they would all fall in one set of the cache.
    if (radix == 8) pass<8>(read, work.data(), part, part + 1, twiddles[0].data());
    else pass<4>(read, work.data(), part, part + 1, twiddles[0].data());
    for (size_t at = 0; at < radix && part > 1; at++) inPlace(&work[at * (part + 1)], part, 1);
    joinLanes(output);
  }

  /** Doubles that `transformPairs` writes. */
  [[nodiscard]] size_t halvesSize() const { return 2 * points + 4 * LANES; }

  /** The first part of the DFT of 2 * `points` real samples, which `input` gives as pairs. */
  template <class Input>
  void transformPairs(Input input, double* halves) {
    double* im = halves + halvesSize() / 2;
    transform(input, [halves, im](size_t bin, Complex value) {
      store(halves + bin, value.re);
      store(im + bin, value.im);
    });
    halves[points] = halves[0];
    im[points] = im[0];
  }

  /**
   * Finishes `Count` real DFTs, whose `halves` lie end to end. `output(bin, values, lanes)` is given twice the bins
   * from `bin` on of each, of which the first `lanes` count.
   */
  template <size_t Count, class Output>
  void split(const double* halves, Output output) {
    const size_t count = points;
    const size_t spacing = halvesSize();
    const Complex* roots = realTwiddles();
    const auto read = [=](size_t at) { return Complex{load(halves + at), load(halves + spacing / 2 + at)}; };
    Complex lows[Count];
    Complex highs[Count];
    for (size_t bin = 0; bin < count / 2; bin += LANES) {
      const size_t mirror = count - bin - (LANES - 1);
#pragma GCC unroll 4
      for (size_t index = 0; index < Count; index++) {
        const Complex low = read(index * spacing + bin);
        const Complex high = conjugate(reversed(read(index * spacing + mirror)));
        const Complex odd = timesMinusI(low - high) * roots[bin / LANES];
        lows[index] = low + high + odd;
        highs[index] = conjugate(reversed(low + high - odd));
      }
      output(bin, lows, LANES);
      output(mirror, highs, LANES);
    }
    for (size_t index = 0; index < Count; index++)
      lows[index] = conjugate(read(index * spacing + count / 2)) * splat(2);
    output(count / 2, lows, 1);
  }

  /** The real samples whose bins 0 to `points` these pairs are. */
  void invertReal(const double* pairs, double* samples) {
    const size_t count = points;
    const Complex* roots = realTwiddles();
    const Vector scale = splat(0.5 / static_cast<double>(count));
    // Conjugating before and after makes the forward transform the inverse.
    const auto input = [=](size_t bin) {
      Complex low = loadPairs(pairs + 2 * bin);
      Complex high = reversed(loadPairs(pairs + 2 * (count - bin - (LANES - 1))));
      if (bin == 0) low.im[0] = high.im[0] = 0;
      return conjugate(low) + high + timesMinusI(conjugate(low) - high) * roots[bin / LANES];
    };
    transform(input, [=](size_t at, Complex value) { storePairs(samples + 2 * at, conjugate(value) * scale); });
  }

 private:
  /** Points in each lane. */
  const size_t size;
  std::vector<Complex> work;
  std::vector<std::vector<Root>> twiddles;
  std::vector<Complex> laneTwiddles;
  std::vector<Complex> splitTwiddles;
  /** Where in `work` the passes leave each bin. */
  std::vector<uint32_t> places;

  /** No length is left to a last pass of radix 2. */
  static size_t radixOf(size_t length) { return length == 4 || length == 16 ? 4 : 8; }

  /** Splits a transform into `Radix` of `part` points, which go `stride` apart. */
  template <size_t Radix, class Read>
  static INLINE void pass(Read read, Complex* to, size_t part, size_t stride, const Root* roots) {
    for (size_t at = 0; at < part; at++, roots += Radix - 1) {
      Complex x[Radix];
#pragma GCC unroll 8
      for (size_t row = 0; row < Radix; row++) x[row] = read(at + row * part);
      butterfly<Radix>(x);
      to[at] = x[0];
#pragma GCC unroll 8
      for (size_t row = 1; row < Radix; row++) {
        to[at + row * stride] = x[row] * Complex{splat(roots[row - 1].real()), splat(roots[row - 1].imag())};
      }
    }
  }

  void inPlace(Complex* x, size_t length, size_t level) {
    const size_t part = length / radixOf(length);
    const auto read = [x](size_t at) { return x[at]; };
    if (length == 16) pass<4>(read, x, part, part, twiddles[level].data());
    else if (part > 1) pass<8>(read, x, part, part, twiddles[level].data());
    const size_t last = part > 1 ? part : length;
    for (Complex* end = x + length; x < end; x += last) {
      if (last == 8) butterfly<8>(x);
      else if (last == 4) butterfly<4>(x);
      else inPlace(x, last, level + 1);
    }
  }

  template <class Output>
  INLINE void joinLanes(Output output) {
    const size_t count = size;
    const Complex* from = work.data();
    const Complex* roots = laneTwiddles.data();
    const uint32_t* place = places.data();
    for (size_t bin = 0; bin < count; bin += LANES) {
      Vector re[LANES];
      Vector im[LANES];
#pragma GCC unroll 8
      for (size_t row = 0; row < LANES; row++) {
        const Complex value = from[place[bin + row]] * roots[bin + row];
        re[row] = value.re;
        im[row] = value.im;
      }
      transpose(re);
      transpose(im);
      Complex x[LANES];
      for (size_t row = 0; row < LANES; row++) x[row] = {re[row], im[row]};
      butterfly<LANES>(x);
#pragma GCC unroll 8
      for (size_t row = 0; row < LANES; row++) output(bin + row * count, x[row]);
    }
  }

  const Complex* realTwiddles() {
    if (splitTwiddles.empty()) {
      const Roots root(2 * points);
      for (size_t bin = 0; bin < points; bin += LANES) splitTwiddles.push_back(root.lanes(bin, 1));
    }
    return splitTwiddles.data();
  }
};
