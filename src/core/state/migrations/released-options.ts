// Options that came after version 1, with the values under which its state goes on as it began.
import type { Element } from '../../element/element.js';
import { rewrite } from './migration.js';

const NO_TIME = { $class: 'Ratio', numerator: 0n, denominator: 1n };

export const isSearch = (type: string): boolean => type === 'gate' || type === 'triggers';

/** Every text that the state holds under this key. */
function textsIn(saved: object, key: 'quantity' | 'unit'): Set<unknown> {
  const found = new Set<unknown>();
  rewrite(saved, (object) => {
    if (typeof object[key] === 'string') found.add(object[key]);
    return object;
  });
  return found;
}

/** A plain integral or derivative kept its unit, which must not change in the middle of a series. */
function releasedUnit({ analog, zeros, poles }: Element['options'], saved: object): object {
  const [above, below] = [zeros, poles] as { abs: number }[][];
  const changesUnit = analog && above.length !== below.length && [...above, ...below].every(({ abs }) => abs === 0);
  const units = [...textsIn(saved, 'unit')];
  return changesUnit && units.length === 1 ? { outputUnit: units[0] } : {};
}

/** Only those that change the element's output are given, as the user is warned of each. */
export function releasedOptions({ declaration: { type }, options }: Element, saved: object): object {
  if (Array.isArray(options.ready))
    return { ready: (options.ready as Element[]).map((stage) => releasedOptions(stage, saved)) };
  if (type === 'bruco') return { outliers: 'keep' };
  if (type === 'zpk') return releasedUnit(options, saved);
  if (isSearch(type))
    return options.whiten !== false || textsIn(saved, 'quantity').has('whitened') ? { edge: NO_TIME } : {};
  return (type === 'lockIn' || type === 'baseband') && options.bandwidth ? { flat: false } : {};
}
