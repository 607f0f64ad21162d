import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readSegments, type SegmentList, StrainflowError, writeSegments } from '../../src/index.js';
import { scratch } from '../support/scratch.js';
import { describeShared, shared } from '../support/shared.js';

const spans = (list: SegmentList) => list.segments.map(({ start, end }) => `${start} ${end}`);

function read(content: string | Buffer, options = {}) {
  const path = join(scratch(), 'segments');
  writeFileSync(path, content);
  return readSegments(path, options);
}

describeShared('real files', () => {
  const xml = shared('data/segments/X1-GWPY_TEST_SEGMENTS-0-10.xml.gz');

  it('reads segwizard', async () => {
    const real = (name: string) => readSegments(shared(`data/segments/${name}`));
    expect(spans(await real('X1-GWPY_TEST_SEGMENTS-0-10.txt'))).toEqual(['1 2', '3 4', '5 7']);
    expect(spans(await real('JW1-V1segments-cat1.txt'))[0]).toBe('870177827 870178075');
    // The file's own header states this coverage.
    expect((await real('S5-V1segments-cat1.txt')).duration.toNumber()).toBe(9305631);
  });

  it('reads a GWOSC timeline', async () => {
    expect(spans(await readSegments(shared('data/gwosc-json/timeline-segments.json')))).toEqual([
      '1186740100 1186743500',
    ]);
  });

  it('reads the flag of a LIGO_LW file that it is told', async () => {
    expect(spans(await readSegments(xml, { flag: 'X1:GWPY-TEST_SEGMENTS:1' }))).toEqual(['1 2', '3 4', '5 7']);
    expect(spans(await readSegments(xml, { flag: 'X1:GWPY-TEST_SEGMENTS' }))).toHaveLength(5);
    await expect(readSegments(xml)).rejects.toThrow(/several flags: X1:GWPY-TEST_SEGMENTS:1, .*:2/);
    await expect(readSegments(xml, { flag: 'X1:GWPY-TEST_SEGMENTS:3' })).rejects.toThrow(/Did you mean/);
  });

  it('reads a damaged file, or refuses it with its name', async () => {
    const files = [
      readFileSync(xml),
      gunzipSync(readFileSync(xml)),
      Buffer.from('0 1 2 1\n1 3 4 1\n'),
      Buffer.from('[[1,2.5]]'),
    ];
    const property = fc.asyncProperty(fc.constantFrom(...files), fc.nat(), fc.nat(256), async (file, at, byte) => {
      const damaged =
        byte === 256
          ? file.subarray(0, at % file.length)
          : Buffer.from(file).fill(byte, at % file.length, (at % file.length) + 1);
      await read(damaged, { flag: 'X1:GWPY-TEST_SEGMENTS:1' }).catch((error) => {
        expect(error).toBeInstanceOf(StrainflowError);
        expect(error.message).toMatch(/segments(: | is damaged)/);
      });
    });
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

it.each([
  '1126259462.413000001 1126259470\n',
  '1126259462.413000001 1126259470 7.587\n',
  '7 1126259462.413000001 1126259470\n',
  '7 1126259462.413000001 1126259470 7.587 SCIENCE\n',
  '1126259462.413000001,1126259470\r\n,\r\n',
  '1126259462,413000001 1126259470\n',
  'Locks of week 3\nStop;Start\n1126259470;1126259462,413000001\n',
  'start,duration\n1126259462.413000001,7.586999999\n',
  '2015-09-14 09:50:45.413000001  2015-09-14 09:50:53\n',
  'name,start,end\nlock,"Sep 14, 2015 09:50:45.413000001",2015-09-14T09:50:53Z\n',
  '{"id": "1.5", "active": [[1126259462.413000001, 1126259470]]}',
  '[{"start": 1126259462.413000001, "stop": 1126259470}]',
])('reads %j digit for digit', async (text) => {
  expect(spans(await read(text))).toEqual(['1126259462.413000001 1126259470']);
});

it.each([
  ['10 20\n40 30\n', /line 2: GPS 40 to 30 ends before it starts/],
  ['0 10 20 10\n1 30 40 11\n', /line 2: .* lasts 10 s, but its duration is given as 11/],
  ['10 20\n30\n', /line 2: The row has too few columns/],
  ['1O 20\n30 40\n', /line 1: '1O' is not a time/],
  ['start,end\n#DIV/0!,1126259470\n1,2\n', /line 2: '#DIV\/0!' is not a time/],
  ['start,end,duration\n,20,30\n', /line 2: '' is not a time/],
  ['H1:STRAIN\n', /holds no segments/],
  ['{"events": {}}', /holds no segments/],
  ['<LIGO_LW><Table Name="sngl_burst:table"/></LIGO_LW>', /no segment table.*sngl_burst/],
])('refuses %j', (text, message) => expect(read(text)).rejects.toThrow(message));

it('keeps times finer than a nanosecond, as it writes them now and as the first release did', async () => {
  const path = join(scratch(), 'fine.txt');
  const expected = ['1126259462.000244140625 1126259463.00030517578125'];
  writeSegments(path, [['1126259462.000244140625', '1126259463.00030517578125']]);
  expect(spans(await readSegments(path))).toEqual(expected);
  writeFileSync(
    path,
    '# seg\tstart\tstop\tduration\n0\t1126259462.000244140625\t1126259463.00030517578125\t1.00006103515625\n',
  );
  expect(spans(await readSegments(path))).toEqual(expected);
});

it.each(['kept.txt', 'kept.json'])('reads back %s as written', async (name) => {
  const path = join(scratch(), name);
  writeSegments(path, [
    ['1126259462.413000001', 1126259470],
    [0, '1/3'],
  ]);
  expect(spans(await readSegments(path))).toEqual(['0 0.333333333', '1126259462.413000001 1126259470']);
  writeSegments(path, []);
  expect(spans(await readSegments(path))).toEqual([]);
});
