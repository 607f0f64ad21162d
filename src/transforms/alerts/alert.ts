import { z } from 'zod';
import { checkSampling } from '../../core/element/admit.js';
import type { Context } from '../../core/element/context.js';
import { defineTransform } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { hertz, interval, seconds } from '../../core/element/options.js';
import { StrainflowError } from '../../core/errors.js';
import type { SeriesBuffer } from '../../core/stream/buffer.js';
import type { Frame } from '../../core/stream/frame.js';
import { rounded } from '../../core/text.js';
import type { Offset } from '../../core/time/ratio.js';
import { type EventRow, eventTable, type Report } from '../support/event-table.js';
import { type BandPeaks, bandPeaks } from './band-peaks.js';

const columns = { time: 's', channel: '', state: '', value: '', alert: '', message: '' };
type Column = keyof typeof columns;

// How often noise alone may make a result look newly coherent.
const FALSE_ALARM = 1e-4;
// Lines in the log for one table.
const LOGGED = 10;

const options = z
  .strictObject({
    above: z.number().optional().describe('Raises an alert when a value is above this.'),
    below: z.number().optional().describe('Raises an alert when a value is below this.'),
    newlyCoherent: z
      .number()
      .gt(0)
      .lt(1)
      .optional()
      .describe(
        'Raises an alert when the coherence of a channel rises above this. What is coherent from the start raises none.',
      ),
    frange: interval(
      hertz('An edge.', { allow: 'zero' }),
      'Of a spectrum or a Bruco scan, the largest value in this band counts.',
    ).optional(),
    hold: seconds('How long the condition must last, unbroken.', { allow: 'zero' }).prefault(0),
    hysteresis: z
      .number()
      .min(0)
      .optional()
      .describe('How far back a value must come to clear the alert. Default: 0, or a fifth of `newlyCoherent`.'),
    message: z.string().max(1000).optional().describe('Put before the text of each alert.'),
  })
  .refine(
    ({ above, below, newlyCoherent }) => (newlyCoherent === undefined) !== ((above ?? below) === undefined),
    'Give a threshold: above, below or both; or else newlyCoherent.',
  )
  .refine(({ above = Infinity, below = -Infinity, hysteresis = 0 }) => below + hysteresis <= above - hysteresis, {
    path: ['below'],
    error: 'It must be under above, by at least twice the hysteresis, or the alert could never clear.',
  });

type Options = z.output<typeof options>;

interface Alarm {
  /** `known` is raised without a word, as it was so from the start. */
  status: 'clear' | 'raised' | 'known';
  /** When the condition began: a count of samples, or the GPS time of a result. */
  since: number | undefined;
  samples: number;
}

/** The coherence that unrelated noise passes in any of a result's bins with the chance `FALSE_ALARM`. */
function noiseLevel({ bins, peaks }: BandPeaks, averages: number | undefined): number {
  return averages === undefined ? 0 : 1 - (FALSE_ALARM / (bins * peaks.length)) ** (1 / (averages - 1));
}

class Alerts implements Processor {
  readonly state = { alarms: new Map<string, Alarm>() };
  private readonly above: number;
  private readonly below: number;
  private readonly hysteresis: number;

  constructor(
    private readonly options: Options,
    private readonly report: Report<Column>,
  ) {
    this.above = options.newlyCoherent ?? options.above ?? Infinity;
    this.below = options.below ?? -Infinity;
    this.hysteresis = options.hysteresis ?? (options.newlyCoherent ?? 0) / 5;
  }

  push(frame: Frame, context: Context): Frame[] {
    const { frange, newlyCoherent } = this.options;
    if (frange === undefined && newlyCoherent === undefined) {
      for (const [name, buffers] of frame.channels)
        for (const buffer of buffers) this.watchSamples(name, buffer, context);
    } else if (frame.channels.size > 0) {
      throw new StrainflowError(
        'frange and newlyCoherent are for spectra, but its input is a time series. Feed it from coherence, bruco or asd.',
      );
    }
    for (const record of frame.records) {
      const result = bandPeaks(record, frange);
      if (result) this.watchResult(result, record.end, context);
    }
    return [frame];
  }

  finish(): Frame[] {
    return [];
  }

  private alarmOf(name: string): Alarm {
    const { alarms } = this.state;
    if (!alarms.has(name)) alarms.set(name, { status: 'clear', since: undefined, samples: 0 });
    return alarms.get(name) as Alarm;
  }

