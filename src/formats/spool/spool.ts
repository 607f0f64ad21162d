// A spool holds a stream until its file can be written: most formats need their lengths first, and HDF5 does not
// survive a kill. A spool only grows, so truncating it restores a checkpoint.
//
// After the signature come blocks: the length and CRC-32 of a directory, the directory, then each piece's samples.
import { serialize } from 'node:v8';
import { crc32 } from 'node:zlib';
import { deserialized, revive, snapshot } from '../../core/state/state.js';
import { Backlog } from '../../core/stream/backlog.js';
import { samplingOf, type SeriesBuffer, widthOf } from '../../core/stream/buffer.js';
import type { Frame } from '../../core/stream/frame.js';
import { NO_DATA, type Track } from '../../core/stream/track.js';
import { concatenate, firstWhere } from '../../dsp/arrays.js';
import { Table } from '../../series/table.js';
import type { Content, Format } from '../format.js';
import { ByteFile, bytesOf, decodeNumbers } from '../support/bytes.js';
import { appendTo, checkVersion } from '../support/content.js';

const VERSION = 1;
export const SPOOL_SIGNATURE = `strainflow spool ${VERSION}\n`;

const versionIn = (head: Buffer): string | undefined =>
  /^strainflow spool (\d+)\n/.exec(head.toString('latin1', 0, 32))?.[1];

interface Directory {
  /** For each channel an empty buffer at its first sample, and the length and reason of each piece of data or gap. */
  readonly channels: [name: string, grid: SeriesBuffer, pieces: [length: number, gap?: string][]][];
  readonly tables: [name: string, table: Table][];
}

/** Frames on their way to a spool. */
export class SpoolBlock {
  /** About the bytes that it holds. */
  size = 0;
  private readonly backlog = new Backlog();
  private readonly tables = new Map<string, Table[]>();

  add(frame: Frame): void {
    this.backlog.add(frame);
    for (const buffers of frame.channels.values()) {
      for (const { data } of buffers) if (data?.length) this.size += data.byteLength + 200;
    }
    for (const { channel = '', value } of frame.records) {
      if (!(value instanceof Table) || (value.length === 0 && this.tables.has(channel))) continue;
      appendTo(this.tables, channel, value);
      this.size += 200 + 16 * value.length * value.columns.length;
    }
  }

  get isEmpty(): boolean {
    return this.backlog.tracks.size + this.tables.size === 0;
  }

  encode(): Uint8Array[] {
    const samples: Uint8Array[] = [];
    const piecesOf = (track: Track): Directory['channels'][number][2] => {
      const pieces: [number, string?][] = [];
      for (const { from, to, content } of track.between(0, track.end)) {
        const gap = typeof content === 'string' ? content : undefined;
        const last = pieces.at(-1);
        if (last && last[1] === gap) last[0] += to - from;
        else pieces.push([to - from, gap]);
        if (typeof content !== 'string') samples.push(bytesOf(content));
      }
      return pieces;
    };
    const directory: Directory = {
      channels: [...this.backlog.tracks].map(([name, track]) => [name, track.grid, piecesOf(track)]),
      tables: [...this.tables].map(([name, tables]) => [name, Table.concatenate(tables)]),
    };
    const body = serialize(snapshot(directory));
    const head = Buffer.alloc(8);
    head.writeUInt32LE(body.length, 0);
    head.writeUInt32LE(crc32(body), 4);
    return [head, body, ...samples];
  }
}

/** Samples `from` up to `to` of a channel: where they are in the spool, or why they are absent. */
type Piece = [from: number, to: number, place: number | string];

class SpooledChannel {
  pieces: Piece[] = [];

  constructor(readonly grid: SeriesBuffer) {}

  add(from: number, to: number, place: Piece[2]): void {
    const last = this.pieces.at(-1);
    if (last && last[1] < from) this.add(last[1], from, NO_DATA);
    if (last && last === this.pieces.at(-1) && typeof place === 'string' && last[2] === place) last[1] = to;
    else this.pieces.push([from, to, place]);
  }

