// Pacing by the clock, for any source of recorded or generated data.
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import type { Context } from '../../core/element/context.js';
import type { Reader, ReadRequest } from '../../core/element/element.js';
import { choice, seconds } from '../../core/element/options.js';
import { unusedOptions } from '../../core/element/unused.js';
import { BEHIND, lostFrame } from '../../core/run/live-gaps.js';
import type { Frame } from '../../core/stream/frame.js';
import { type Offset, Ratio } from '../../core/time/ratio.js';

/** What a live source does when the pipeline cannot keep up with it. */
export const behindOptions = {
  whenBehind: choice(
    ['drop', 'wait'],
    'When a live run is over `maxLag` behind: `drop` leaps to the present, leaving a counted gap; `wait` loses nothing.',
  ).prefault('drop'),
  maxLag: seconds('How far a live run may fall behind.').prefault(60),
};

export const pacedOptions = {
  pace: z
    .union([z.boolean(), z.number().min(0).max(1e9)], { error: 'Give true, false, or a speed such as 1 or 10.' })
    .transform(Number)
    .prefault(false)
    .describe('Plays by the clock, as a live feed: 1 or true is real time, 10 is ten times as fast. 0 does not wait.'),
  ...behindOptions,
};

type Pacing = z.output<z.ZodObject<typeof pacedOptions>>;

// The longest timer that Node supports, in milliseconds. A longer one would fire at once.
const LONGEST_TIMER = 2 ** 31 - 1;

async function* pacedFrames(
  reader: Reader,
  request: ReadRequest,
  { pace, whenBehind, maxLag }: Pacing,
  signal: AbortSignal,
): AsyncGenerator<Frame> {
  let clock: { origin: Offset; began: number } | undefined;
  let { from } = request;
  for (let hasSkipped = true; hasSkipped;) {
    hasSkipped = false;
    for await (const frame of reader.frames({ ...request, from })) {
      clock ??= { origin: Ratio.max(frame.start, from ?? frame.start), began: performance.now() };
      const lag = (performance.now() - clock.began) / 1000 - frame.end.minus(clock.origin).toNumber() / pace;
      if (lag < 0) await sleep(Math.min(-lag * 1000, LONGEST_TIMER), undefined, { signal }).catch(() => undefined);
      yield frame;
      const length = frame.end.minus(frame.start);
      if (whenBehind === 'wait' || lag <= maxLag.toNumber() || length.equals(0)) continue;
      // Whole frames are skipped, so that the later ones keep their boundaries.
      const present = frame.end.plus(length.times(Math.floor((lag * pace) / length.toNumber())));
      from = Ratio.min(present, reader.span?.end ?? present);
      hasSkipped = frame.end.isBelow(from);
      if (!hasSkipped) continue;
      yield lostFrame({ start: frame.end, end: from }, BEHIND);
      break;
    }
  }
}

/**
 * Holds each frame of `reader` back until the clock has reached its end, if `pace` is set. The clock starts with the
 * first frame. To skip ahead it calls `frames` again, with a later `from`.
 */
export function paced(reader: Reader, options: Pacing, context: Context): Reader {
  const unpaced = options.pace === 0 && 'without pace';
  const maxLag = unpaced || (options.whenBehind === 'wait' && 'when whenBehind is wait');
  for (const text of unusedOptions(behindOptions, options, { whenBehind: unpaced, maxLag })) context.warn(text);
  if (options.pace === 0) return reader;
  return {
    span: reader.span,
    state: reader.state,
    // A timeout marks the reader as live. This one is infinite, because the next frame always comes.
    timeout: Infinity,
    frames: (request) => pacedFrames(reader, request, options, context.run.signal),
    close: () => reader.close?.(),
  };
}
