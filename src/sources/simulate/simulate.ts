import { z } from 'zod';
import { defineSource } from '../../core/element/define.js';
import { gpsTime, seconds } from '../../core/element/options.js';
import { toGps } from '../../core/time/gps.js';
import { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import type { Gap } from '../../series/series.js';
import { generatedReader } from '../generated.js';
import { paced, pacedOptions } from '../live/paced.js';
import { detectorChannels } from './detector.js';
import { CYCLE, OUTAGE } from './planted.js';

const wholeRate = z.int().min(16).max(65536);

function outages({ start, end }: Segment): Gap[] {
  const gaps: Gap[] = [];
  for (let cycle = start.over(CYCLE).floor(); Ratio.of(cycle * CYCLE).isBelow(end); cycle++) {
    const [from, to] = OUTAGE.gap.map((time) => Ratio.of(cycle * CYCLE + time));
    gaps.push({ start: from, end: to, reason: 'simulated dropout' });
  }
  return gaps;
}

/** A seeded detector: strain, a state vector and auxiliary channels, a few of which couple into the strain. */
export const simulate = defineSource({
  type: 'simulate',
  isRepeatable: true,
  summary: 'A seeded detector: strain, a state vector and auxiliary channels, a few of which couple into the strain.',
  details:
    "`X1:STRAIN` has Advanced LIGO's design noise. Planted in it are 14–24 Hz from `X1:ASC-MIRROR_PITCH`, 80–100 Hz from " +
    '`X1:PEM-TABLE_ACC` (which `X1:PEM-TABLE_MIC` also hears), 300–360 Hz from `X1:IMC-BEAM_JITTER`, and lines at 60, 120 ' +
    'and 180 Hz from `X1:PEM-MAINS_VOLTAGE`. `X1:SUS-DEAD_SENSOR` is flat, and the rest are white noise. Events repeat ' +
    'every 256 s of GPS time: a chirp at 41 s, glitches at 21.3, 70.6 and 171.2 s, and a gap from 100 to 104 s. In ' +
    '`X1:STATE`, bit 0 is good data and bit 1 is observing, which is off from 98 to 108 s.',
  options: z.strictObject({
    seed: z.int().default(0).describe('A sample depends only on this, its channel and its time.'),
    start: gpsTime('When it starts. Default: GPS 1400000000, or now if it has no end.').optional(),
    duration: seconds('How long it lasts. Default: 128, or for ever if it is paced.').optional(),
    auxChannels: z.int().min(0).max(1_000_000).default(16).describe('How many auxiliary channels.'),
    rate: wholeRate.default(4096).describe('Of the strain, in hertz.'),
    auxRates: z
      .array(wholeRate)
      .min(1)
      .default([256, 512, 1024, 2048])
      .describe('The rates that the plain channels take in turn.'),
    couplings: z.boolean().default(true).describe('False leaves the planted bands and lines out of the strain.'),
    chirp: z.boolean().default(true).describe('False leaves the chirp out.'),
    glitches: z.boolean().default(true).describe('False leaves the glitches out.'),
    gap: z.boolean().default(true).describe('False leaves the gap out.'),
    bufferDuration: seconds('Length of each frame.').prefault(1),
    ...pacedOptions,
  }),
  example: { seed: 1, duration: 64, auxChannels: 20 },
  open(options, context) {
    const duration = options.duration ?? (options.pace ? undefined : Ratio.of(128));
    const start = options.start ?? toGps(duration ? 1400000000 : 'now');
    const gapsIn = options.gap ? outages : undefined;
    return paced(generatedReader(detectorChannels(options), { ...options, start, duration }, gapsIn), options, context);
  },
});