  read(file: ByteFile, first: number, stop: number): SeriesBuffer[] {
    const { pieces, grid } = this;
    const size = 8 * widthOf(grid);
    const low = firstWhere(pieces.length, (index) => pieces[index][1] > first);
    const buffers: SeriesBuffer[] = [];
    // Adjacent data is joined, so that block boundaries do not show in the output.
    let parts: Float64Array[] = [];
    let at = first;
    const endData = (): void => {
      if (parts.length === 0) return;
      const data = concatenate(parts);
      buffers.push(grid.at(at - data.byteLength / size, data));
      parts = [];
    };
    const gapUntil = (to: number, gap: string): void => {
      if (to <= at) return;
      endData();
      buffers.push(grid.at(at, { gap, length: to - at }));
      at = to;
    };
    for (let index = low; index < pieces.length && pieces[index][0] < stop; index++) {
      const [from, to, place] = pieces[index];
      gapUntil(from, NO_DATA);
      if (typeof place === 'string') gapUntil(Math.min(to, stop), place);
      else {
        parts.push(decodeNumbers(file.bytes(place + (at - from) * size, (Math.min(to, stop) - at) * size), 'float64'));
        at = Math.min(to, stop);
      }
    }
    gapUntil(stop, NO_DATA);
    endData();
    return buffers;
  }
}

/** The directory at `position` and where its samples begin; undefined if the block is not whole. */
function directoryAt(file: ByteFile, position: number): [Directory, number] | undefined {
  if (position + 8 > file.size) return undefined;
  const head = file.cursor(position, 8);
  const length = head.uint32();
  const sum = head.uint32();
  if (position + 8 + length > file.size) return undefined;
  const body = file.bytes(position + 8, length);
  if (length === 0 || crc32(body) !== sum) throw file.damaged(position, 'the checksum of a block does not match');
  const directory = revive(deserialized(body, file.path)) as Directory;
  let end = position + 8 + length;
  for (const [, grid, pieces] of directory.channels) {
    for (const [count, gap] of pieces) if (gap === undefined) end += 8 * count * widthOf(grid);
  }
  return end <= file.size ? [directory, position + 8 + length] : undefined;
}

/** What a spool holds, as `Format.save` takes it. Gaps at a channel's ends are left out if `isTrimmed` says so. */
export function openSpool(path: string, isTrimmed: (reason: string) => boolean = () => false): Content {
  return ByteFile.open(path, (file) => {
    checkVersion(path, 'spool', versionIn(file.bytes(0, Math.min(file.size, 32))), VERSION);
    const channels = new Map<string, SpooledChannel>();
    const tables = new Map<string, Table[]>();
    for (let block, position = SPOOL_SIGNATURE.length; (block = directoryAt(file, position));) {
      position = block[1];
      for (const [name, grid, pieces] of block[0].channels) {
        const channel = channels.get(name) ?? new SpooledChannel(grid);
        channels.set(name, channel);
        let from = channel.grid.indexAt(grid.offset);
        for (const [length, gap] of pieces) {
          channel.add(from, (from += length), gap ?? position);
          if (gap === undefined) position += 8 * length * widthOf(grid);
        }
      }
      for (const [name, table] of block[0].tables) appendTo(tables, name, table);
    }
    const isKept = ([, , place]: Piece): boolean => typeof place === 'number' || !isTrimmed(place);
    const absent = new Map<string, SeriesBuffer>();
    for (const [name, channel] of channels) {
      const { pieces } = channel;
      channel.pieces = pieces.slice(Math.max(pieces.findIndex(isKept), 0), pieces.findLastIndex(isKept) + 1);
      if (channel.pieces.length > 0) continue;
      channels.delete(name);
      if (pieces.length > 0) absent.set(name, channel.grid);
    }
    const of = (name: string): SpooledChannel => channels.get(name) as SpooledChannel;
    return {
      channels: [...channels.keys()],
      absent,
      values: new Map([...tables].map(([name, parts]) => [name, Table.concatenate(parts)])),
      describe(name) {
        const { grid, pieces } = of(name);
        return { ...samplingOf(grid), start: grid.timeAt(pieces[0][0]), end: grid.timeAt(pieces.at(-1)![1]) };
      },
      read: (name, { start, end }) => of(name).read(file, of(name).grid.indexAt(start), of(name).grid.indexAt(end)),
      gaps(name) {
        const { pieces } = of(name);
        return pieces.flatMap(([from, to, place]) =>
          typeof place === 'string' ? [[from - pieces[0][0], to - pieces[0][0], place]] : [],
        );
      },
      close: () => file.close(),
    };
  });
}

/** Lets `convert` recover what a killed run had written. */
export const spoolFormat: Format = {
  name: 'spool',
  title: 'the spool of an unfinished file',
  extensions: [],
  detect: (head) => versionIn(head) !== undefined,
  open: (path) => openSpool(path),
};
