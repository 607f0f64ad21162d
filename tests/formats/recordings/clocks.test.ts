import { describe, expect, test } from 'vitest';
import { toUtc } from '../../../src/core/time/gps.js';
import { Ratio } from '../../../src/core/time/ratio.js';
import { fileOf, load, pack } from '../../support/instruments.js';
import { describeShared, shared } from '../../support/shared.js';

describe('a WAV file starts', () => {
  const chunk = (id: string, ...parts: (string | Buffer)[]) => {
    const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
    return Buffer.concat([Buffer.from(id), pack('UInt32', body.length), body, Buffer.alloc(body.length % 2)]);
  };
  const format = chunk('fmt ', pack('UInt16', 1, 1), pack('UInt32', 8, 16), pack('UInt16', 2, 16));
  const wave = (...notes: Buffer[]) =>
    fileOf(chunk('RIFF', 'WAVE', format, chunk('data', pack('Int16', 1, 2)), ...notes));
  const bext = (count: number) => chunk('bext', Buffer.alloc(320), '2024-03-0408:00:00', pack('BigInt64', count));
  const comment = (text: string) => chunk('LIST', 'INFO', chunk('ICMT', text));

  test.each([
    ['AudioMoth', comment('Recorded at 09:00:00 04/03/2024 (UTC+1) by AudioMoth 24'), '08:00:00'],
    ['AudioMoth, to the west', comment('Recorded at 04:30:00 04/03/2024 (UTC-3:30) by AudioMoth 24'), '08:00:00'],
    ['GUANO', chunk('guan', 'GUANO|Version: 1.0\nTimestamp: 2024-03-04T03:00:00.25-05:00\n'), '08:00:00.25'],
  ])('as %s says', async (_, notes, time) => {
    const { series, warnings } = await load(wave(notes));
    expect([toUtc(series().start), ...warnings]).toEqual([`2024-03-04T${time}Z`]);
  });

  test("as bext says, in the user's zone, and to the sample if its count is the clock's", async () => {
    const guessed = await load(wave(bext(8 * 8 * 3600 + 4)));
    expect(toUtc(guessed.series().start)).toBe('2024-03-04T08:00:00.5Z');
    expect(guessed.warnings).toEqual([expect.stringContaining('--time-zone')]);
    expect(toUtc((await load(wave(bext(0)), { timeZone: 'JST' })).series().start)).toBe('2024-03-03T23:00:00Z');
  });

  test('at GPS 0 if nothing says, with a warning unless the epoch is given', async () => {
    expect((await load(wave())).warnings).toEqual([expect.stringMatching(/from GPS 0.*--epoch/)]);
    expect((await load(wave(), { epoch: Ratio.of(5) })).warnings).toEqual([]);
  });
});

describeShared('clocks that do not keep to the rate', () => {
  test.each(['fast', 'slow'])('a %s one loses no sample, and its drift is told', async (kind) => {
    const { series, warnings } = await load(shared(`cases/files/clock-${kind}.mseed`));
    expect([series().length, series().gaps.length]).toEqual([10000, 0]);
    expect(warnings).toEqual([expect.stringMatching(/drift .* 0\.2 s \(19\.8 samples\).*overlaps: 0\..*gaps: 0\./)]);
  });

  test('two bursts of TDMS keep their times', async () => {
    const { buffers } = await load(shared('cases/files/two-bursts.tdms'));
    const [first, second] = buffers.get('G/A')!;
    const times = [first.end, second.offset, second.end].map((time) => time.minus(first.offset).toNumber());
    expect(times).toEqual([1, 60, 61]);
  });

  test('a new step in TDMS makes a second channel', async () => {
    const { names, series, warnings } = await load(shared('cases/files/new-step.tdms'));
    expect(names.map((name) => `${name} ${series(name).rate}`)).toEqual(['G/A 1000', 'G/A#2 10']);
    expect(series('G/A#2').start).toEqual(series('G/A').end);
    expect(warnings).toEqual([expect.stringContaining('changes from 1000 to 10 Hz')]);
  });
});
