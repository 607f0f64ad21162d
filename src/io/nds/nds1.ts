// Version 1 of the protocol, which a site's own frame builder speaks. It has no globs, strides or availability.
import { isGlob } from '../../core/element/channels.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import type { ChannelType } from '../../series/channels/channel.js';
import { blocksFrom, inOrder, type Layout } from './blocks.js';
import { type Connection, STATUS } from './connection.js';
import { TREND } from './names.js';
import { type Block, exactRate, type Listed, type ListRequest, type Protocol, type StoredRequest } from './protocol.js';
import { type SampleType, sampleType } from './sample-types.js';

/** A channel as the server lists it, from which its trends follow. */
type Entry = Omit<Listed, 'kind'> & { readonly isTestPoint: boolean };

const RECORD = 148;
const MAX_LISTED = 2 ** 24;
const TREND_RATES: Partial<Record<ChannelType, Ratio>> = { 's-trend': Ratio.of(1), 'm-trend': Ratio.of(1, 60) };
const TREND_TYPES: Readonly<Record<string, string>> = { '.mean': 'real_8', '.rms': 'real_8', '.n': 'int_4' };
const SUFFIXES = ['.min', '.max', ...Object.keys(TREND_TYPES)];
// Some servers send the extremes of a trend in four bytes, whatever the channel's own type.
const OLDER_EXTREMES: Readonly<Record<string, string>> = { int_2: 'int_4', real_8: 'real_4' };
const WRITERS: Partial<Record<ChannelType, string>> = {
  's-trend': 'trend net-writer',
  'm-trend': 'trend 60 net-writer',
};

const braced = (channels: readonly Listed[]): string => `{${channels.map(({ name }) => `"${name}"`).join(' ')}}`;

async function* allEntries(connection: Connection): AsyncGenerator<Entry> {
  await connection.command('status channels 2;');
  const count = await connection.hex(8);
  if (count > MAX_LISTED) throw connection.malformed(`a list of ${count} channels`);
  for (let index = 0; index < count; index++) {
    const record = await connection.text(RECORD);
    const fields = Buffer.from(record.slice(60, 108), 'hex');
    if (fields.length < 24) throw connection.malformed(`${JSON.stringify(record)} in place of a channel`);
    const rate = exactRate(fields.readUInt32BE(0));
    const calibration = { slope: fields.readFloatBE(16), offset: fields.readFloatBE(20), unit: record.slice(108) };
    const type = sampleType(fields.readUInt16BE(10));
    if (rate)
      yield { name: record.slice(0, 60).trim(), rate, type, calibration, isTestPoint: fields.readUInt32BE(4) > 0 };
  }
}

/** This reply has no status, unless it is an error. */
async function* namedEntries(connection: Connection, names: Iterable<string>): AsyncGenerator<Entry> {
  for (const name of names) {
    connection.send(`status channels 3 {"${name}"};`);
    const head = await connection.text(4);
    if (head === '0004') continue;
    const lines = [head + (await connection.line())];
    if (lines[0] !== name) throw connection.malformed(`${JSON.stringify(lines[0].slice(0, 100))} in place of ${name}`);
    while (lines.length < 9) lines.push(await connection.line());
    const [, written, code, testPoint, , , , slope, offset] = lines.map(Number);
    const rate = exactRate(written);
    if (!rate || !Number.isFinite(slope + offset)) throw connection.malformed(`no rate or slope for ${name}`);
    yield {
      name,
      rate,
      type: sampleType(code),
      calibration: { slope, offset, unit: lines[5] },
      isTestPoint: testPoint > 0,
    };
  }
}

function* listedAs(kind: ChannelType, { isTestPoint, ...entry }: Entry): Generator<Listed> {
  const rate = TREND_RATES[kind];
  if (isTestPoint ? kind === 'test-pt' : kind === 'raw' || kind === 'online') yield { ...entry, kind };
  if (isTestPoint || !rate) return;
  for (const suffix of SUFFIXES)
    yield {
      ...entry,
      name: entry.name + suffix,
      kind,
      rate,
      type: sampleType(TREND_TYPES[suffix] ?? '') ?? entry.type,
    };
}

