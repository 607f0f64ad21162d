// Exact medians. None of the values may be NaN.
#pragma once

#include <algorithm>

#include "arguments.h"
#include "simd.h"

/** How many values are at or below each of two limits. */
inline std::pair<size_t, size_t> countUpTo(const double* values, size_t count, double low, double high) {
  Mask lows{};
  Mask highs{};
  size_t at = 0;
  for (; at + LANES <= count; at += LANES) {
    lows -= load(values + at) <= splat(low);
    highs -= load(values + at) <= splat(high);
  }
  std::pair<size_t, size_t> counts(total(lows), total(highs));
  for (; at < count; at++) {
    counts.first += values[at] <= low;
    counts.second += values[at] <= high;
  }
  return counts;
}

/**
 * Counting is many times quicker than partitioning. So a few counts narrow down a range that holds the middle values,
 * and only those in that range are put in order.
 */
inline double medianOf(const double* values, size_t count, Scratch& scratch) {
  struct Bound {
    double value;
    size_t rank;
  };
  constexpr size_t SAMPLE = 15;
  constexpr size_t FEW = 16;
  constexpr size_t MOST_ROUNDS = 6;
  const size_t first = (count - 1) / 2;
  const size_t second = count / 2;
  double sample[SAMPLE];
  for (size_t at = 0; at < SAMPLE; at++) sample[at] = values[(2 * at + 1) * count / (2 * SAMPLE)];
  std::sort(sample, sample + SAMPLE);

  Bound low{sample[0], 0};
  Bound high{sample[SAMPLE - 1], count};
  double guesses[2] = {sample[4], sample[SAMPLE - 5]};
  for (size_t round = 0; round < MOST_ROUNDS && high.rank - low.rank > FEW; round++) {
    const auto [below, above] = countUpTo(values, count, guesses[0], guesses[1]);
    for (const Bound bound : {Bound{guesses[0], below}, Bound{guesses[1], above}}) {
      if (bound.rank <= first && bound.rank >= low.rank) low = bound;
      if (bound.rank > second && bound.rank <= high.rank) high = bound;
    }
    const auto held = static_cast<double>(high.rank - low.rank);
    const double share = static_cast<double>(second - low.rank) / held;
    const double margin = 0.03 + 0.8 / std::sqrt(held);
    guesses[0] = low.value + (share - margin) * (high.value - low.value);
    guesses[1] = low.value + (share + margin) * (high.value - low.value);
    // Infinite values leave nothing to interpolate.
    if (!std::isfinite(guesses[0] + guesses[1])) break;
  }

  double* kept = scratch.take(count);
  const unsigned all = (1U << LANES) - 1;
  const double top = high.rank == count ? INFINITY : high.value;
  size_t size = 0;
  size_t at = 0;
  for (; at + LANES <= count; at += LANES) {
    const Vector some = load(values + at);
    unsigned inside = (low.rank == 0 ? all : lanesAbove(some, splat(low.value))) & ~lanesAbove(some, splat(top));
    for (; inside != 0; inside &= inside - 1) kept[size++] = values[at + __builtin_ctz(inside)];
  }
  for (; at < count; at++) {
    if ((low.rank == 0 || values[at] > low.value) && values[at] <= top) kept[size++] = values[at];
  }
  double* middle = kept + (second - low.rank);
  if (middle >= kept + size) return NAN;
  std::nth_element(kept, middle, kept + size);
  return first == second ? *middle : (*std::max_element(kept, middle) + *middle) / 2;
}

/** The exchanges of Batcher's sorting network that have a bearing on the middle two of `count` places. */
inline std::vector<std::pair<uint16_t, uint16_t>> medianNetwork(size_t count) {
  std::vector<std::pair<uint16_t, uint16_t>> exchanges;
  for (size_t run = 1; run < count; run *= 2) {
    for (size_t step = run; step >= 1; step /= 2) {
      for (size_t start = step % run; start + step < count; start += 2 * step) {
        for (size_t at = start; at < start + step && at + step < count; at++) {
          if (at / (2 * run) == (at + step) / (2 * run)) exchanges.emplace_back(at, at + step);
        }
      }
    }
  }
  std::vector<bool> matters(count);
  matters[(count - 1) / 2] = matters[count / 2] = true;
  auto kept = exchanges.end();
  for (auto exchange = exchanges.rbegin(); exchange != exchanges.rend(); ++exchange) {
    if (!matters[exchange->first] && !matters[exchange->second]) continue;
    matters[exchange->first] = matters[exchange->second] = true;
    *--kept = *exchange;
  }
  return {kept, exchanges.end()};
}

/** The median of each column. There are `LANES` columns or more, and the last few may be done twice. */
inline void columnMedians(const std::vector<Doubles>& rows, Doubles medians, Scratch& columns, Scratch& scratch) {
  // A network has no branches and takes a column in each lane, but its cost grows faster than the rows.
  constexpr size_t MOST_IN_NETWORK = 64 * LANES;
  const size_t count = rows.size();
  const bool isSorted = count <= MOST_IN_NETWORK;
  const auto network = medianNetwork(isSorted ? count : 1);
  for (size_t next = 0; next < medians.size; next += LANES) {
    const size_t column = std::min(next, medians.size - LANES);
    auto* values = columns.take<Vector>(count);
    for (size_t row = 0; row < count; row++) {
      values[row] = load(rows[row].data + column);
      __builtin_prefetch(rows[row].data + std::min(column + 16, medians.size - 1), 0, 2);
    }
    if (isSorted) {
      for (const auto& [low, high] : network) {
        const Vector a = values[low];
        const Vector b = values[high];
        values[low] = lesser(a, b);
        values[high] = greater(b, a);
      }
      store(medians.data + column, count % 2 ? values[count / 2] : (values[count / 2 - 1] + values[count / 2]) / 2);
      continue;
    }
    std::vector<double> one(count);
    for (size_t lane = 0; lane < LANES; lane++) {
      for (size_t row = 0; row < count; row++) one[row] = values[row][lane];
      medians.data[column + lane] = medianOf(one.data(), count, scratch);
    }
  }
}
