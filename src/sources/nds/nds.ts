import { z } from 'zod';
import type { Context } from '../../core/element/context.js';
import { defineSource } from '../../core/element/define.js';
import type { Reader } from '../../core/element/element.js';
import { noEffect } from '../../core/element/unused.js';
import { StrainflowError } from '../../core/errors.js';
import { describeSpan, type Segment, SegmentList } from '../../core/time/segments.js';
import { isInOrder, OUT_OF_ORDER } from '../../io/files/options.js';
import { widened } from '../../io/nds/protocol.js';
import { Retries } from '../../io/nds/server.js';
import { keptTimes } from '../../io/segments/read.js';
import { chooseServer, type Served } from './choose-server.js';
import { LiveReader } from './live.js';
import { type NdsOptions, ndsOptions } from './options.js';
import { noData, RecordedReader } from './recorded.js';

// Up to this many channels are checked for data before the run starts, so that another server can still be tried.
const CHECKED_FIRST = 256;
// Servers count seconds in 32 bits.
const LAST_SECOND = 2 ** 32 - 61;

const options = z
  .strictObject(ndsOptions)
  .refine(isInOrder, OUT_OF_ORDER)
  .refine(({ start, end }) => start ?? !end, { path: ['start'], error: 'Give it together with end.' })
  .refine(({ end, segments }) => end ?? !segments, {
    path: ['segments'],
    error: 'A live source takes none. Give end, or put the segments transform after it.',
  });

async function openRecorded(given: NdsOptions, span: Segment, context: Context): Promise<[Served, Reader]> {
  const { segments, flag } = given;
  if (span.start.isBelow(1) || !span.end.isBelow(LAST_SECOND))
    throw new StrainflowError(`No NDS server has ${describeSpan(span)}. Give GPS seconds, or dates.`);
  const asked = new SegmentList([span]).intersection(
    segments ? await keptTimes(segments, () => span, { flag }, context) : [span],
  );
  if (!asked.extent)
    throw new StrainflowError(`None of the segments lies in ${describeSpan(span)}. Check their times.`);
  const checkHasData = async (served: Served): Promise<void> => {
    if (served.channels.size > CHECKED_FIRST) return;
    const channels = [...served.channels.values()];
    const lists = await new Retries(given.retries, context).run(() =>
      served.server.availability(channels, widened(span, 1)),
    );
    if (lists?.every(({ segments }) => segments.length === 0)) throw noData(served, span);
  };
  const served = await chooseServer(given, span, context, checkHasData);
  return [served, new RecordedReader(served, asked, given, context)];
}

async function openLive(given: NdsOptions, context: Context): Promise<[Served, Reader]> {
  const served = await chooseServer(given, undefined, context);
  const stored = [...served.channels].find(([, { kind }]) => kind !== 'online' && kind !== 'test-pt');
  if (stored)
    throw new StrainflowError(`${stored[0]} is stored data, and cannot be followed live. Give start and end.`);
  return [served, new LiveReader(served, given, context)];
}

/** Reads stored or live channels from an NDS2 or NDS1 server. */
export const nds = defineSource({
  type: 'nds',
  isRepeatable: true,
  summary: 'Reads stored or live channels from an NDS2 or NDS1 server.',
  details:
    'A gap in one channel is a gap in that channel alone. After a lost connection, or from a checkpoint, it goes on ' +
    'where it was. A server that asks for Kerberos needs the `kerberos` package.',
  options,
  example: { host: 'nds.gwosc.org', channels: 'H1:PEM-CS_MIC_*', start: 1186741850, end: 1186741870 },
  async open(given, context) {
    const { start, end } = given;
    if (given.flag !== undefined && !given.segments) context.warn(noEffect('flag', 'without segments'));
    try {
      const [served, reader] = await (start && end
        ? openRecorded(given, { start, end }, context)
        : openLive(given, context));
      context.found([`From ${served.title}`]);
      return reader;
    } catch (error) {
      if (context.run.signal.aborted) return { frames: () => [] };
      throw error;
    }
  },
});
