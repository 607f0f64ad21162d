import type { Format } from '../format.js';
import { binaryOpener } from '../support/content.js';
import { frameContent } from './read.js';
import { SIGNATURE } from './structures.js';
import { saveFrames } from './write.js';

export const gwf: Format = {
  name: 'gwf',
  title: 'GWF frames',
  extensions: ['.gwf'],
  detect: (head) => head.toString('latin1', 0, SIGNATURE.length) === SIGNATURE,
  open: binaryOpener(frameContent),
  holds: ['timeseries', 'complex'],
  save: saveFrames,
};
