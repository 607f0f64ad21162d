// Cubic splines, one in each lane. `src/dsp/backend/interface.ts` describes the tables.
#pragma once

#include <algorithm>

#include "arguments.h"

constexpr size_t KNOT = 6;

/** Solves for the slopes of the splines from `first` on, and leaves each cell's four coefficients in `work`. */
inline void fitSplines(const double* knots, const std::vector<Doubles>& rows, size_t first, Vector* work) {
  const size_t last = rows.size() - 1;
  const auto at = [&](size_t knot) { return load(rows[knot].data + first); };
  Vector slope{};
  for (size_t knot = 0; knot <= last; knot++) {
    const double* row = knots + knot * KNOT;
    const size_t from = std::clamp<size_t>(knot, 1, std::max<size_t>(last - 1, 1)) - 1;
    const Vector after = at(from + std::min<size_t>(last, 2)) - at(from + 1);
    work[4 * knot] = slope = row[0] * (at(from + 1) - at(from)) + row[1] * after - row[2] * slope;
  }
  slope *= knots[last * KNOT + 4];
  for (size_t knot = last; knot-- > 0;) {
    const double* row = knots + knot * KNOT;
    Vector* cell = work + 4 * knot;
    const Vector next = slope * row[5];
    slope = (cell[0] - row[3] * slope) * row[4];
    const Vector rise = at(knot + 1) - at(knot);
    cell[0] = at(knot);
    cell[1] = slope * row[5];
    cell[3] = cell[1] + next - (rise + rise);
    cell[2] = rise - cell[1] - cell[3];
  }
}

/** Reads `count` splines, at least a vector of them, off at the points, as `[spline, point]`. Each knot has a row. */
inline void readSplines(const double* knots, const std::vector<Doubles>& rows, size_t count, Span<uint32_t> cells,
                        const double* fractions, double* to, Vector* work) {
  for (size_t done = 0; done < count; done += LANES) {
    // The last vector overlaps the one before it.
    const size_t first = std::min(done, count - LANES);
    fitSplines(knots, rows, first, work);
    for (size_t point = 0; point < cells.size; point += LANES) {
      Vector values[LANES];
#pragma GCC unroll 8
      for (size_t step = 0; step < LANES; step++) {
        const size_t index = std::min(point + step, cells.size - 1);
        const Vector* cell = work + size_t{4} * cells.data[index];
        const double t = fractions[index];
        values[step] = cell[0] + t * (cell[1] + t * (cell[2] + t * cell[3]));
      }
      transpose(values);
      const size_t lanes = std::min(LANES, cells.size - point);
      for (size_t lane = 0; lane < LANES; lane++)
        storeSome(to + (first + lane) * cells.size + point, values[lane], lanes);
    }
  }
}
