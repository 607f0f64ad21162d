// Version 2 of the protocol, in which a gap in one channel fails the whole request.
import { StrainflowError } from '../../core/errors.js';
import type { Ratio } from '../../core/time/ratio.js';
import { type Segment, SegmentList } from '../../core/time/segments.js';
import { isChannelType } from '../../series/channels/channel.js';
import { blocksFrom, inOrder, type Layout } from './blocks.js';
import { type Connection, ConnectionLost, describeAddress, STATUS } from './connection.js';
import {
  type Block,
  exactRate,
  type Listed,
  type ListRequest,
  type Protocol,
  stepOf,
  type StoredRequest,
} from './protocol.js';
import { sampleType } from './sample-types.js';
import { type Stretch, stretchesOf, verified } from './stretches.js';

// The first revision whose descriptions give units.
const WITH_UNITS = 6;
// The duration that asks for live data without an end.
const FOR_EVER = 1893024016;
// Seconds for which the first block from a tape is awaited.
const TAPE_WAIT = 12 * 3600;
const MAX_LISTED = 2 ** 24;
// Channels in one question about availability.
const ASKED_AT_ONCE = 1000;

const braced = (channels: readonly Listed[]): string =>
  `{${channels.map(({ name, kind }) => `${name},${kind}`).join(' ')}}`;
const timesOf = ({ start, end }: Segment, between = ' '): string => `${start.floor()}${between}${end.ceil()}`;

class Session {
  private constructor(
    readonly connection: Connection,
    private readonly revision: number,
  ) {}

  static async begin(connection: Connection): Promise<Session> {
    await connection.command('server-protocol-version;');
    const version = await connection.uint32();
    if (version !== 1) throw connection.malformed(`the protocol version ${version}, where 1 is known`);
    if (await connection.command(`server-protocol-revision ${WITH_UNITS};`, STATUS.syntax))
      await connection.command('server-protocol-revision;');
    return new Session(connection, await connection.uint32());
  }

  /** Old servers have no epochs, and answer for all times. */
  async setEpoch(span: Segment): Promise<void> {
    await this.connection.command(`set-epoch ${timesOf(span, '-')};`, STATUS.syntax);
  }

  async *list(pattern: string, kind: string): AsyncGenerator<Listed> {
    const { connection } = this;
    if (await connection.command(`get-channels 0 ${kind} {${pattern}};`, STATUS.noChannel, STATUS.noData)) return;
    const count = await connection.uint32();
    if (count > MAX_LISTED) throw connection.malformed(`a list of ${count} channels`);
    for (let index = 0; index < count; index++) {
      const row = await connection.string();
      const [name, kind, written, type] = row.trim().split(/\s+/);
      if (type === undefined) throw connection.malformed(`${JSON.stringify(row.slice(0, 100))} in place of a channel`);
      const rate = exactRate(Number(written));
      if (rate && isChannelType(kind)) yield { name, kind, rate, type: sampleType(type) };
    }
  }

  async availability(channels: readonly Listed[], span: Segment): Promise<SegmentList[] | undefined> {
    const { connection } = this;
    await this.setEpoch(span);
    const lists: SegmentList[] = [];
    for (let from = 0; from < channels.length; from += ASKED_AT_ONCE) {
      const asked = channels.slice(from, from + ASKED_AT_ONCE);
      if (await connection.command(`get-source-data 0 ${braced(asked)};`, STATUS.syntax, STATUS.noData))
        return undefined;
      const entries = (await connection.string()).split('}').slice(0, -1);
      if (entries.length !== asked.length || entries.some((entry) => !entry.includes('{')))
        throw connection.malformed(`the availability of ${entries.length} channels in place of ${asked.length}`);
      for (const entry of entries) {
        const pairs = [...entry.slice(entry.indexOf('{')).matchAll(/:(\d{1,10})-(\d{1,10})\b/g)];
        const held = pairs.map(([, start, end]) => [Number(start), Number(end)] as const);
        lists.push(new SegmentList(held.filter(([start, end]) => start < end)).intersection([span]));
      }
    }
    return lists;
  }

  /** Success, or that a channel has a gap, or that some data is on tape. A server that cannot tell gives success. */
  async check(stretch: Stretch): Promise<number> {
    const command = `check-data ${timesOf(stretch)} ${braced(stretch.channels)};`;
    const status = await this.connection.command(command, STATUS.noData, STATUS.onTape, STATUS.syntax);
    return status === STATUS.syntax ? STATUS.ok : status;
  }

  blocks(channels: readonly Listed[], isFast = false): AsyncGenerator<Block> {
    return blocksFrom(this.connection, { channels, isFast, describe: (body) => [this.layouts(body, channels)] });
  }

