// The Gravitational Wave Open Science Center's files: strain, and two masks at 1 Hz.
import { StrainflowError } from '../../core/errors.js';
import { snapRate, snapTime } from '../../core/time/snap.js';
import type { Content } from '../format.js';
import { textOf } from '../support/arrays/read-layout.js';
import { seriesContent, type StoredSeries } from '../support/arrays/series.js';
import type { Store } from '../support/arrays/store.js';

const STRAIN = 'strain/Strain';
const MASKS = [
  { suffix: 'DQMASK', path: 'quality/simple/DQmask', bits: 'quality/simple/DQShortnames' },
  { suffix: 'INJMASK', path: 'quality/injections/Injmask', bits: 'quality/injections/InjShortnames' },
];

export function isGwosc({ paths }: Store): boolean {
  return paths.includes(STRAIN) && paths.includes('meta/Detector');
}

function seriesAt(store: Store, path: string, unit: string): StoredSeries {
  const array = store.array(path);
  const { Xstart: start, Xspacing: step, Yunits } = store.attributes(path, ['Xstart', 'Xspacing', 'Yunits']);
  const isTimed = typeof start === 'number' && Number.isFinite(start) && typeof step === 'number' && step > 0;
  if (!isTimed || array?.shape.length !== 1 || array.sort === 'text' || array.sort === 'table') {
    throw new StrainflowError(`${store.path}: ${path} is no series with Xstart and Xspacing. Fetch the file again.`);
  }
  const rate = snapRate(step);
  return { array, rate, start: snapTime(start, rate), unit: textOf(Yunits) || unit };
}

export function readGwosc(store: Store): Content {
  const textsAt = (path: string): string[] => {
    const array = store.paths.includes(path) ? store.array(path) : undefined;
    return array?.sort === 'text' ? array.texts() : [];
  };
  const [detector = 'X1'] = textsAt('meta/Detector');
  const series = new Map([[`${detector}:STRAIN`, seriesAt(store, STRAIN, 'strain')]]);
  const details: Record<string, string> = { layout: 'GWOSC' };
  for (const { suffix, path, bits } of MASKS) {
    if (!store.paths.includes(path)) continue;
    series.set(`${detector}:${suffix}`, seriesAt(store, path, ''));
    details[`bits of ${suffix}`] = textsAt(bits)
      .map((name, bit) => `${bit} ${name}`)
      .join(', ');
  }
  const [strain, ...extras] = series.keys();
  return { ...seriesContent(series), channels: [strain], extras, details, close: () => store.close?.() };
}
