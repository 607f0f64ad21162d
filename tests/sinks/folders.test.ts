import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Pipeline, plot, report, signal } from '../../src/index.js';
import { fileOf } from '../support/files.js';
import { spy } from '../support/live.js';

test.each([plot(), plot({ path: 'a.png' }), report()])(
  'a folder that cannot be written stops sink %# before any data flows',
  async (sink) => {
    const [pipeline, seen] = [new Pipeline(), spy()];
    const source = pipeline.from(signal());
    source.to(seen.sink);
    source.to(sink);
    await expect(pipeline.run({ outputDir: join(fileOf(''), 'below') })).rejects.toThrow(
      /a part of its path is a file/,
    );
    expect(seen.frames).toEqual([]);
  },
);
