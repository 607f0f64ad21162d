// GWpy's HDF5: a SegmentList is a table with LIGO_LW's columns, and a DataQualityFlag a group of two, `active` and `known`.
import { listNames, StrainflowError } from '../../core/errors.js';
import type { Segment } from '../../core/time/segments.js';
import { openStore } from '../hdf5/store.js';
import { readAndClose, splitPath, type Store } from '../support/arrays/store.js';
import { chooseFlags, type StoredFlag } from './flags.js';
import { segmentOf } from './ligolw.js';

function flagOf(path: string): string {
  const [group, key] = splitPath(path);
  return key === 'active' && group !== '' ? splitPath(group)[1] : path;
}

function flagIn(store: Store, flag: string | undefined): StoredFlag {
  const lists = store.paths.filter((path) => !path.endsWith('/known') && store.array(path)?.kind === 'table');
  if (lists.length === 0) {
    throw new StrainflowError(
      `The file holds no segments, but: ${listNames(store.paths)}. Give a SegmentList or DataQualityFlag as GWpy writes them.`,
    );
  }
  const chosen = chooseFlags(lists.map(flagOf), flag);
  const active = lists.filter((path) => chosen.has(flagOf(path)));
  const known = active.map((path) => path.replace(/\/active$/, '/known'));
  const isKnown = (path: string): boolean =>
    path.endsWith('/known') && store.paths.includes(path) && store.array(path)?.kind === 'table';
  const rowsOf = (path: string): Segment[] => store.array(path)!.table().rows().map(segmentOf);
  return { active: active.flatMap(rowsOf), known: known.every(isKnown) ? known.flatMap(rowsOf) : undefined };
}

export async function readHdf5Segments(path: string, flag: string | undefined): Promise<StoredFlag> {
  const store = await openStore(path);
  return readAndClose(store, () => flagIn(store, flag));
}