  private watchSamples(name: string, buffer: SeriesBuffer, context: Context): void {
    checkSampling(buffer);
    const { data = [], rate, gap } = buffer;
    const alarm = this.alarmOf(name);
    const hold = this.options.hold.times(rate).ceil();
    if (gap !== undefined && buffer.length > 0) alarm.since = undefined;
    for (let at = 0; at < data.length; at++) {
      if (this.changes(alarm, data[at], alarm.samples++, hold))
        this.tell(name, alarm, buffer.timeAt(at), data[at], '', context);
    }
  }

  private watchResult(result: BandPeaks, time: Offset, context: Context): void {
    const wantsNew = this.options.newlyCoherent !== undefined;
    if (wantsNew && !result.isCoherence)
      throw new StrainflowError('newlyCoherent needs coherences. Feed it from coherence or bruco.');
    for (const { channel, value, frequency, averages, threshold = 0 } of result.peaks) {
      const isFirst = !this.state.alarms.has(channel);
      const alarm = this.alarmOf(channel);
      const isHigh = value > this.above - this.hysteresis;
      // What so few averages could give by chance neither raises an alert nor clears one.
      const isChance = result.isCoherence && !(value > Math.max(threshold, noiseLevel(result, averages)));
      if (wantsNew && isFirst) alarm.status = isHigh ? 'known' : 'clear';
      else if (isChance && isHigh) alarm.since = undefined;
      else if (this.changes(alarm, value, time.toNumber(), this.options.hold.toNumber())) {
        this.tell(channel, alarm, time, value, ` at ${rounded(frequency, 6)} Hz`, context);
      }
    }
  }

  /** Moves an alarm on by one value. True if there is something to tell. */
  private changes(alarm: Alarm, value: number, now: number, hold: number): boolean {
    const { above, below, hysteresis } = this;
    if (alarm.status === 'clear') {
      alarm.since = value > above || value < below ? (alarm.since ?? now) : undefined;
      if (alarm.since === undefined || now - alarm.since < hold) return false;
      alarm.status = 'raised';
      return true;
    }
    if (value > above - hysteresis || value < below + hysteresis) return false;
    const wasTold = alarm.status === 'raised';
    alarm.status = 'clear';
    alarm.since = undefined;
    return wasTold;
  }

  private tell(channel: string, { status }: Alarm, time: Offset, value: number, where: string, context: Context): void {
    const { newlyCoherent, message } = this.options;
    const limit = value > this.above ? `above ${rounded(this.above, 6)}` : `below ${rounded(this.below, 6)}`;
    const [raised, cleared] = newlyCoherent
      ? ['has become coherent', 'is no longer coherent']
      : [`is ${limit}`, 'is back'];
    const text = `${channel} ${status === 'raised' ? raised : cleared}: ${rounded(value, 4)}${where}`;
    this.report(time, {
      time: time.toNumber(),
      channel,
      state: status === 'raised' ? status : 'cleared',
      value,
      alert: context.name,
      message: message ? `${message}: ${text}` : text,
    });
  }
}

function log(rows: readonly EventRow<Column>[], context: Context): void {
  for (const { state, message, time } of rows.slice(0, LOGGED)) {
    context.log(state === 'raised' ? 'warn' : 'info', `${message} (GPS ${time})`);
  }
  if (rows.length > LOGGED)
    context.log('warn', `${rows.length - LOGGED} more changes. Calm the alert with hold or hysteresis.`);
}

/** Tells when a channel passes a threshold, or newly becomes coherent in a band, and when that is over. */
export const alert = defineTransform({
  type: 'alert',
  summary: 'Tells when a channel passes a threshold, or newly becomes coherent in a band, and when that is over.',
  details:
    'It watches time series, spectra or Bruco scans. Each change goes to the log, and is a row (`time`, `channel`, ' +
    '`state`, `value`, `alert`, `message`) for `write`, `webhook`, Kafka or the dashboard. A gap restarts `hold` and ' +
    'clears nothing. A coherence counts for nothing if noise alone could give it with so few averages.',
  options,
  example: { above: 5, hold: 0.005, hysteresis: 1 },
  accepts: ['timeseries', 'spectrum', 'bruco'],
  emits: 'table',
  create: (given) =>
    eventTable({ columns, counted: 'Alerts raised or cleared', onEvents: log }, (report) => new Alerts(given, report)),
});
