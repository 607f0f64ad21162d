import { mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadSpec, parseSpec, type Spec, UsageError } from '../../src/index.js';
import { scratch } from '../support/scratch.js';

const optionsOf = ({ pipeline }: Spec, name: string) =>
  pipeline.nodes.find((node) => node.name === name)!.element.options;
function faults(text: string, set = {}) {
  try {
    parseSpec(text, { file: 's.yaml', set });
  } catch (error) {
    expect(error).toBeInstanceOf(UsageError);
    return (error as Error).message.split('\n');
  }
  return [];
}

const SPEC = `version: 1
params:
  data: strain.hdf5
  low: 30
elements:
  strain: { type: file, path: "\${data}", start: 1126259640.413456789 }
  band:   { type: bandpass, low: "\${low}", high: 0.3 kHz }
  save:   { type: write, path: band.h5 }
  noise:  { type: asd, from: strain, fft_length: 1 min }
  figure: { type: plot, outputDir: plots }
`;

describe('a spec', () => {
  it('is wired by order and by name, with exact times and units', () => {
    const spec = parseSpec(SPEC);
    expect(spec.pipeline.nodes.map(({ name, inputs }) => `${inputs}>${name}`)).toEqual([
      '>strain',
      'strain>band',
      'band>save',
      'strain>noise',
      'noise>figure',
    ]);
    expect(String(optionsOf(spec, 'strain').start)).toBe('1126259640.413456789');
    expect(optionsOf(spec, 'band')).toMatchObject({ low: 30, high: 300 });
    expect(String(optionsOf(spec, 'noise').fftLength)).toBe('60');
  });

  it('takes input paths from its own folder, or from the working one when they are set', () => {
    const file = join('elsewhere', 'spec.yaml');
    expect(optionsOf(parseSpec(SPEC, { file }), 'strain').path).toEqual([resolve('elsewhere/strain.hdf5')]);
    const set = { data: '[a.h5, "b c.h5"]', LOW: '40' };
    expect(optionsOf(parseSpec(SPEC, { file, set }), 'strain').path).toEqual([resolve('a.h5'), resolve('b c.h5')]);
    expect(optionsOf(parseSpec(SPEC, { file, set }), 'band').low).toBe(40);
  });

  it('reads the same however and wherever it was saved', () => {
    const folder = scratch();
    const { fingerprint } = parseSpec(SPEC);
    const forms = [
      Buffer.from(`\ufeff${SPEC.replaceAll('\n', '\r\n')}`),
      Buffer.from(`\ufeff${SPEC}`, 'utf16le'),
      Buffer.from(`# réglage\n${SPEC}`, 'latin1'),
      Buffer.from(SPEC.replaceAll('  ', '\u00a0 ').replace(/"(.*?)"/g, '“$1”')),
      Buffer.from(
        `---\n${SPEC.replace('elements', 'Elements').replace('type: asd', 'Type: ASD').replace('fft_length', 'FFTLength')}\n\n`,
      ),
    ];
    for (const bytes of forms) {
      writeFileSync(join(folder, 'x.yaml'), bytes);
      expect(loadSpec(join(folder, 'x.yaml')).fingerprint).toBe(fingerprint);
    }
  });

  it.each(['20,500', '(20, 500)', '20-500', '20 Hz, 0.5 kHz', '20 500'])('takes %s for a pair', (text) => {
    const spec = parseSpec(`elements:\n  s: { type: signal }\n  q:\n    type: qtransform\n    frange: ${text}`);
    expect(optionsOf(spec, 'q').frange).toEqual([20, 500]);
  });

  it('may share options through anchors', () => {
    const spec = parseSpec(
      'elements:\n  s: { type: signal }\n  a: &a { type: asd, from: s, fftLength: 8 }\n  b: { <<: *a, method: mean }',
    );
    expect([String(optionsOf(spec, 'b').fftLength), optionsOf(spec, 'b').method]).toEqual(['8', 'mean']);
  });
});

