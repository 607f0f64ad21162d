import { promisify } from 'node:util';
import { z } from 'zod';
import { defineSink } from '../../core/element/define.js';
import { UsageError } from '../../core/errors.js';
import { fileError } from '../../core/files.js';
import { frameEncoder } from '../../formats/arrow/frames.js';

/** Waits until the bytes are taken, so that a slow reader slows the pipeline and memory stays bounded. */
async function send(bytes: Uint8Array): Promise<void> {
  try {
    await promisify<Uint8Array>(process.stdout.write.bind(process.stdout))(bytes);
  } catch (error) {
    throw fileError('write', 'standard output', error);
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
        if (frame.start.isBelow(frame.end)) await send(encoder.push(frame));
      },
      close: () => send(encoder.end()),
    };
  },
});
