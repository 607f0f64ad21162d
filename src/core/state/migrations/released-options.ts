// Options that came after version 1, with the values under which its state goes on as it began.
import type { Element } from '../../element/element.js';
import { rewrite } from './migration.js';

const NO_TIME = { $class: 'Ratio', numerator: 0n, denominator: 1n };

export const isSearch = (type: string): boolean => type === 'gate' || type === 'triggers';

function holdsWhitened(saved: object): boolean {
  let isFound = false;
  rewrite(saved, (object) => {
    isFound ||= (object.quantity as unknown) === 'whitened';
    return object;
  });
  return isFound;
}

/** Only those that change the element's output are given, as the user is warned of each. */
export function releasedOptions({ declaration: { type }, options }: Element, saved: object): object {
  if (Array.isArray(options.ready))
    return { ready: (options.ready as Element[]).map((stage) => releasedOptions(stage, saved)) };
  if (type === 'bruco') return { outliers: 'keep' };
  if (isSearch(type)) return options.whiten !== false || holdsWhitened(saved) ? { edge: NO_TIME } : {};
  return (type === 'lockIn' || type === 'baseband') && options.bandwidth ? { flat: false } : {};
}
