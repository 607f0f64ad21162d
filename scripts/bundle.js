// Node takes about a millisecond to load each module, so the source ships as a few chunks. tsc writes the types.
import { readFileSync, rmSync } from 'node:fs';
import { build } from 'rolldown';

const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const packages = Object.keys({ ...dependencies, ...peerDependencies });

rmSync('dist/chunks', { recursive: true, force: true });

await build({
  input: {
    index: 'src/index.ts',
    pta: 'src/pta.ts',
    'cli/main': 'src/cli/main.ts',
    worker: 'src/parallel/worker.ts',
  },
  platform: 'node',
  external: (path) => packages.some((name) => path === name || path.startsWith(`${name}/`)),
  // Messages name classes.
  output: { dir: 'dist', chunkFileNames: 'chunks/[name].js', keepNames: true, minifyInternalExports: false },
});