  private layouts(body: Buffer, channels: readonly Listed[]): Layout[] {
    const rates = new Map<number, Ratio | undefined>();
    let at = 0;
    const take = (bytes: number): Buffer => {
      if (at + bytes > body.length) throw this.connection.malformed('a description that lacks channels');
      return body.subarray(at, (at += bytes));
    };
    return channels.map((channel) => {
      const fields = take(24);
      const [written, offset, slope] = [12, 16, 20].map((place) => fields.readFloatBE(place));
      const unit = this.revision >= WITH_UNITS ? take(take(4).readUInt32BE()).toString('latin1') : '';
      // A negative size is a status, and then the blocks leave the channel out.
      if (fields.readInt32BE(0) < 0) return { unit, offset, slope, rate: channel.rate, type: undefined };
      if (!rates.has(written)) rates.set(written, exactRate(written));
      const rate = rates.get(written);
      const type = sampleType(fields.readUInt16BE(10));
      if (!rate || !type) throw this.connection.malformed(`an unknown rate or type of sample for ${channel.name}`);
      return { unit, offset, slope, rate, type };
    });
  }
}

/** One of the channels that are on tape, found by halving. */
async function firstOnTape(session: Session, stretch: Stretch): Promise<Listed> {
  let { channels } = stretch;
  while (channels.length > 1) {
    const half = channels.slice(0, channels.length >> 1);
    channels =
      (await session.check({ ...stretch, channels: half })) === STATUS.onTape ? half : channels.slice(half.length);
  }
  return channels[0];
}

export class Nds2 implements Protocol {
  readonly title = 'NDS2';

  /** `connect` gives a connection that has logged in. */
  constructor(private readonly connect: () => Promise<Connection>) {}

  list({ patterns, kinds, span }: ListRequest): AsyncIterable<Listed> {
    return this.inSession(async function* (session) {
      if (span) await session.setEpoch(span);
      for (const pattern of patterns) for (const kind of kinds) yield* session.list(pattern, kind);
    });
  }

  async availability(channels: readonly Listed[], span: Segment): Promise<SegmentList[] | undefined> {
    const connection = await this.connect();
    try {
      return await (await Session.begin(connection)).availability(channels, span);
    } finally {
      connection.close();
    }
  }

  stored(request: StoredRequest): AsyncIterable<Block> {
    const { channels } = request;
    const step = stepOf(channels[0]);
    return this.inSession(async function* (session) {
      const listed = (await session.availability(channels, request)) ?? channels.map(() => new SegmentList([request]));
      const hasAll = async (stretch: Stretch): Promise<boolean> => (await session.check(stretch)) !== STATUS.noData;
      for (const planned of stretchesOf(channels, listed, step)) {
        const status = await session.check(planned);
        if (status !== STATUS.noData) yield* readStretch(session, planned, status, request);
        else {
          for (const found of await verified(planned, step, hasAll))
            yield* readStretch(session, found, await session.check(found), request);
        }
      }
    });
  }

  live(channels: readonly Listed[], stride: number): AsyncIterable<Block> {
    return this.inSession(async function* (session) {
      const ask = (seconds: number, ...expected: number[]): Promise<number> =>
        session.connection.command(`get-data 0 ${FOR_EVER} ${seconds} ${braced(channels)};`, ...expected);
      const isFast = stride < 1 && (await ask(-1, STATUS.syntax)) === STATUS.ok;
      if (!isFast) await ask(Math.ceil(stride));
      session.connection.timeout += Math.floor(stride);
      yield* session.blocks(channels, isFast);
    });
  }

  private async *inSession<Item>(work: (session: Session) => AsyncIterable<Item>): AsyncGenerator<Item> {
    const connection = await this.connect();
    try {
      yield* work(await Session.begin(connection));
    } finally {
      connection.close();
    }
  }
}

/** `status` is what `check` gave for the stretch. */
async function* readStretch(
  session: Session,
  stretch: Stretch,
  status: number,
  { stride, allowsTape }: StoredRequest,
): AsyncGenerator<Block> {
  const { connection } = session;
  const { timeout } = connection;
  if (status === STATUS.noData) return;
  if (status === STATUS.onTape && !allowsTape) {
    throw new StrainflowError(
      `${(await firstOnTape(session, stretch)).name} is on tape at GPS ${stretch.start.toString()}, and may take hours to ` +
        'come. To wait for it, set tape: true or give --tape. Otherwise ask for other channels or times.',
    );
  }
  if (status === STATUS.onTape) connection.timeout = Math.max(timeout, TAPE_WAIT);
  await connection.command(`get-data ${timesOf(stretch)} ${stride} ${braced(stretch.channels)};`);
  let at = stretch.start;
  // Nothing marks the end of a stream, and the connection then takes commands again.
  for await (const block of inOrder(session.blocks(stretch.channels), stretch, connection)) {
    yield block;
    at = block.end;
  }
  connection.timeout = timeout;
  if (at.isBelow(stretch.end))
    throw new ConnectionLost(`${describeAddress(connection.address)} ended its reply at GPS ${at.toString()}.`);
}
