// The Gravitational Wave Open Science Center's files: strain, and two masks at 1 Hz.
import { StrainflowError } from '../../core/errors.js';
import { snapRate, snapTime } from '../../core/time/snap.js';
import type { Content } from '../format.js';
import { seriesContent, type StoredSeries } from '../support/arrays/series.js';
import { isNumeric, type Store, textOf, textsAt } from '../support/arrays/store.js';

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
