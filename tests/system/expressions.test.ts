import { join } from 'node:path';
import { expect, it } from 'vitest';
import { expression, stateSegments, type Table, TimeSeries, TimeSeriesDict, write } from '../../src/index.js';
import { noise } from '../support/numbers.js';
import { describePeers, peerPython } from '../support/peers.js';
import { scratch } from '../support/scratch.js';

const start = 1_400_000_000;

describePeers('expressions', () => {
  it("give NumPy's values at mixed rates, and segments that GWpy reads", async () => {
    const [a, b] = [noise(256, 'a'), noise(16, 'b')];
    const data = new TimeSeriesDict([
      new TimeSeries(a, { name: 'A', rate: 256, start }),
      new TimeSeries(b, { name: 'B', rate: 16, start }),
    ]);
    // Each is NumPy too, once its braces are gone.
    const texts = [
      ...'abs sign floor ceil round sqrt exp log log2 log10 sin cos tan arcsin arccos arctan sinh cosh tanh'
        .split(' ')
        .map((name) => `np.${name}({A} - {B})`),
      ...'arctan2 hypot minimum maximum'.split(' ').map((name) => `np.${name}({A}, {B})`),
      '-{A} ** 2 / {B} + {A} % {B} * 3',
      'np.where(({A} > 0) & ~({B} > 0.5), np.clip({A}, 0.2, 1), np.pi)',
    ];
    const folder = scratch();
    await write(join(folder, 'on.txt'), data.apply(stateSegments({ when: '{A} > {B}' })) as Table);
    const { values, on } = peerPython(
      folder,
      `
from gwpy.segments import SegmentList
names = {"np": np, "A": np.array(given["a"]), "B": np.repeat(given["b"], 16)}
with np.errstate(all="ignore"):
    values = [eval(text.replace("{", "").replace("}", ""), names) for text in given["texts"]]
segments = SegmentList.read("on.txt")
inside = [${start} + at / 256 in segments for at in range(256)]
answer({
    "values": [[float(one) if np.isfinite(one) else None for one in row] for row in values],
    "on": [inside, (names["A"] > names["B"]).tolist()],
})
`,
      { a: [...a], b: [...b], texts },
    ) as { values: (number | null)[][]; on: boolean[][] };
    expect(on[0]).toEqual(on[1]);
    for (const [row, text] of texts.entries()) {
      const made = (data.apply(expression({ expression: text })) as TimeSeriesDict).get('expression')!.data;
      const isOff = (value: number | null, at: number) =>
        value === null
          ? !Number.isNaN(made[at])
          : !(Math.abs(made[at] - value) <= 1e-14 * Math.max(Math.abs(value), 1));
      expect([made.length, values[row].filter(isOff)], text).toEqual([256, []]);
    }
  });
});
