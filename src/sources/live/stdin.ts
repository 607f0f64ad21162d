import { z } from 'zod';
import { defineSource } from '../../core/element/define.js';
import { UsageError } from '../../core/errors.js';
import { decodeFrames } from '../../formats/arrow/frames.js';
import { timeout } from './timeout.js';

/** Reads frames from standard input, as an Arrow IPC stream. */
export const stdin = defineSource({
  type: 'stdin',
  summary: 'Reads frames from standard input, as an Arrow IPC stream.',
  details:
    'Each record batch is a frame, with the columns `channel`, `start`, `rate` and `data`. It ends when the input is ' +
    'closed. A pipeline that falls behind drops nothing: the pipe fills, and the writer waits.',
  options: z.strictObject({ timeout }),
  example: { timeout: 30 },
  emits: 'any',
  open(options, { name, run }) {
    if (process.stdin.isTTY)
      throw new UsageError('Standard input is a terminal. Pipe an Arrow stream into the command.');
    if (run.elements.some((other) => other.type === 'stdin' && other.name !== name)) {
      throw new UsageError('Another element reads standard input too. Keep one, and branch from it.');
    }
    return {
      timeout: options.timeout.toNumber(),
      frames: () => decodeFrames(process.stdin, 'Standard input'),
      close: () => void process.stdin.destroy(),
    };
  },
});
