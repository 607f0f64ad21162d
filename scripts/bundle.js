// Node takes about a millisecond to load each module, so the source ships as a few chunks. tsc writes the types.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'rolldown';
import { cacheCode } from './code-cache.js';
import { bundlePages } from './pages.js';

// Every command loads these packages, so they go into the chunks too.
const BUNDLED = [
  'commander',
  'fastest-levenshtein',
  'fft.js',
  'fzstd',
  'ml-matrix',
  'papaparse',
  'picomatch',
  'ring-buffer-ts',
  'rxjs',
  'yaml',
  'zod',
];

// Node would get these as CommonJS, from which nothing unused can be dropped.
const MODULE_BUILDS = {
  'ml-matrix': resolve('node_modules/ml-matrix/src/index.js'),
  rxjs$: resolve('node_modules/rxjs/dist/esm/index.js'),
  yaml: resolve('node_modules/yaml/browser/index.js'),
};

const { dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const installed = Object.keys({ ...dependencies, ...peerDependencies }).filter((name) => !BUNDLED.includes(name));

// Only RxJS's operators are bundled. Its classes stay those of the installed copy, which users' programs share: their
// `instanceof` must hold, and a subscription lets go of a finished child only if that is of its own class.
const sharedRxjsClasses = {
  name: 'shared-rxjs-classes',
  load(file) {
    const name = /rxjs.dist.esm.internal.(Observable|Subscriber|Subscription|config)\.js$/.exec(file)?.[1];
    return name && `module.exports = require('rxjs/internal/${name}');`;
  },
};

/** The text of a package's licence, from a file of its own or from the end of its README. */
function licenceIn(folder) {
  const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  if (file) return readFileSync(join(folder, file), 'utf8');
  const section = /^#+ licen[cs]e$(.*)/ims.exec(readFileSync(join(folder, 'README.md'), 'utf8'));
  if (!section) throw new Error(`${folder} has no licence to ship. Take its package out of BUNDLED.`);
  return section[1];
}

function writeLicences(files) {
  const folders = new Set(files.flatMap((file) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(file)?.[0] ?? []));
  const texts = [...folders].sort().map((folder) => {
    const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    return `${name} ${version}\n\n${licenceIn(folder).trim()}\n`;
  });
  writeFileSync('dist/THIRD-PARTY-LICENSES.txt', texts.join(`\n${'-'.repeat(80)}\n\n`));
}

// All that --help needs is one chunk, and all else that a spec needs is another. A group takes its modules' imports too.
const groups = [
  { name: 'start', test: /src.cli.(restart|terminal)\.ts|src.core.errors\.ts|package-file\.ts/, priority: 1 },
  { name: 'core', test: /src.spec.load\.ts/ },
];

rmSync('dist/chunks', { recursive: true, force: true });

const { output } = await build({
  input: {
    index: 'src/index.ts',
    pta: 'src/pta.ts',
    'cli/main': 'src/cli/main.ts',
    worker: 'src/parallel/worker.ts',
    'chunks/v8-flags': 'src/parallel/v8-flags.ts',
  },
  platform: 'node',
  external: (path) => [...installed, 'rxjs/internal'].some((name) => path === name || path.startsWith(`${name}/`)),
  resolve: { alias: MODULE_BUILDS },
  checks: { ineffectiveDynamicImport: false },
  plugins: [sharedRxjsClasses],
  // Messages name classes.
  output: {
    dir: 'dist',
    chunkFileNames: 'chunks/[name].js',
    keepNames: true,
    minifyInternalExports: false,
    codeSplitting: { groups },
  },
});
writeLicences([...output.flatMap(({ moduleIds = [] }) => moduleIds), ...(await bundlePages())]);
await cacheCode();