/** The description has only calibrations, in the server's own byte order, so the list's are used. A status marks bad data. */
function layoutsOf(body: Buffer, channels: readonly Listed[], connection: Connection): Layout[][] {
  if (body.length !== 12 * channels.length) throw connection.malformed('a description of other channels');
  const usual = channels.map(({ rate, type, calibration = { unit: '', slope: 1, offset: 0 } }, index) => {
    const gap = body.readUInt32BE(12 * index + 8) === 0 ? undefined : 'the server marks it as invalid';
    return { ...calibration, rate, type, gap };
  });
  const olderType = ({ name, type }: Listed): SampleType | undefined =>
    (/\.(min|max)$/.test(name) && sampleType(OLDER_EXTREMES[type?.name ?? ''] ?? '')) || type;
  return [usual, usual.map((layout, index) => ({ ...layout, type: olderType(channels[index]) }))];
}

function blocksOf(connection: Connection, channels: readonly Listed[], isFast = false): AsyncGenerator<Block> {
  return blocksFrom(connection, { channels, isFast, describe: (body) => layoutsOf(body, channels, connection) });
}

export class Nds1 implements Protocol {
  readonly title = 'NDS1';

  constructor(private readonly connect: () => Promise<Connection>) {}

  async *list({ patterns, kinds }: ListRequest): AsyncGenerator<Listed> {
    const connection = await this.connect();
    try {
      const names = new Set(patterns.map((name) => name.replace(TREND, '')));
      for await (const entry of patterns.some(isGlob) ? allEntries(connection) : namedEntries(connection, names))
        for (const kind of kinds) yield* listedAs(kind, entry);
    } finally {
      connection.close();
    }
  }

  availability(): Promise<undefined> {
    return Promise.resolve(undefined);
  }

  /** The server leaves out any time that one of the channels lacks, so the others are asked for it again. */
  async *stored(request: StoredRequest): AsyncGenerator<Block> {
    const { channels, end } = request;
    for (let at = request.start; at.isBelow(end);) {
      let resumes = end;
      for await (const block of this.stream(channels, { start: at, end })) {
        if (at.isBelow(block.start)) {
          resumes = block.start;
          break;
        }
        yield block;
        at = block.end;
      }
      while (channels.length > 1 && at.isBelow(resumes)) {
        const hole = { start: at, end: resumes };
        const firsts = await this.firstTimes(channels, hole);
        const held = channels.filter((_, index) => firsts[index].equals(hole.start));
        at = firsts.filter((time) => hole.start.isBelow(time)).reduce((a, b) => Ratio.min(a, b), resumes);
        if (held.length > 0 && held.length < channels.length)
          yield* this.stored({ ...request, channels: held, start: hole.start, end: at });
      }
      at = resumes;
    }
  }

  async *live(channels: readonly Listed[], stride: number): AsyncGenerator<Block> {
    const connection = await this.connect();
    try {
      await connection.command(`start ${stride < 1 ? 'fast' : 'net'}-writer ${braced(channels)};`);
      yield* blocksOf(connection, channels, stride < 1);
    } finally {
      connection.close();
    }
  }

  /** For each of some channels that do not all have the span's start: when its data begins, or else the span's end. */
  private async firstTimes(channels: readonly Listed[], span: Segment): Promise<Offset[]> {
    const times: Offset[][] = [];
    for (const half of [channels.slice(0, channels.length >> 1), channels.slice(channels.length >> 1)]) {
      let first = span.end;
      for await (const block of this.stream(half, span)) {
        first = block.start;
        break;
      }
      times.push(
        half.length === 1 || first.equals(span.start) ? half.map(() => first) : await this.firstTimes(half, span),
      );
    }
    return times.flat();
  }

  private async *stream(channels: readonly Listed[], span: Segment): AsyncGenerator<Block> {
    const connection = await this.connect();
    try {
      const times = `${span.start.floor()} ${span.end.minus(span.start).ceil()}`;
      const command = `start ${WRITERS[channels[0].kind] ?? 'net-writer'} ${times} ${braced(channels)};`;
      if (await connection.command(command, STATUS.noData)) return;
      yield* inOrder(blocksOf(connection, channels), span, connection);
    } finally {
      connection.close();
    }
  }
}