describe('its faults', () => {
  it('come all at once, each with file, line, column and a remedy', () => {
    const lines = faults(`elements:
  source: { type: simulate, sed: 3 }
  band: { type: bandpas }
  low: { type: lowpass, from: sourc, cutoff: fast }
  noise: { type: asd, from: source }
  high: { type: highpass, cutoff: 3 }
  a: { type: gain, from: b }
  b: { type: gain, from: a }
  c: { type: notch, from: source }
  d: { type: rms, stride: "\${strid}" }
`);
    const expected = [
      /^s\.yaml:2:29: source: Unknown option 'sed'\. Did you mean 'seed'\?/,
      /^s\.yaml:3:17: band: Unknown type 'bandpas'\. Did you mean 'bandpass'\?/,
      /^s\.yaml:4:31: low: There is no element 'sourc'\. Did you mean 'source'\?/,
      /^s\.yaml:4:46: low: Bad value for 'cutoff'\. 'fast' is not a value such as 30/,
      /^s\.yaml:6:3: high: highpass takes timeseries, but its input is spectrum/,
      /^s\.yaml:8:26: b: .* cycle: a → b → a/,
      /^s\.yaml:9:3: c: The option 'frequency' is missing/,
      /^s\.yaml:10:27: Unknown param 'strid'/,
    ];
    expect(lines).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
  });

  it.each([
    ['a tab', 'elements:\n\ta: { type: signal }', /2:1: A tab/],
    ['no space after a colon', 'elements:\n  a: { type: signal, rate:16 }', /2:22: a: Write 'rate: 16'/],
    ['a bare param in braces', 'params: { r: 1 }\nelements:\n  a: { type: signal, rate: ${r} }', /must be in quotes/],
    ['a repeated name', 'elements:\n  a: { type: signal }\n  a: { type: asd }', /3:3: This key repeats/],
    ['a bare glob', 'elements:\n  a:\n    type: file\n    path: *.gwf', /put it in quotes/],
    ['a decimal comma', 'elements:\n  a:\n    type: signal\n    duration: 0,5', /Use a decimal point/],
    ['a list without brackets', 'elements:\n  a: { type: signal, channels: H1:A, L1:A }', /comma before 'L1:A' ends/],
    ['a decimal comma in braces', 'elements:\n  a: { type: signal, duration: 0,5 }', /decimals with a point/],
    ['a missing comma', 'elements:\n  a: { type: signal rate: 16 }', /a comma must stand between/],
    ['a missing brace', 'elements:\n  a: { type: signal\n  b: { type: asd }', /is not closed/],
    ['an element not indented', 'elements:\n  a: { type: signal }\nb: { type: asd }', /3:1: .* indent it under/],
    [
      'an element indented too far',
      'elements:\n  a:\n    type: signal\n    b:\n      type: asd',
      /indent it as the others/,
    ],
    ['a line indented too little', 'elements:\n  a:\n    type: signal\n   rate: 16', /4:1: The indentation is off/],
    ['elements as a list', 'elements:\n  - type: signal', /with no dashes/],
    ['two documents', 'elements:\n  a: { type: signal }\n---\nelements:', /3:1: A spec is one YAML document/],
    ['a param that is not declared', 'elements:\n  a: { type: file, path: "${HOME}/a" }', /Declare it under 'params:'/],
    ['a later version', 'version: 2\nelements:\n  a: { type: signal }', /version 1/],
    ['nothing', '', /needs an 'elements' section/],
    [
      'a sink as an input',
      'elements:\n  a: { type: signal }\n  b: { type: plot }\n  c: { type: asd, from: b }',
      /'b' is a sink/,
    ],
  ])('name %s', (_, text, pattern) => expect(faults(text).join('\n')).toMatch(pattern));

  it('include a --set of no param, and a file that is no spec', () => {
    expect(faults(SPEC, { dat: 'x' })).toEqual(["--set dat: the spec has no such param. Did you mean 'data'?"]);
    const folder = scratch();
    mkdirSync(join(folder, 'demo'));
    writeFileSync(join(folder, 'big.yaml'), '#'.repeat(2 ** 22 + 1));
    expect(() => loadSpec(join(folder, 'big.yaml'))).toThrow(/too large for a spec/);
    writeFileSync(
      join(folder, 'cyrillic.yaml'),
      Buffer.from('elements:\n  a: { type: signal, name: \xd2\xe8 }', 'latin1'),
    );
    expect(() => loadSpec(join(folder, 'cyrillic.yaml'))).toThrow(/:2:28: .* Save the file as UTF-8/);
    expect(() => loadSpec('dmo')).toThrow(/Did you mean 'demo'/);
  });
});
