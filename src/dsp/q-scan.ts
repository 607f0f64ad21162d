// A Q-transform of one stretch: the plane with the loudest tile, interpolated to a picture.
import { geometricSpace, tabulate, uninitialised } from './arrays.js';
import { backend } from './backend/backend.js';
import { cached } from './cache.js';
import { StrainflowError } from './errors.js';
import { rfft } from './fft.js';
import { clearance, type QRow, type QTiling, rowEnergies } from './q-tiling.js';
import { Spline } from './spline.js';

/** Times are in seconds from the start of the stretch. */
export interface QTile {
  readonly time: number;
  readonly frequency: number;
  readonly q: number;
  /** Divided by the median of its row. */
  readonly energy: number;
}

export interface QRequest {
  readonly tiling: QTiling;
  readonly duration: number;
  /** Where the loudest tile is looked for. */
  readonly search: readonly [number, number];
  /** If given, the times that whitening has not spoilt. `search` lies within them. */
  readonly clean?: readonly [number, number];
  /** Set if the data was cut just outside `clean`, so that tiles must keep their `clearance` from its ends. */
  readonly isCut?: boolean;
  /** The axes of the picture, rising. */
  readonly times: Float64Array;
  readonly frequencies: Float64Array;
}

/** The most values in the picture of one stretch. */
export const MAX_Q_PICTURE = 2 ** 27;

// A knot's effect on a cubic spline falls below rounding within this many knots.
const SPLINE_MARGIN = 32;

/** GWpy's axis: `fres` bins in equal ratios (default 500), or steps of `fres` hertz (default 0.5). */
export function qFrequencies(
  [low, high]: QTiling['band'],
  { logf, fres }: { logf: boolean; fres?: number },
): Float64Array {
  const count = logf ? Math.floor(fres ?? 500) : Math.ceil((high - low) / (fres ?? 0.5));
  if (!(count >= 2 && count <= 2 ** 16)) {
    throw new StrainflowError(
      `fres gives ${count} frequencies, but there must be 2 to 65536. With logf it is their count; without, their step in hertz.`,
    );
  }
  return logf ? geometricSpace(low, high, count) : tabulate(count, (bin) => low + bin * (fres ?? 0.5));
}

/** The tiles of a row that the picture's times need. */
function tilesShown({ times, duration }: QRequest, tiles: number): [from: number, to: number] {
  const [first, last] = [times[0], times[times.length - 1]].map((time) => Math.floor((time * tiles) / duration));
  return [Math.max(0, Math.min(first, tiles) - SPLINE_MARGIN), Math.min(tiles, last + SPLINE_MARGIN)];
}

function picture(plane: readonly QRow[], energies: readonly Float64Array[], request: QRequest): Float64Array {
  const { times, frequencies, duration } = request;
  const inTime = cached((tiles: number) => {
    const [from, to] = tilesShown(request, tiles);
    const tileTimes = new Float64Array(to - from);
    for (let tile = from; tile < to; tile++) tileTimes[tile - from] = (tile * duration) / tiles;
    return new Spline(tileTimes, times);
  }, 1);
  const rows = plane.map(({ tiles }, index) => inTime(tiles).through(energies[index]));
  const knots = Float64Array.from(plane, ({ frequency }) => frequency);
  const clamped = frequencies.map((frequency) => Math.min(Math.max(frequency, knots[0]), knots[knots.length - 1]));
  return new Spline(knots, clamped).across(rows);
}

/**
 * Scans whitened samples. `values` is `[time, frequency]`; being splines, they can be negative. `edgeEnergy` is that of
 * the loudest tile outside the clean times.
 */
export function qScanRecord(
  samples: Float64Array,
  request: QRequest,
): { loudest: QTile; edgeEnergy: number; values: Float64Array } {
  const { tiling, duration, search, clean = [0, duration] } = request;
  let edgeEnergy = 0;
  const spectrum = rfft(samples);
  let loudest: QTile = { time: search[0], frequency: NaN, q: NaN, energy: -1 };
  let best = { plane: tiling.planes[0], energies: [] as Float64Array[] };
  // Only the loudest plane so far is kept, so two arrays serve them all.
  const sizeOf = (plane: readonly QRow[]): number =>
    plane.map(({ tiles }) => tilesShown(request, tiles)).reduce((size, [from, to]) => size + to - from, 0);
  const size = Math.max(...tiling.planes.map(sizeOf));
  let kept = uninitialised(size);
  let spare = uninitialised(size);
  for (const plane of tiling.planes) {
    const before = loudest;
    let used = 0;
    const energies = plane.map((row) => {
      const { q, frequency, tiles } = row;
      const all = rowEnergies(spectrum, row);
      const [from, to] = search.map((time) => Math.min(Math.max(Math.floor((time * tiles) / duration), 0), tiles));
      const room = request.isCut ? clearance(row) : 0;
      const [first, end] = [clean[0] + room, clean[1] - room].map((time) =>
        Math.min(Math.max(Math.ceil((time * tiles) / duration), 0), tiles),
      );
      for (const edge of [all.subarray(0, first), all.subarray(end)])
        if (edge.length > 0) edgeEnergy = Math.max(edgeEnergy, backend().largest(edge));
      // A search that is shorter than a tile still has the one in which it starts.
      const lowest = Math.max(Math.min(from, tiles - 1), first);
      const searched = all.subarray(lowest, lowest <= to ? Math.min(Math.max(to, lowest + 1), end) : lowest);
      const energy = searched.length > 0 ? backend().largest(searched) : -1;
      if (energy > loudest.energy)
        loudest = { time: ((lowest + searched.indexOf(energy)) * duration) / tiles, frequency, q, energy };
      const shown = all.subarray(...tilesShown(request, tiles));
      spare.set(shown, used);
      return spare.subarray(used, (used += shown.length));
    });
    if (loudest === before) continue;
    best = { plane, energies };
    [kept, spare] = [spare, kept];
  }
  const values = best.energies.length > 0 ? picture(best.plane, best.energies, request) : new Float64Array(0);
  return { loudest, edgeEnergy, values };
}
