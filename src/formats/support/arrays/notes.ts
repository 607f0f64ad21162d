// Metadata that GWpy has no attributes for. GWpy refuses unknown attributes on a dataset, so it is kept as JSON in one
// attribute of the root.
import { z } from 'zod';
import { Ratio } from '../../../core/time/ratio.js';
import { checkVersion } from '../content.js';
import type { Store } from './store.js';

export const NOTES = '_strainflow';
/** The attribute of the root that says what made the file. */
export const PROVENANCE = '_provenance';
export const LAYOUT_VERSION = 1;

const exact = z.string().refine((text) => Ratio.parse(text) !== undefined);

const note = z.object({
  /** The exact values of `x0` or `epoch`, and of the inverse of `dx`. */
  start: exact.optional(),
  rate: exact.optional(),
  quantity: z.string().optional(),
  averages: z.number().optional(),
  /** The first sample of each gap, the one after its last, and its reason. */
  gaps: z.array(z.tuple([z.int(), z.int(), z.string()])).optional(),
  /** Of a table's columns. */
  units: z.array(z.string()).optional(),
});

export type Note = z.output<typeof note>;

/** Looks up the note on an array. One that is missing or garbled counts as empty, since the array stands without it. */
export function notesOf(store: Store): (path: string) => Note {
  const { [NOTES]: text, format, format_version: version } = store.attributes('', [NOTES, 'format', 'format_version']);
  if (typeof text !== 'string') return () => ({});
  // With a result at the root, the version is the result's.
  if (format === undefined) checkVersion(store.path, 'layout', version, LAYOUT_VERSION);
  try {
    const notes = JSON.parse(text) as Record<string, unknown> | null;
    return (path) => note.safeParse(notes?.[path]).data ?? {};
  } catch {
    return () => ({});
  }
}
