// A Q-scan of whitened data, whose loudest tile must owe nothing to the spoilt ends.
import { type QRequest, qScanRecord, type QTile } from './q-scan.js';
import { qTiling, type QTilingOptions } from './q-tiling.js';
import { faded } from './whitening.js';

// A tile's response falls as the cube of time, to 3e-5 in amplitude at this many times Q / frequency.
const REACH = 4;
// Noise alone stays below this energy, which is an SNR of 8.
const LOUD = 32;
// Seconds: the fade that hides the cut, and the least data that has medians.
const FADE = 0.25;
const SHORTEST = 2;

/**
 * `qScanRecord`, unless a loud edge is near enough to have made the loudest tile. That is then looked for again with the
 * edges cut off, and the picture is of its plane.
 */
export function qScanInside(
  samples: Float64Array,
  request: QRequest,
  options: QTilingOptions,
): { loudest: QTile; values: Float64Array } {
  const { duration, tiling, search, clean: [first, last] = [0, duration] } = request;
  const whole = qScanRecord(samples, request);
  const { time, q, frequency, energy } = whole.loudest;
  const isNear = Math.min(time - first, last - time) < (REACH * q) / frequency;
  if (!isNear || whole.edgeEnergy < Math.max(energy, LOUD) || last - first < SHORTEST) return whole;

  const rate = samples.length / duration;
  const fade = Math.ceil(FADE * rate);
  const from = Math.max(Math.ceil(first * rate) - fade, 0);
  const part = samples.subarray(from, Math.floor(last * rate) + fade);
  const inside = faded([part], 2 * fade, { lead: 0, atEnd: true }, () => 0);
  const lead = from / rate;
  const { loudest } = qScanRecord(inside, {
    tiling: qTiling({ ...options, frange: tiling.band }, inside.length / rate, rate),
    duration: inside.length / rate,
    search: [search[0] - lead, search[1] - lead],
    clean: [first - lead, last - lead],
    isCut: true,
    times: Float64Array.of(0),
    frequencies: request.frequencies,
  });
  if (!(loudest.energy > 0)) return { ...whole, loudest };
  const planes = tiling.planes.filter(([row]) => row.q === loudest.q);
  const { values } = qScanRecord(samples, { ...request, clean: undefined, tiling: { ...tiling, planes } });
  return { loudest: { ...loudest, time: loudest.time + lead }, values };
}
