import { rounded } from '../../../core/text.js';
import { type Density, densityOf, SMALLEST_ASD, typicalLevel } from '../../../series/density.js';
import type { OpenOptions } from '../../format.js';

/** The density that the `names` of a column and its file announce, unless its unit or its size says otherwise. */
export function namedDensity(
  path: string,
  { names, unit = '', data }: { names: string; unit?: string; data: readonly number[] },
  { warn }: OpenOptions,
): Density | undefined {
  const named = /(?<![a-z])[ap]sd(?![a-z])/.exec(names.toLowerCase())?.[0] as Density | undefined;
  if (!named) return undefined;
  const byUnit = densityOf({ unit });
  const level = typicalLevel(Float64Array.from(data));
  const found = byUnit ?? (level < SMALLEST_ASD ? 'psd' : named);
  if (found !== named) {
    const evidence = byUnit ? `its unit is ${unit}` : `its values are about ${rounded(level, 2)}`;
    warn?.(
      `${path} is named as ${named.toUpperCase()}, but ${evidence}. By default it is read as ${found.toUpperCase()}.`,
    );
  }
  return found;
}
