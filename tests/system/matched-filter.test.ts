// The matched filter on GW150914, against the formula in NumPy on the whole record.
import { join } from 'node:path';
import { expect, it } from 'vitest';
import * as sf from '../../src/index.js';
import { describePeers, peerPython } from '../support/peers.js';
import { scratch } from '../support/scratch.js';
import { GW150914, shared } from '../support/shared.js';

const TEMPLATE = shared('data/templates/GW150914_4_template.hdf5');
const FILES = Object.entries(GW150914);

const SCRIPT = `
import h5py
from scipy import signal
plus, cross = h5py.File(given['template'])['template'][:].astype(float)
window = signal.windows.tukey(len(plus), 1 / 8)
f = np.fft.rfftfreq(len(plus), 1 / 4096)
h = np.fft.rfft(plus * window) / 4096
found = {}
for site, path in given['files']:
    strain = h5py.File(path)['strain/Strain'][:]
    # The usual spectrum of this record, and the one that the filter estimates by default.
    for name, seconds, average in ('mean', 4, 'mean'), ('median', 2, 'median'):
        grid, psd = signal.welch(strain, 4096, nperseg=seconds * 4096, average=average)
        np.savetxt(f'{site}-{name}.txt', np.c_[grid, psd ** 0.5])
        weight = (f >= 20) / np.interp(f, grid, psd)
        z = 4 * np.fft.ifft(np.fft.rfft(strain * window) / 4096 * h.conj() * weight, len(strain)) * 4096
        sigma = np.sqrt(4 * np.sum(abs(h) ** 2 * weight) / 32)
        snr = np.roll(abs(z) / sigma, np.argmax(np.hypot(plus, cross)))
        found[f'{site}-{name}'] = dict(snr=snr.max(), at=int(snr.argmax()), series=snr[49152:81920:64])
answer(found)
`;

async function searched(path: string, options: object) {
  const pipeline = new sf.Pipeline();
  const filter = sf.matchedFilter({ template: TEMPLATE, ...options });
  const sink = pipeline.from(sf.file({ path })).pipe(filter).to(sf.collect());
  await pipeline.run();
  const [snr] = sink.dict().values();
  return { snr, rows: sink.value(sf.Table).rows() as Record<string, number>[] };
}

describePeers('matchedFilter', () => {
  it("finds GW150914 with NumPy's SNR", async () => {
    const folder = scratch();
    const numpy = peerPython(folder, SCRIPT, { template: TEMPLATE, files: FILES });
    for (const [site, path] of FILES) {
      const given = (name: string) => ({ asd: join(folder, `${site}-${name}.txt`), highpass: 20, fduration: 8 });
      // A filter of finite length smooths a spectrum, and the more so the finer its bins are beside that length.
      const cases = [
        ['median', given('median'), 0.01],
        ['mean', given('mean'), 0.02],
        ['median', {}, 0.03],
      ] as const;
      for (const [name, options, tolerance] of cases) {
        const expected = numpy[`${site}-${name}`];
        const { snr, rows } = await searched(path, options);
        expect(rows).toHaveLength(1);
        expect(Math.abs(rows[0].snr / expected.snr - 1)).toBeLessThan(tolerance);
        expect(Math.abs((rows[0].time - 1126259446) * 4096 - expected.at)).toBeLessThan(1.5);
        expect(rows[0].chi_squared).toBeLessThan(2);
        const errors = expected.series.map((value: number, at: number) => Math.abs(snr.data[49152 + 64 * at] - value));
        if ('asd' in options) expect(Math.max(...errors)).toBeLessThan(0.3);
      }
    }
  });
});
