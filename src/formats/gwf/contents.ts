// Where the frames and channels of a file are: from its table of contents or, lacking one, from a walk through it.
import { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import type { Cursor } from '../support/bytes.js';
import { FILE_HEADER, FR_SH, type FrameFile, readString, type Structure } from './structures.js';

/** The structures that hold series, in the order of the table of contents. */
const KINDS = ['FrAdcData', 'FrProcData', 'FrSimData'] as const;
type Kind = (typeof KINDS)[number];

export interface Entry {
  readonly kind: Kind;
  readonly name: string;
  /** Its position in a frame, or 0 if the frame lacks it. */
  positionIn(frame: number): number;
}

export interface Contents {
  /** In order of time, each with the number by which entries know it. */
  readonly frames: readonly (Segment & { readonly index: number })[];
  /** A name that is already taken gets `#2`, `#3` and so on. */
  readonly entries: ReadonlyMap<string, Entry>;
}

const NOT_INDEXED = 2 ** 32 - 1;

function frameSpan(cursor: Cursor, seconds: number, nanoseconds: number, duration: number): Segment {
  if (!(duration >= 0 && duration < 2 ** 32)) throw cursor.damaged(`a frame lasts ${duration} s`);
  const start = Ratio.of(nanoseconds, 1e9).plus(seconds);
  return { start, end: start.plus(duration < 1e-12 ? 0 : duration) };
}

function arrange(spans: readonly Segment[], all: readonly Entry[]): Contents {
  const entries = new Map<string, Entry>();
  const repeats = new Map<string, number>();
  for (const entry of all) {
    if (entries.has(entry.name)) repeats.set(entry.name, (repeats.get(entry.name) ?? 1) + 1);
    entries.set(repeats.has(entry.name) ? `${entry.name}#${repeats.get(entry.name)}` : entry.name, entry);
  }
  const frames = spans.map((span, index) => ({ ...span, index })).sort((a, b) => a.start.compare(b.start));
  return { frames, entries };
}

function readStrings(cursor: Cursor, count: number): string[] {
  const strings: string[] = [];
  while (strings.length < count) strings.push(readString(cursor));
  return strings;
}

function skipStaticData(toc: Cursor, version: number): void {
  const types = toc.uint32();
  if (version === 8) {
    const count = types === NOT_INDEXED ? 0 : types;
    readStrings(toc, 2 * count);
    toc.skip(4 * count).skip(20 * toc.uint32());
  } else if (types !== NOT_INDEXED) {
    for (let type = 0; type < types; type++) {
      readStrings(toc, 2);
      toc.skip(20 * toc.uint32());
    }
  }
}

/** The table lists only one of the channels that share a name. The last one's instance number reveals the rest. */
function omitsSome(file: FrameFile, entries: readonly Entry[]): boolean {
  const positions = entries.map((entry) => entry.positionIn(0)).filter((position) => position > 0);
  if (positions.length === 0) return false;
  return file.described(positions.reduce((a, b) => Math.max(a, b))).instance >= positions.length;
}

/** Undefined if the table leaves out channels. */
function fromTable(file: FrameFile, position: number): Contents | undefined {
  const toc = file.fields(file.described(position));
  const isVersion9 = file.version === 9;
  // The file's name took the place of the leap seconds.
  if (isVersion9) readString(toc);
  else toc.skip(2);
  const count = toc.uint32();
  toc.skip(4 * count);
  const seconds = toc.numbers(count, 'uint32');
  const nanoseconds = toc.numbers(count, 'uint32');
  const spans = Array.from(toc.numbers(count, 'float64'), (dt, at) => frameSpan(toc, seconds[at], nanoseconds[at], dt));
  const classes = toc.skip((isVersion9 ? 8 : 48) * count).uint32();
  readStrings(toc.skip(2 * classes), classes);
  toc.skip(8 * readStrings(toc, toc.uint32()).length);
  if (!isVersion9) skipStaticData(toc, file.version);

  let entries: Entry[] = [];
  for (const kind of KINDS) {
    const channels = toc.uint32();
    if (channels === NOT_INDEXED) return undefined;
    const names = readStrings(toc, channels);
    // Version 9 has no channel and group numbers here, though frameCPP's dictionary still lists them.
    if (kind === 'FrAdcData' && !isVersion9) toc.skip(8 * channels);
    const positions = toc.block(8 * channels * count);
    const positionOf = (row: number, frame: number): number => positions.seek(8 * (row * count + frame)).uint64();
    const ofKind = names.map((name, row): Entry => ({ kind, name, positionIn: (frame) => positionOf(row, frame) }));
    if (count > 0 && omitsSome(file, ofKind)) return undefined;
    entries = entries.concat(ofKind);
  }
  return arrange(spans, entries);
}

function fromWalk(file: FrameFile): Contents {
  const classes = new Map<number, string>();
  const spans: Segment[] = [];
  const entries: Entry[] = [];
  // Channels that share a name in one frame each get their own positions.
  const byName = new Map<string, Map<number, number>[]>();
  const addChannel = (kind: Kind, structure: Structure): void => {
    const name = readString(file.fields(structure));
    const frame = spans.length - 1;
    const known = byName.get(kind + name) ?? [];
    const positions = known.find((one) => !one.has(frame)) ?? new Map<number, number>();
    if (positions.size === 0) {
      byName.set(kind + name, [...known, positions]);
      entries.push({ kind, name, positionIn: (index) => positions.get(index) ?? 0 });
    }
    positions.set(frame, structure.position);
  };

  for (let position = FILE_HEADER; position < file.end;) {
    const structure = file.structure(position);
    const type = classes.get(structure.classId);
    if (structure.classId === FR_SH) {
      const fields = file.fields(structure);
      const name = readString(fields);
      classes.set(fields.uint16(), name);
    } else if (type === 'FrameH') {
      const fields = file.fields(structure);
      readString(fields);
      const seconds = fields.skip(12).uint32();
      const nanoseconds = fields.uint32();
      // Version 9 has no leap seconds.
      spans.push(frameSpan(fields, seconds, nanoseconds, fields.skip(file.version === 9 ? 0 : 2).float64()));
    } else if (KINDS.includes(type as Kind)) addChannel(type as Kind, structure);
    position += structure.length;
  }
  return arrange(spans, entries);
}

export function readContents(file: FrameFile): Contents {
  const table = file.toc === undefined ? undefined : fromTable(file, file.toc);
  return table ?? fromWalk(file);
}
