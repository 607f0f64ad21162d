// Builds the native kernels, once for each instruction set of this kind of processor. Without a compiler it says so and
// succeeds, since everything also runs on WebAssembly. `--out FOLDER` and any further compiler flags are for tests.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import process from 'node:process';
import { parseArgs, promisify } from 'node:util';
import headers from 'node-api-headers';

const SOURCE = 'kernels/native';
const AVX2 = ['-mavx2', '-mfma', '-mpclmul'];
/** @type {Record<string, string[]>} */
const SETS = { base: [], ...(process.arch === 'x64' && { avx2: AVX2, avx512: [...AVX2, '-mavx512f', '-mavx512dq'] }) };

const { values, positionals } = parseArgs({ options: { out: { type: 'string' } }, allowPositionals: true });
const folder = values.out ?? `dist/native/${process.platform}-${process.arch}`;
const compiler = process.env.CXX || 'c++';
const flags = [
  ...['-std=c++17', '-O3', '-ffp-contract=off', '-shared', '-fPIC', '-fvisibility=hidden', '-DNAPI_VERSION=8'],
  ...(process.platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : []),
  ...positionals,
];

/** @type {(name: string) => Promise<void>} */
async function build(name) {
  // A running program may have the old file mapped, so it is replaced and not rewritten.
  const draft = join(folder, `${name}.draft`);
  const files = ['-I', headers.include_dir, join(SOURCE, 'addon.cc'), '-o', draft, '-ldl'];
  await promisify(execFile)(compiler, [...flags, ...SETS[name], ...files]);
  renameSync(draft, join(folder, `${name}.node`));
}

const hash = createHash('sha256').update(JSON.stringify([compiler, flags, SETS]));
for (const file of readdirSync(SOURCE).sort()) hash.update(readFileSync(join(SOURCE, file)));
const digest = hash.digest('hex');
const stamp = join(folder, '.built');

if (!existsSync(stamp) || readFileSync(stamp, 'utf8') !== digest) {
  mkdirSync(folder, { recursive: true });
  const failure = (await Promise.allSettled(Object.keys(SETS).map(build))).find(({ status }) => status === 'rejected');
  if (failure) {
    rmSync(folder, { recursive: true, force: true });
    const { code, stderr } = failure.reason;
    const cause = code === 'ENOENT' ? `there is no C++ compiler '${compiler}'.` : `${compiler} failed:\n${stderr}`;
    process.stderr.write(`The native kernels are not built, so the slower WebAssembly ones will run: ${cause}\n`);
  } else writeFileSync(stamp, digest);
}
