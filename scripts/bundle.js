// Node takes about a millisecond to load each module, so the source ships as a few chunks. tsc writes the types.
import { rmSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { build } from 'rolldown';

rmSync('dist/chunks', { recursive: true, force: true });

await build({
  input: {
    index: 'src/index.ts',
    pta: 'src/pta.ts',
    'cli/main': 'src/cli/main.ts',
    worker: 'src/spec/shards/worker.ts',
  },
  platform: 'node',
  external: (path) => !path.startsWith('.') && !isAbsolute(path),
  // Messages name classes.
  output: { dir: 'dist', chunkFileNames: 'chunks/[name].js', keepNames: true, minifyInternalExports: false },
});
