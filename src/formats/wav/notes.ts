// What the chunks beside a WAV file's samples say of them: our own labels, and the start times of field recorders.
import { z } from 'zod';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import type { OpenOptions } from '../format.js';
import type { Cursor } from '../support/bytes.js';
import { assumedEpoch, clockZone, fromDate } from '../support/recordings/stamps.js';

/** The chunks of a file, by their names. */
export type Chunks = ReadonlyMap<string, readonly Cursor[]>;

export const NOTE_CHUNKS = ['LIST', 'guan', 'bext'];

// Where the date, the time and the count of samples since midnight lie in `bext` (EBU Tech 3285).
const BEXT_DATE = 320;
const BEXT_END = 346;

const AUDIOMOTH = /Recorded at ([\d:.]+) (\d\d)\/(\d\d)\/(\d{4}) \((UTC[-+\d:]*)\)/;
const GUANO = /^Timestamp:\s*(\d{4}-\d\d-\d\d[T ][\d:.]+) ?(Z|[+-][\d:]+)?/m;

/** The start time, names and units go in the comment, since WAV has no fields for them. */
const comment = z.object({
  strainflow: z.object({ start: z.string(), channels: z.array(z.object({ name: z.string(), unit: z.string() })) }),
});
export type Labels = z.infer<typeof comment>['strainflow'];

export function readLabels(chunks: Chunks): Labels | undefined {
  for (const list of chunks.get('LIST') ?? []) {
    const text = list.data.toString('utf8', 12).replace(/\0+$/, '');
    if (!text.startsWith('{"strainflow"')) continue;
    try {
      return comment.parse(JSON.parse(text)).strainflow;
    } catch {
      throw list.damaged('the names of its channels cannot be read');
    }
  }
  return undefined;
}

/** A clock's reading, the zone if the file names one, and the seconds by which the first sample comes later. */
interface Stamp {
  readonly date: string;
  readonly zone?: string;
  readonly delay?: Ratio;
}

function textOf(chunks: Chunks, id: string): string {
  return (chunks.get(id) ?? []).map(({ data }) => data.toString('latin1')).join('\n');
}

function guanoStamp(chunks: Chunks): Stamp | undefined {
  const match = GUANO.exec(textOf(chunks, 'guan'));
  return match ? { date: match[1], zone: match[2] } : undefined;
}

function audioMothStamp(chunks: Chunks): Stamp | undefined {
  const [, time, day, month, year, zone] = AUDIOMOTH.exec(textOf(chunks, 'LIST')) ?? [];
  return time ? { date: `${year}-${month}-${day} ${time}`, zone } : undefined;
}

function broadcastStamp(chunks: Chunks, hertz: number): Stamp | undefined {
  const bext = chunks.get('bext')?.[0];
  if (!bext || bext.data.length < BEXT_END) return undefined;
  const fields = /^(\d{4})\D(\d\d)\D(\d\d)(\d\d)\D(\d\d)\D(\d\d)$/.exec(bext.seek(BEXT_DATE).text(18));
  if (!fields) return undefined;
  const [, year, month, day, hour, minute, second] = fields;
  const sinceMidnight = 3600 * Number(hour) + 60 * Number(minute) + Number(second);
  const delay = Ratio.of(bext.bigInt64(), hertz).minus(sinceMidnight);
  // The count is exact, but editors use it for a place on their timeline, so it must agree with the clock.
  const isClock = Math.abs(delay.toNumber()) < 2;
  return { date: `${year}-${month}-${day} ${hour}:${minute}:${second}`, delay: isClock ? delay : undefined };
}

/** The time of the first sample of a file that strainflow did not write. */
export function recordedStart(path: string, chunks: Chunks, hertz: number, options: OpenOptions): Offset {
  const stamps = [guanoStamp(chunks), audioMothStamp(chunks), broadcastStamp(chunks, hertz)].filter(
    (one) => one && fromDate(`${one.date} ${one.zone ?? 'UTC'}`),
  );
  const stamp = stamps.find((one) => one?.zone) ?? stamps.at(0);
  const time = stamp && fromDate(`${stamp.date} ${stamp.zone ?? clockZone(path, options)}`);
  return time?.plus(stamp?.delay ?? 0) ?? assumedEpoch(path, options);
}
