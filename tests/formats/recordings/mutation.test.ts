import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { StrainflowError } from '../../../src/core/errors.js';
import { detectFormat } from '../../../src/formats/registry.js';
import { bytesOf } from '../../../src/formats/support/bytes.js';
import { load } from '../../support/instruments.js';
import { scratch } from '../../support/scratch.js';
import { describeShared, shared } from '../../support/shared.js';

// `all`: checksums cover everything that is read. `samples`: they cover the samples, though not their labels.
const FILES: [file: string, checked?: 'all' | 'samples'][] = [
  ['gwf-derived/framel-test-zerosuppress.gwf', 'all'],
  ['gwf-derived/framel-test-diffgzip.gwf', 'all'],
  ['../cases/files/v9-zero-suppress.gwf', 'all'],
  ['../cases/files/v9-gzip.gwf', 'all'],
  ['../cases/files/v9-datavalid.gwf', 'all'],
  ['gwf/H-CAL_FAC-600000000-6000.gwf'],
  ['miniseed/reference-testdata-float64.mseed3', 'all'],
  ['miniseed/reference-testdata-steim2-LE.mseed2'],
  ['miniseed/two_channels.mseed'],
  ['sac/LMOW.BHE.SAC'],
  ['sac/testxy.sac'],
  ['gse2/loc_RJOB20050831023349_first100_dos.z', 'samples'],
  ['knet/test.knet'],
  ['win/25112616_ch0000.10'],
  ['wav/test-8000Hz-be-3ch-5S-24bit.wav'],
  ['wav/test-48000Hz-2ch-64bit-float-le-wavex.wav'],
  ['tdms/Digital_Input.tdms'],
  ['tdms/raw1.tdms'],
  ['tdms/raw_timestamps.tdms'],
  ['ats/084_V01_C00_R001_TEx_BL_2S.ats'],
  ['taffmat/test_slice_output_taffmat.HDR'],
  ['dttxml/test_DTT_20_f_pts.xml'],
];

const RUNS = Number(process.env.MUTATIONS ?? 80);

/** Positions anywhere, but mostly near the ends, where the lengths and tables are. */
const positions = (size: number) =>
  fc.oneof(
    fc.nat(size - 1),
    fc.nat(Math.min(size - 1, 80)),
    fc.nat(Math.min(size - 1, 4000)),
    fc.nat(Math.min(size - 1, 4000)).map((back) => size - 1 - back),
  );
const patches = fc.oneof(
  fc.uint8Array({ minLength: 1, maxLength: 1 }),
  fc.uint8Array({ minLength: 2, maxLength: 8 }),
  fc.tuple(fc.constantFrom(0, 0x39, 0x7f, 0xff), fc.constantFrom(1, 2, 4, 8)).map(([byte, n]) => Buffer.alloc(n, byte)),
);

describeShared.each(FILES)('%s', (file, checked) => {
  const original = () => readFileSync(shared(`data/${file}`));

  /** Gives what is read from some bytes in place of the file's, or the error. It must be one of ours, and name the file. */
  function reader() {
    const folder = scratch();
    const path = join(folder, `mutant${extname(file)}`);
    if (file.startsWith('taffmat'))
      copyFileSync(shared(`data/${file.replace('HDR', 'DAT')}`), join(folder, 'mutant.DAT'));
    const format = detectFormat(shared(`data/${file}`)).name;
    return async (bytes: Uint8Array) => {
      writeFileSync(path, bytes);
      try {
        const { buffers, values, warnings } = await load(path, { format });
        const all = [...[...buffers.values()].flat(), ...(values?.values() ?? [])] as { data?: Float64Array }[];
        const labels = [...buffers].map(([name, [first]]) => `${name} ${first?.offset} ${first?.rate} ${first?.unit}`);
        const isCut = warnings.some((text) => text.includes('is cut short'));
        const joined = (parts: typeof all) =>
          Buffer.concat(parts.map(({ data }) => bytesOf(data ?? new Float64Array(0))));
        const channels = new Map([...buffers].map(([name, parts]) => [name, joined(parts)]));
        return { labels, isCut, channels, samples: joined(all) };
      } catch (error) {
        if (!(error instanceof StrainflowError)) throw error;
        expect(error.message).toContain(join(folder, 'mutant'));
        return error;
      }
    };
  }

  test('with bytes changed, is read in bounded memory or refused', async () => {
    const [bytes, read] = [original(), reader()];
    const clean = (await read(bytes)) as { labels: string[]; samples: Buffer };
    let noticed = 0;
    const property = fc.asyncProperty(positions(bytes.length), patches, async (position, patch) => {
      const mutant = Buffer.from(bytes);
      mutant.set(patch.subarray(0, bytes.length - position), position);
      const found = await read(mutant);
      if (found instanceof Error) return void noticed++;
      if (found.isCut) noticed++;
      expect(found.samples.length).toBeLessThan(100 * bytes.length);
      if (checked === 'all') expect(found.labels).toEqual(clean.labels);
      // A length that reaches beyond the file cannot be told from a cut.
      const expected = found.isCut ? clean.samples.subarray(0, found.samples.length) : clean.samples;
      if (checked) expect(found.samples.equals(expected)).toBe(true);
    });
    await fc.assert(property, { seed: 970130, numRuns: RUNS, unbiased: true });
    expect(noticed).toBeGreaterThan(0);
  });

  test('cut short, is refused with the place, or gives its first samples', async () => {
    const [bytes, read] = [original(), reader()];
    const clean = (await read(bytes)) as { samples: Buffer; channels: Map<string, Buffer> };
    const property = fc.asyncProperty(positions(bytes.length), async (length) => {
      const found = await read(bytes.subarray(0, length + 1));
      if (found instanceof Error) expect(found.message).toMatch(/at (byte|line) \d+|holds no|has no sample rate/);
      else {
        // These formats cannot show a cut between two records.
        if (!found.isCut && !/^(miniseed|win|tdms)/.test(file)) expect(found.samples.equals(clean.samples)).toBe(true);
        for (const [name, samples] of found.channels) {
          expect(samples.equals(clean.channels.get(name)!.subarray(0, samples.length))).toBe(true);
        }
      }
    });
    await fc.assert(property, { seed: 970130, numRuns: RUNS / 2, unbiased: true });
  });
});
