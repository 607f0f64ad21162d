// One row of a Q-transform, from its band of a spectrum to its normalised energies.
#pragma once

#include "fft.h"
#include "median.h"

/** There must be at least one value, and none may be NaN. */
inline double largestOf(const double* values, size_t count) {
  Vector peaks = splat(values[0]);
  size_t at = 0;
  for (; at + LANES <= count; at += LANES) peaks = greater(load(values + at), peaks);
  double peak = values[0];
  for (size_t lane = 0; lane < LANES; lane++) peak = std::max(peak, peaks[lane]);
  for (; at < count; at++) peak = std::max(peak, values[at]);
  return peak;
}

/**
 * Windows complex `bins` with (1 - x^2)^2, x going from `x0` in steps of `dx`, and writes the squared magnitudes of
 * their inverse DFT over their median. It gives false, and may leave that undone, if none of them reaches `least`.
 */
inline bool tileEnergies(Fft& fft, Doubles bins, double x0, double dx, double least, double* energies,
                         Scratch& scratch) {
  const size_t tiles = fft.points;
  const size_t count = bins.size / 2;
  const size_t whole = count - count % LANES;
  double last[2 * LANES] = {};
  std::copy(bins.data + 2 * whole, bins.data + 2 * count, last);
  Vector steps{};
  for (size_t lane = 0; lane < LANES; lane++) steps[lane] = static_cast<double>(lane);
  // The forward DFT of the conjugate has the magnitudes of the inverse.
  const auto input = [&last, from = bins.data, whole, steps, x0, dx](size_t bin) {
    if (bin > whole) return Complex{};
    const Vector x = x0 + dx * (steps + static_cast<double>(static_cast<int64_t>(bin)));
    return conjugate(loadPairs(bin < whole ? from + 2 * bin : last)) * ((1 - x * x) * (1 - x * x));
  };
  fft.transform(input, [energies](size_t tile, Complex value) { store(energies + tile, power(value)); });

  if (least > 0) {
    // Most rows are plainly quiet, and one count shows that their median is too high for any tile to pass.
    const double limit = 1.001 * largestOf(energies, tiles) / least;
    if (countUpTo(energies, tiles, limit, limit).first < tiles / 2) return false;
  }
  const double median = medianOf(energies, tiles, scratch);
  const double scale = median > 0 ? 1 / median : 0;
  for (size_t tile = 0; tile < tiles; tile += LANES) store(energies + tile, load(energies + tile) * scale);
  return true;
}
