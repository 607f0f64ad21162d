// Tells segment files from data, so that `plot` can draw them.
import { basename } from 'node:path';
import { messageOf, StrainflowError } from '../core/errors.js';
import { sizeOf } from '../core/files.js';
import { SegmentList } from '../core/time/segments.js';
import { readSegmentFile } from '../formats/segments/read.js';
import type { Flag } from '../io/segments/flag.js';
import { summariseFile } from '../io/summary.js';

const MAX_BYTES = 2 ** 24;
// GPS times lie between these, and a series' values beside its times hardly ever do.
const FIRST = 1e8;
const LAST = 4e9;

function orNothing(error: unknown): undefined {
  if (error instanceof StrainflowError) return undefined;
  throw error;
}

/** The file's segments, if it cannot be read as data, or only as text whose values are all later times. */
async function flagIn(path: string, flag: string | undefined): Promise<Flag | undefined> {
  if (sizeOf(path) > MAX_BYTES) return undefined;
  const data = await summariseFile(path, {}).catch(orNothing);
  if (data && (data.format !== 'csv' || data.values.some(({ kind }) => kind === 'table'))) return undefined;
  const lists = await readSegmentFile(path, flag).catch((error: unknown) => {
    // A file that has flags to choose from is a segment file for certain.
    if (!data && /several flags|no flag/.test(messageOf(error))) throw error;
    return orNothing(error);
  });
  const { active, known = new SegmentList() } = lists ?? {};
  const extent = active?.extent;
  if (!extent || (data && (extent.start.isBelow(FIRST) || !extent.end.isBelow(LAST)))) return undefined;
  return { name: flag ?? basename(path), active, known };
}

/** Undefined unless every one of the files holds segments. */
export async function flagsIn(paths: readonly string[], flag: string | undefined): Promise<Flag[] | undefined> {
  const flags: Flag[] = [];
  for (const path of paths) {
    const found = await flagIn(path, flag);
    if (!found) return undefined;
    flags.push(found);
  }
  return flags.length > 0 ? flags : undefined;
}
