// Installs as users do: from a copy of the sources that has never been built, into folders outside it. npm takes the
// dependencies from whichever registry it is set to.
import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { start } from '../support/cli.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'strainflow-install-'));
const clone = join(folder, 'clone');
const INSTALLING = 900_000;

// As on a server, npm is told to leave development packages out. `npm run` lends none of the checkout's own.
const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([key]) => !/^npm_config_(local_)?prefix$/i.test(key))),
  PATH: process.env
    .PATH!.split(delimiter)
    .filter((one) => !one.includes('node_modules'))
    .join(delimiter),
  NODE_PATH: '',
  NODE_ENV: 'production',
  npm_config_omit: 'dev',
};

async function run(cwd: string, command: string, ...args: string[]) {
  const { stdout } = await promisify(execFile)(command, args, { cwd, env }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

function project(name: string, files: Record<string, string>) {
  const cwd = join(folder, name);
  mkdirSync(cwd);
  for (const [file, text] of Object.entries(files)) writeFileSync(join(cwd, file), text);
  return cwd;
}

beforeAll(async () => {
  const files = (await run(root, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')).split('\0');
  for (const file of files) if (file && existsSync(join(root, file))) cpSync(join(root, file), join(clone, file));
  await run(clone, 'git', 'init');
  await run(clone, 'git', 'add', '.');
  await run(clone, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.org', 'commit', '-qm', 'Sources');
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

let packed: Promise<string> | undefined;
const tarball = () =>
  (packed ??= run(clone, 'npm', 'pack').then((stdout) => join(clone, stdout.trim().split('\n').at(-1)!)));

const CONSUMER = `import { asd, type FrequencySeries, lowpass, TimeSeries } from 'strainflow';
import { pixelCenters } from 'strainflow/pta';

const tone = Float64Array.from({ length: 4096 }, (_, index) => Math.sin((2 * Math.PI * 60 * index) / 1024));
const spectrum: FrequencySeries = new TimeSeries(tone, { rate: 1024 }).apply(lowpass({ cutoff: 200 }), asd());
console.log(spectrum.frequencies[spectrum.data.indexOf(Math.max(...spectrum.data))], pixelCenters(2).length);

// @ts-expect-error The options are typed.
export const misspelt = () => lowpass({ cutof: 200 });
// @ts-expect-error So is the other entry.
export const mistyped = () => pixelCenters('2');
`;

describe.each([
  ['tarball', tarball],
  ['git', async () => `git+${pathToFileURL(clone)}`],
])('a project that installs from %s', (name, source) => {
  let cwd: string;
  const strainflow = (...args: string[]) => run(cwd, join(cwd, 'node_modules/.bin/strainflow'), ...args);
  beforeAll(async () => {
    cwd = project(name, { 'package.json': '{ "type": "module" }', 'consumer.ts': CONSUMER });
    await run(cwd, 'npm', 'install', '--prefer-offline', await source());
  }, INSTALLING);

  it('runs the main job, with its kernel, font and pages', async () => {
    expect(await strainflow('run', 'demo')).toMatch(/60 Hz: X1:PEM-MAINS_VOLTAGE[^]*output\/report\.html/);
    const page = readFileSync(join(cwd, 'output/report.html'), 'utf8');
    expect(['uPlot', 'data:image/png'].filter((part) => !page.includes(part))).toEqual([]);
    // Without the kernel a run goes on in JavaScript, and without the font in another.
    const kernel = readFileSync(join(cwd, 'node_modules/strainflow/dist/kernels.wasm'));
    expect(WebAssembly.validate(kernel)).toBe(true);
    expect(await strainflow('backend')).toMatch(/^Back end: native/);
    await strainflow('plot', 'output/bruco.h5', '-o', 'bruco.pdf');
    expect(readFileSync(join(cwd, 'bruco.pdf'), 'latin1')).toContain('DejaVuSans');
  });

  it('has every ready pipeline, the files that they read, and the schema that init names', async () => {
    expect(readdirSync(join(cwd, 'node_modules/strainflow/pipelines'))).toEqual(readdirSync(join(root, 'pipelines')));
    await strainflow('init', '--from', 'budget');
    expect(await strainflow('run', 'pipeline.yaml', '--set', 'duration=16')).toContain('budget.html');
    const [, schema] = /\$schema=(.*)/.exec(readFileSync(join(cwd, 'pipeline.yaml'), 'utf8'))!;
    expect([schema, existsSync(join(cwd, schema))]).toEqual(['./node_modules/strainflow/schema.json', true]);
  });

  it('serves the dashboard', async () => {
    const cli = join(cwd, 'node_modules/.bin/strainflow');
    const { child, output, done } = start(['run', 'monitor', '--set', 'port=0'], { cwd, env }, cli);
    onTestFinished(() => void child.kill());
    const [url] = await vi.waitUntil(() => /http:\/\/127\.0\.0\.1:\d+/.exec(output.stderr), { timeout: 200_000 });
    expect(await (await fetch(url)).text()).toContain('uPlot');
    child.kill('SIGINT');
    expect(await done).toMatchObject({ code: 0 });
  });

  it('compiles strict TypeScript against both entries, with none of our development packages, and runs it', async () => {
    expect(existsSync(join(cwd, 'node_modules/typescript'))).toBe(false);
    const strict = ['--strict', '--skipLibCheck', 'false', '--module', 'nodenext', '--target', 'es2022'];
    await run(cwd, process.execPath, join(root, 'node_modules/typescript/bin/tsc'), ...strict, 'consumer.ts');
    expect(await run(cwd, process.execPath, 'consumer.js')).toBe('60 48\n');
  });
});

it('a global install takes a plugin from a folder that has no packages', { timeout: INSTALLING }, async () => {
  const prefix = join(folder, 'global');
  await run(folder, 'npm', 'install', '--prefer-offline', '--global', '--prefix', prefix, await tarball());
  const cwd = project('work', {
    'own.js': `import { defineSink, z } from 'strainflow';
export const last = defineSink({ type: 'last', summary: '', options: z.strictObject({}), example: {},
  open: (_, context) => ({ write: ({ end }) => context.found(['ends at ' + end]) }) });`,
    's.yaml': 'elements:\n  a: { type: signal, duration: 3 }\n  b: { type: last }',
  });
  expect(await run(cwd, join(prefix, 'bin/strainflow'), 'run', 's.yaml', '--plugin', 'own.js')).toContain('ends at 3');
});
