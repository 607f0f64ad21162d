// The Gravitational Wave Open Science Center's files: strain with two masks at 1 Hz, and the templates of events.
import { StrainflowError } from '../../core/errors.js';
import { Ratio } from '../../core/time/ratio.js';
import { snapRate, snapTime } from '../../core/time/snap.js';
import type { Content } from '../format.js';
import { seriesContent, type StoredSeries, wholeArray } from '../support/arrays/series.js';
import { isNumeric, type Store, type StoredArray, textOf, textsAt } from '../support/arrays/store.js';

const STRAIN = 'strain/Strain';
const MASKS = [
  { suffix: 'DQMASK', path: 'quality/simple/DQmask', bits: 'quality/simple/DQShortnames' },
  { suffix: 'INJMASK', path: 'quality/injections/Injmask', bits: 'quality/injections/InjShortnames' },
];

export function isGwosc({ paths }: Store): boolean {
  return paths.includes(STRAIN) && paths.includes('meta/Detector');
}

/** `usual` stands in for the attributes that the dataset lacks. */
function seriesAt(store: Store, path: string, unit: string, usual: { start?: number; step?: number }): StoredSeries {
  const array = store.array(path);
  const attributes = store.attributes(path, ['Xstart', 'Xspacing', 'Yunits']);
  const { Xstart: start = usual.start, Xspacing: step = usual.step, Yunits } = attributes;
  const isTimed = typeof start === 'number' && Number.isFinite(start) && typeof step === 'number' && step > 0;
  if (!isTimed || array?.shape.length !== 1 || !isNumeric(array)) {
    throw new StrainflowError(`${store.path}: ${path} is no series with Xstart and Xspacing. Fetch the file again.`);
  }
  const rate = snapRate(step);
  return { array, rate, start: snapTime(start, rate), unit: textOf(Yunits) || unit };
}

export function readGwosc(store: Store): Content {
  const [detector = 'X1'] = textsAt(store, 'meta/Detector');
  const samples = seriesAt(store, STRAIN, 'strain', {});
  const series = new Map([[`${detector}:STRAIN`, samples]]);
  const details: Record<string, string> = { layout: 'GWOSC' };
  for (const { suffix, path, bits } of MASKS) {
    if (!store.paths.includes(path)) continue;
    series.set(`${detector}:${suffix}`, seriesAt(store, path, '', { start: samples.start.toNumber(), step: 1 }));
    const names = textsAt(store, bits).map((name, bit) => `${bit} ${name}`);
    details[`bits of ${suffix}`] = names.join(', ');
  }
  const [strain, ...extras] = series.keys();
  return { ...seriesContent(series), channels: [strain], extras, details };
}

export function isGwoscTemplate(store: Store): boolean {
  const array = store.paths.includes('template') ? store.array('template') : undefined;
  if (array?.kind !== 'real' || array.shape.length !== 2 || array.shape[0] !== 2) return false;
  const { fs } = store.paths.includes('meta') ? store.attributes('meta', ['fs']) : { fs: undefined };
  return typeof fs === 'number' && fs > 0 && Number.isFinite(fs);
}

/** The two rows of a template are its polarisations. It has no time of its own. */
export function readGwoscTemplate(store: Store): Content {
  const stored = store.array('template') as StoredArray;
  const values = wholeArray(stored, `${store.path}: template`);
  const [, length] = stored.shape;
  const rate = snapRate(1 / (store.attributes('meta', ['fs']).fs as number));
  const series = ['plus', 'cross'].map((name, row): [string, StoredSeries] => {
    const rows = (from: number, to: number): Float64Array => values.slice(row * length + from, row * length + to);
    return [name, { array: { kind: 'real', shape: [length], rows }, rate, start: Ratio.ZERO, unit: 'strain' }];
  });
  return { ...seriesContent(new Map(series)), details: { layout: 'GWOSC template' } };
}
