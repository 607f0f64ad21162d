import { z } from 'zod';
import { defineSource } from '../../core/element/define.js';
import { choice, choices, gpsTime, seconds } from '../../core/element/options.js';
import { isGiven } from '../../core/element/parse-options.js';
import { eachUnused, unusedOptions } from '../../core/element/unused.js';
import { UsageError } from '../../core/errors.js';
import { toGps } from '../../core/time/gps.js';
import { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import type { Gap } from '../../series/series.js';
import { generatedReader } from '../generated.js';
import { paced, pacedOptions } from '../live/paced.js';
import { detectorChannels } from './detector.js';
import { CYCLE, OUTAGE, START } from './planted.js';
import { CAUSES, SITE, type SiteOptions } from './site/plan.js';
import { siteChannels } from './site/site.js';
import { siteTruth, truthLines } from './site/truth.js';

const wholeRate = z.int().min(16).max(65536);

function outages({ start, end }: Segment): Gap[] {
  const gaps: Gap[] = [];
  for (let cycle = start.over(CYCLE).floor(); Ratio.of(cycle * CYCLE).isBelow(end); cycle++) {
    const [from, to] = OUTAGE.gap.map((time) => Ratio.of(cycle * CYCLE + time));
    gaps.push({ start: from, end: to, reason: 'simulated dropout' });
  }
  return gaps;
}

const schema = z.strictObject({
  scenario: choice(
    ['linear', 'site'],
    '`linear` has fixed, linear couplings. `site` has a cause of each kind.',
  ).prefault('linear'),
  planted: choices([...CAUSES, 'none'], "The causes in a site's strain. Default: all.").optional(),
  seed: z.int().default(0).describe('A sample depends only on this, its channel and its time.'),
  start: gpsTime('When it starts. Default: GPS 1400000000, or now if it has no end.').optional(),
  duration: seconds('How long it lasts. Default: 128 (600 for a site), or for ever if it is paced.').optional(),
  auxChannels: z
    .int()
    .min(0)
    .max(1_000_000)
    .default(16)
    .describe('How many auxiliary channels. A site has 48 by default.'),
  rate: wholeRate.default(4096).describe("Of the strain, in hertz. A site's is 2048 by default, and no less."),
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
});

type Parsed = z.output<typeof schema>;

function idleOptions({ scenario }: Parsed): Record<string, string> {
  if (scenario === 'linear') return { planted: 'without scenario: site' };
  return eachUnused(['couplings', 'chirp', 'glitches', 'gap'], 'on a site, which takes planted');
}

function siteOptions(given: Parsed): SiteOptions {
  const rate = isGiven(given, 'rate') ? given.rate : SITE.rate;
  if (rate < SITE.rate) {
    throw new UsageError(`A site's causes reach 800 Hz, so its rate must be ${SITE.rate} or more, not ${rate}.`);
  }
  const auxChannels = isGiven(given, 'auxChannels') ? given.auxChannels : SITE.auxChannels;
  return { seed: given.seed, planted: given.planted ?? CAUSES, rate, auxChannels, auxRates: given.auxRates };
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
    '`X1:STATE`, bit 0 is good data and bit 1 is observing, which is off from 98 to 108 s. ' +
    'With `scenario: site`, `X1:STRAIN` has a cause of each kind instead, among innocent channels that look alike. The ' +
    "seed draws their frequencies, strengths and names, and the run's summary says what they are. Lock is lost once " +
    'every 4000 s of GPS time, and `X1:GRD-LOCK_STATE_N` is 600 while it holds.',
  options: schema,
  example: { seed: 1, duration: 64, auxChannels: 20 },
  open(options, context) {
    for (const warning of unusedOptions(schema.shape, options, idleOptions(options))) context.warn(warning);
    const site = options.scenario === 'site' ? siteOptions(options) : undefined;
    const duration = options.duration ?? (options.pace ? undefined : Ratio.of(site ? SITE.duration : 128));
    const start = options.start ?? toGps(duration ? START : 'now');
    if (site)
      context.found(truthLines(siteTruth({ ...site, start: start.toNumber(), duration: duration?.toNumber() })));
    const channels = site ? siteChannels(site) : detectorChannels(options);
    const gapsIn = options.gap && !site ? outages : undefined;
    return paced(generatedReader(channels, { ...options, start, duration }, gapsIn), options, context);
  },
});
