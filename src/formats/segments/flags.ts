import { listNames, StrainflowError, suggest } from '../../core/errors.js';
import type { SegmentLike } from '../../core/time/segments.js';

/** What a segment file holds. Only some files say when their flag is known. */
export interface StoredFlag {
  readonly active: readonly SegmentLike[];
  readonly known?: readonly SegmentLike[];
}

/** Those of a file's flags, each `IFO:NAME:VERSION`, that `flag` names. Without a version it names every version. */
export function chooseFlags(names: readonly string[], flag: string | undefined): Set<string> {
  const all = new Set(names);
  if (flag === undefined) {
    if (all.size <= 1) return all;
    throw new StrainflowError(`The file holds several flags: ${listNames(all)}. Choose one with the option 'flag'.`);
  }
  const chosen = names.filter((name) => {
    const unversioned = name.replace(/:\d+$/, '');
    return [name, unversioned, unversioned.replace(/^[^:]*:/, '')].includes(flag);
  });
  if (chosen.length === 0) throw new StrainflowError(`The file has no flag '${flag}'. ${suggest(flag, all)}`);
  return new Set(chosen);
}
