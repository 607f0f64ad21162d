import { z } from 'zod';
import { defineSink } from '../../core/element/define.js';
import { StrainflowError, UsageError } from '../../core/errors.js';
import { fileError } from '../../core/files.js';
import { frameEncoder } from '../../formats/arrow/frames.js';

// Milliseconds for which a run that is told to stop still waits for its reader.
const GRACE = 1000;

/** Waits until the bytes are taken, so that a slow reader slows the pipeline and memory stays bounded. */
async function send(bytes: Uint8Array, signal: AbortSignal): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  let onAbort = (): void => undefined;
  try {
    await new Promise<void>((resolve, reject) => {
      const stalled =
        'The program that reads standard output has stalled, so it lacks the last data. Check that program.';
      onAbort = () => void (timer = setTimeout(() => reject(new StrainflowError(stalled)), GRACE));
      if (signal.aborted) onAbort();
      else signal.addEventListener('abort', onAbort);
      process.stdout.write(bytes, (error) => (error ? reject(error) : resolve()));
    });
  } catch (error) {
    throw fileError('write', 'standard output', error);
  } finally {
    clearTimeout(timer);
    signal.removeEventListener('abort', onAbort);
  }
}

/** Writes frames to standard output, as an Arrow IPC stream. */
export const stdout = defineSink({
  type: 'stdout',
  summary: 'Writes frames to standard output, as an Arrow IPC stream.',
  details: "`stdin` and `pyarrow.ipc.open_stream` read it. The run's summary goes to standard error.",
  options: z.strictObject({}),
  example: {},
  accepts: ['timeseries', 'complex', 'spectrogram'],
  async open(_, context) {
    if (process.stdout.isTTY) throw new UsageError('Standard output is a terminal. Pipe it into a program, or a file.');
    if (context.run.elements.some((other) => other.type === 'stdout' && other.name !== context.name)) {
      throw new UsageError("Another element writes standard output too. Keep one, and list both inputs in its 'from'.");
    }
    const encoder = await frameEncoder();
    return {
      async write(frame): Promise<void> {
        if (frame.records.length > 0) context.warn('Tables and spectra are not carried. Send them to write.');
        if (frame.start.isBelow(frame.end)) await send(encoder.push(frame), context.run.signal);
      },
      close: () => send(encoder.end(), context.run.signal),
    };
  },
});
