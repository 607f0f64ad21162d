// When a channel's samples were taken. Each segment may give its waveform a new start, or a new rate.
import { rounded } from '../../core/text.js';
import { unixToGps } from '../../core/time/gps.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';
import type { OpenOptions } from '../format.js';
import { NotSeriesError } from '../support/recordings/no-series.js';
import { assumedEpoch, isPlausible, rateOfStep } from '../support/recordings/stamps.js';
import { type TdmsObject, type Waveform, waveformOf } from './segments.js';

const UNIX_IN_1904 = Date.UTC(1904, 0, 1) / 1000;

// Seconds by which a computer's stamps may be taken to jitter.
const MAX_JITTER = 1;

/** The samples `from` up to `to` of a channel, which follow each other without a break. */
export interface Burst {
  readonly start: Offset;
  readonly rate: Ratio;
  readonly from: number;
  to: number;
}

function startOf({ stamp, delay }: Waveform, path: string, options: OpenOptions): Offset {
  // A waveform with relative times has its stamp at zero.
  const isDated = stamp instanceof Ratio && Ratio.ZERO.isBelow(stamp) && stamp.isBelow(2 ** 33);
  const zero = isDated ? unixToGps(stamp.plus(UNIX_IN_1904)) : assumedEpoch(path, options);
  return zero.plus(typeof delay === 'number' && isPlausible(Math.abs(delay)) ? delay : 0);
}

function endOf({ start, rate, from, to }: Burst): Offset {
  return start.plus(Ratio.of(to - from).over(rate));
}

/** A burst for each new stamp or rate. A stamp that is only repeated says nothing new. */
function asStamped(name: string, { properties, stretches }: TdmsObject, path: string, options: OpenOptions): Burst[] {
  // Some programs write the properties after the samples.
  const final = waveformOf(properties);
  const stepChanges = new Set(stretches.flatMap(({ waveform }) => waveform.step ?? [])).size > 1;
  const firstStamp = stretches.find(({ waveform }) => waveform.stamp !== undefined)?.waveform.stamp ?? final.stamp;
  const firstDelay = stretches.find(({ waveform }) => waveform.delay !== undefined)?.waveform.delay ?? final.delay;
  const bursts: Burst[] = [];
  let previous: Waveform | undefined;
  let stamped: Offset | undefined;
  for (const { waveform, from, to } of stretches) {
    const last = bursts.at(-1);
    const { step: own = final.step, stamp = firstStamp, delay = firstDelay } = waveform;
    if (last && previous && own === previous.step && stamp === previous.stamp && delay === previous.delay) {
      last.to = to;
      continue;
    }
    previous = { step: own, stamp, delay };
    const step = stepChanges ? own : final.step;
    const rate = typeof step === 'number' && isPlausible(step) ? rateOfStep(step) : options.rate;
    if (!rate) throw new NotSeriesError(`${name} in ${path} has no sample rate (wf_increment). Give one with 'rate'.`);
    const start = startOf(previous, path, options);
    if (!last || !stamped?.equals(start)) bursts.push({ start, rate, from, to });
    else if (rate.equals(last.rate)) last.to = to;
    else bursts.push({ start: endOf(last), rate, from, to });
    stamped = start;
  }
  return bursts;
}

/**
 * A channel's bursts, in order of time. Samples cannot overlap, so stamps by which they would are a computer's, and
 * jitter. A pause that is no longer than that jitter is then no gap.
 */
export function burstsOf(name: string, channel: TdmsObject, path: string, options: OpenOptions): Burst[] {
  const [first, ...later] = asStamped(name, channel, path, options);
  const pauses = later.map(({ start }, at) => start.minus(endOf(at === 0 ? first : later[at - 1])).toNumber());
  const jitter = Math.min(-2 * pauses.reduce((least, pause) => Math.min(least, pause), 0), MAX_JITTER);
  const bursts = [first];
  let mostShift = 0;
  later.forEach((burst, at) => {
    const last = bursts[bursts.length - 1];
    const end = endOf(last);
    const step = burst.rate.inverse().toNumber();
    const late = burst.start.minus(end).toNumber();
    if (Math.min(pauses[at], late) > Math.max(jitter, step / 2)) return void bursts.push(burst);
    if (Math.abs(late) > step / 10) mostShift = Math.max(mostShift, Math.abs(late));
    if (burst.rate.equals(last.rate)) last.to = burst.to;
    else bursts.push({ ...burst, start: end });
  });
  if (mostShift > 0 && (options.wants?.(name) ?? true)) {
    options.warn?.(
      `The segments of ${name} in ${path} are joined end to end, though their stamps differ from that by up to ` +
        `${rounded(mostShift, 2)} s. No sample is left out.`,
    );
  }
  return bursts;
}
