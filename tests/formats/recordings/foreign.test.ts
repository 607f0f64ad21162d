import { expect, test } from 'vitest';
import { detectFormat } from '../../../src/formats/registry.js';
import { fileOf } from '../../support/instruments.js';

test.each([
  ['U:\x01\0', 'a', 'SEG-2'],
  ['\xc3\x40\xf1\x40', 'a', 'SEG-Y'],
  [`EH${'\0'.repeat(22)}Trigger Time`, 'a', 'REFTEK 130'],
  [`K${'\x01'.repeat(15)}KMI`, 'a', 'Kinemetrics'],
  [`P\0\0\0${' '.repeat(80)}P`, 'a', 'SEISAN'],
  ['\x88\x04P\xc1', 'a.gcf', 'Güralp'],
])('a seismic file that is not read is refused by name: %#', (head, name, what) => {
  const path = fileOf(Buffer.from(head.padEnd(1024, '\0\x01\x02'), 'latin1'), name);
  expect(() => detectFormat(path)).toThrow(what);
});
