// DTT's time series: the results of a triggered measurement, their references, and the raw data behind any result.
import { SeriesBuffer } from '../../core/stream/buffer.js';
import { Ratio } from '../../core/time/ratio.js';
import { snapRate } from '../../core/time/snap.js';
import type { Content } from '../format.js';
import { contentOf } from '../support/content.js';
import { type Damaged, type Node, paramsOf, referenceMark, valuesOf } from './nodes.js';

// The rows of each subtype: plain, down-converted, averaged, and averaged with statistics. Higher subtypes repeat the
// list, with times as their first row.
const ROWS = [[''], [''], [''], ['', '.std', '.min', '.max', '.rms']];
// Of a step that is written with six digits.
const ROUNDING = 5e-6;

interface Reading {
  readonly hasSpectra: boolean;
  readonly damagedIn: (node: Node) => Damaged;
  readonly warn: (message: string) => void;
}

/** Each row, by its channel's name. */
function seriesIn(node: Node, { damagedIn, warn }: Reading): [string, SeriesBuffer][] {
  const damaged = damagedIn(node);
  const params = paramsOf(node);
  const [subtype, length, dt, f0, tp] = ['Subtype', 'N', 'dt', 'f0', 'tp'].map((key) => Number(params.get(key) ?? 0));
  const suffixes = subtype < 2 * ROWS.length ? ROWS[subtype % ROWS.length] : undefined;
  if (!suffixes) throw damaged(`has the unknown subtype ${subtype}`);
  if (length === 0 && params.has('N')) return [];
  const skipped = subtype < ROWS.length ? 0 : 1;
  const complex = /complex/i.test(node.Array?.[0].Type ?? '');
  const width = complex ? 2 : 1;
  const values = valuesOf(node);
  if (!(Number.isInteger(length) && length > 0 && values?.length === (skipped + suffixes.length) * length * width))
    throw damaged(`does not hold ${skipped + suffixes.length} rows of ${length} values`);
  const start = Ratio.parse(params.get('t0') ?? '');
  if (!start || !(dt > 0 && Number.isFinite(dt))) throw damaged('has no start time or no step');
  const rate = snapRate(dt, Number(dt.toPrecision(6)) === dt ? ROUNDING : undefined);

  const channel = params.get('Channel') || (node.Name ?? 'data').replace(/(\[\d+\])+$/, '');
  const isOnGrid = (at: number): boolean => Math.abs((values[at * width] - values[0]) / dt - at) < 0.3;
  for (let at = 0; skipped > 0 && at < length; at++) {
    if (isOnGrid(at)) continue;
    warn(`${channel} is left out, as its times are not evenly spaced.`);
    return [];
  }
  if (complex && f0) warn(`${channel} is down-converted by ${f0} Hz, so add that to its frequencies.`);
  if (tp) warn(`${channel} is taken to start at its t0, without its time before the trigger (tp = ${tp} s).`);
  return suffixes.map((suffix, row) => {
    const data = values.slice((skipped + row) * length * width, (skipped + row + 1) * length * width);
    return [channel + suffix, new SeriesBuffer({ offset: start, rate, data, complex, unit: params.get('Unit') })];
  });
}

/** Results come before raw data, and raw data before references. */
function rankOf(node: Node): number {
  return node.Name?.startsWith('Result[') ? 0 : referenceMark(node) ? 2 : 1;
}

/** Only what the measurement is about comes by default. The rest may be years older, and comes when it is named. */
export function timeSeriesContent(all: readonly Node[], reading: Reading): Content {
  const nodes = all.filter(({ Type }) => Type === 'TimeSeries').sort((a, b) => rankOf(a) - rankOf(b));
  const buffers = new Map<string, SeriesBuffer[]>();
  const channels: string[] = [];
  const extras: string[] = [];
  for (const node of nodes) {
    for (const [channel, buffer] of seriesIn(node, reading)) {
      // A power spectrum has its channel's plain name.
      const wished = `${channel}${reading.hasSpectra ? ' time series' : ''}${referenceMark(node)}`;
      const earlier = buffers.get(wished);
      const last = earlier?.at(-1);
      const goesOn =
        last?.end.equals(buffer.offset) && last.rate.equals(buffer.rate) && last.complex === buffer.complex;
      if (goesOn) earlier?.push(buffer);
      else {
        const name = earlier ? `${wished} (${node.Name})` : wished;
        buffers.set(name, [buffer]);
        (!reading.hasSpectra && rankOf(node) === rankOf(nodes[0]) ? channels : extras).push(name);
      }
    }
  }
  return { ...contentOf(buffers), channels, extras };
}
