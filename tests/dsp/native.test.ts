// The add-on's boundary, and what happens without it. `.ci/run` also runs this and `backends` under the sanitizers.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { chooseBackend } from '../../src/dsp/backend/backend.js';
import { type InstructionSet, loadAddon } from '../../src/dsp/backend/native-addon.js';
import { BACKENDS, NATIVE_FOLDER } from '../support/backends.js';
import { strainflow } from '../support/cli.js';
import { noise } from '../support/numbers.js';
import { scratch } from '../support/scratch.js';

const builds = BACKENDS.filter(({ backend }) => backend.name === 'native');
const hasCompiler = spawnSync(process.env.CXX || 'c++', ['--version']).status === 0;

it.runIf(hasCompiler || process.env.CI)('is built and chosen where there is a compiler', () => {
  expect(chooseBackend('', NATIVE_FOLDER).backend.name).toBe('native');
});

describe.each(builds)('$title', ({ setting }) => {
  const { addon } = loadAddon(setting as InstructionSet, NATIVE_FOLDER);
  const zeros = (length: number) => new Float64Array(length);
  const segments = () => [noise(128), [noise(100), Float32Array.from(noise(156))], 3, 64];
  const rows = (count: number, length: number) => Array.from({ length: count }, () => noise(length));
  // Each call has the shortest arrays that will do.
  const CALLS: Record<string, () => unknown[]> = {
    fft: () => [noise(128), zeros(128)],
    rfft: () => [noise(128), zeros(130)],
    irfft: () => [zeros(128), noise(130)],
    spectra: () => [...segments(), rows(3, 132)],
    powerTable: () => [...segments(), 2, zeros(195)],
    addPowers: () => [...segments(), zeros(65)],
    addCross: () => [...segments(), zeros(198), rows(3, 132)],
    binsAbove: () => [0.1, 2, 21, noise(63), noise(21), new Int32Array(21)],
    coherences: () => [zeros(21), noise(63), noise(21)],
    combine: () => [4, noise(38), noise(6), zeros(38)],
    magnitudes: () => [zeros(19), noise(38)],
    phases: () => [zeros(19), noise(38)],
    addOuterProducts: () => [8, 0, zeros(128), noise(24), noise(48)],
    allFinite: () => [noise(37)],
    median: () => [noise(77)],
    columnMedians: () => [zeros(9), rows(5, 9)],
    tileEnergies: () => [noise(74), -1, 0.05, 0, zeros(64)],
    largest: () => [noise(21)],
    cellMeans: () => [noise(5), zeros(5)],
    splines: () => [9, [noise(9), noise(9), noise(9)], noise(18), Uint32Array.of(0, 1, 1), noise(3), noise(27)],
    filter: () => [noise(10), 1, 11, 19, rows(3, 4), rows(3, 19), rows(3, 11)],
    foldCrc: () => [5, new Uint8Array(200), new Uint8Array(64)],
    inflateInto: () => [deflateSync(new Uint8Array(99)), new Uint8Array(99)],
    adviseHugePages: () => [zeros(5)],
    widest: () => [],
  };
  const functions = addon as unknown as Record<string, (...args: unknown[]) => number>;

  it('has no function that is not tried here', () =>
    expect(Object.keys(CALLS)).toEqual(expect.arrayContaining(Object.keys(addon))));

  it('refuses arrays that are too short, or of another type', () => {
    expect(() => addon.rfft(noise(128), zeros(129))).toThrow(/too short/);
    expect(() => addon.rfft(noise(130), zeros(132))).toThrow(/bad length/);
    expect(() => addon.addPowers(noise(128), [noise(255)], 3, 64, zeros(65))).toThrow(/Samples are missing/);
    expect(() => addon.median(new Float32Array(9) as never)).toThrow(/wrong type/);
  });

  it.each(Object.keys(addon))('%s survives any change to its arguments', (name) => {
    let seed = 1;
    const below = (limit: number) => (seed = (seed * 48271) % 2147483647) % limit;
    const changed = (value: unknown): unknown => {
      if (below(8) === 0)
        return [undefined, 'text', {}, [], -1, 2 ** 31 - 1, 2 ** 53, NaN, new Uint16Array(300)][below(9)];
      if (typeof value === 'number') return value + below(5) - 2;
      if (Array.isArray(value)) {
        const at = below(value.length);
        return below(3) === 0 ? value.slice(1) : value.with(at, changed(value[at]));
      }
      const array = value as Float64Array;
      return below(4) === 0
        ? array.slice().fill(NaN, below(array.length))
        : array.slice(0, below(3) ? -1 - below(3) : below(array.length));
    };
    expect(() => functions[name](...CALLS[name]())).not.toThrow();
    for (let round = 0; round < 200; round++) {
      const args = CALLS[name]();
      const at = below(args.length || 1);
      try {
        functions[name](...(args.length > 0 ? args.with(at, changed(args[at])) : []));
      } catch (error) {
        expect(error).toBeInstanceOf(RangeError);
      }
    }
  });
});

describe('without the native kernels', () => {
  it('the build succeeds with no compiler, and says what that costs', () => {
    const folder = join(scratch(), 'native');
    const env = { ...process.env, CXX: 'no-such-compiler' };
    const { status, stderr } = spawnSync(process.execPath, ['scripts/native.js', '--out', folder], {
      env,
      encoding: 'utf8',
    });
    expect([status, existsSync(folder)]).toEqual([0, false]);
    expect(stderr).toMatch(/slower WebAssembly.*no C\+\+ compiler 'no-such-compiler'/);
    expect(chooseBackend('', folder)).toMatchObject({
      title: 'WebAssembly SIMD',
      reasons: [/were not built/, /C\+\+17 compiler/].map((text) => expect.stringMatching(text)),
    });
  });

  it('WebAssembly takes over from a build that does not load', () => {
    const folder = join(scratch(), 'native');
    mkdirSync(folder);
    writeFileSync(join(folder, 'base.node'), 'for another system');
    const { backend, reasons } = chooseBackend('', folder);
    expect(backend.name).toBe('wasm-simd');
    expect(reasons[0]).toMatch(/did not load: .*base\.node/);
    expect(backend.median(Float64Array.of(3, 1, 2))).toBe(2);
  });
});

it.each([
  ['wasm', /^Back end: WebAssembly SIMD\nSTRAINFLOW_BACKEND is wasm/],
  [' Portable', /^Back end: plain JavaScript\nSTRAINFLOW_BACKEND is portable/],
  ['fast', /\nSTRAINFLOW_BACKEND is ignored: 'fast' is none of avx512, avx2, base, wasm, portable/],
])('strainflow backend explains the setting %j', async (setting, text) => {
  expect((await strainflow(['backend'], { env: { ...process.env, STRAINFLOW_BACKEND: setting } })).stdout).toMatch(
    text,
  );
});

it.each(BACKENDS.filter(({ backend }) => backend.foldCrc))(
  '$title folds bytes to the CRC that cksum gives',
  ({ backend }) => {
    const cksum = (input: Uint8Array) => execFileSync('cksum', { input, encoding: 'utf8' }).split(' ')[0];
    for (const length of [64, 128, 6400]) {
      const bytes = new Uint8Array(noise(length / 8, length).buffer);
      // Leading zeros leave no remainder, and keep the length that cksum also counts.
      const folded = new Uint8Array(length);
      expect(backend.foldCrc!(0, bytes, folded.subarray(-64))).toBe(length);
      expect(cksum(folded)).toBe(cksum(bytes));
    }
  },
);
