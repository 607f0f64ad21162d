import { type Command, Option } from 'commander';
import { z } from 'zod';
import { hertz, interval } from '../../core/element/options.js';
import { parseOptions } from '../../core/element/parse-options.js';
import { noEffect } from '../../core/element/unused.js';
import { located, messageOf, StrainflowError } from '../../core/errors.js';
import { Pipeline } from '../../core/run/pipeline.js';
import { rounded } from '../../core/text.js';
import { collect } from '../../sinks/collect.js';
import {
  BURST_BAND,
  burstRange,
  inspiralRange,
  rangeSettings,
  sensemonRange,
} from '../../transforms/range/measures.js';
import { lowFrequencyWarnings, psdUnlessSpectra, strainSpectra } from '../../transforms/range/strain-spectra.js';
import { execute } from '../execute.js';
import { sourceOf, takingNames, tellSource, withFetchFlags } from '../fetching.js';
import { number, pair, passingFlags } from '../flags.js';
import { type ReadFlags, type SpanFlags, splitFlags, withReadFlags, withSpanFlags } from '../reading.js';
import { print, printJson, warn } from '../terminal.js';

/** The flags that are not named here are the settings of a range. */
interface Flags extends ReadFlags, SpanFlags {
  fftLength: string;
  burstBand?: string[];
  overlap?: string;
  method?: 'median' | 'mean';
  fmin?: string;
  fmax?: string;
  spectrum?: 'asd' | 'psd';
  json?: boolean;
}

const FFT_LENGTH = '4';
const burstOptions = z.strictObject({ burstBand: interval(hertz('', { allow: 'zero' }), '').optional() });
const MEASURES = { sensemon: sensemonRange, burst: burstRange, inspiral: inspiralRange };

async function range(path: string[], flags: Flags): Promise<void> {
  const [reading, { start, end, fftLength, overlap, method, spectrum, json, burstBand, ...given }] = splitFlags(flags);
  const settings = rangeSettings(given);
  const { burstBand: [fmin, fmax] = BURST_BAND } = parseOptions('range', burstOptions, { burstBand });
  // A burst's range is an average over its band, so another band gives another measure.
  const burstSettings = { ...settings, fmin, fmax };
  if (!burstBand && ((settings.fmin ?? 0) > fmin || (settings.fmax ?? Infinity) < fmax))
    warn(`The burst range is for ${fmin} to ${fmax} Hz, whatever --fmin and --fmax are. --burst-band moves it.`);
  let estimated = false;
  const pipeline = new Pipeline();
  const collected = pipeline
    .from(sourceOf(path, { ...(spectrum && path.length > 0 && { axis: 'frequency' }), ...reading, start, end }))
    .pipe(psdUnlessSpectra({ fftLength, overlap, method }, () => (estimated = true)))
    .to(collect());
  tellSource(await execute((options) => pipeline.run(options), { hasSummary: false }));

  const idle = estimated
    ? { '--spectrum': spectrum }
    : { '--fft-length': fftLength === FFT_LENGTH ? undefined : fftLength, '--overlap': overlap, '--method': method };
  for (const [flag, value] of Object.entries(idle))
    if (value !== undefined) warn(noEffect(flag, estimated ? 'on a time series' : 'on a curve'));

  const results = strainSpectra(collected.records, { kind: spectrum, estimated }, warn).map((psd) => {
    // A measure whose band lies outside the data fails on its own, and the others are still given.
    const failures: [string, unknown][] = [];
    const distances = Object.entries(MEASURES).map(([name, measure]): [string, number | null] => {
      try {
        return [name, measure(psd, name === 'burst' ? burstSettings : settings)];
      } catch (error) {
        if (!(error instanceof StrainflowError)) throw error;
        failures.push([name, error]);
        return [name, null];
      }
    });
    if (failures.length === distances.length) throw located(psd.name, failures[0][1]);
    for (const [name, error] of failures) warn(`${psd.name} has no ${name} range. ${messageOf(error)}`);
    if (distances.every(([, distance]) => !distance || distance < 1e-6))
      warn(`${psd.name} is far too loud to be strain.`);
    else if (given.fmin === undefined) lowFrequencyWarnings(psd).forEach(warn);
    return { channel: psd.name, distances };
  });
  const objects = results.map(({ channel, distances }) => ({ channel, ...Object.fromEntries(distances) }));
  if (json) return printJson(objects.length > 1 ? objects : objects[0]);
  const line = ([name, distance]: [string, number | null]): string =>
    `  ${name.padEnd(9)}${distance === null ? 'none' : `${rounded(distance, 4)} Mpc`}`;
  print(results.flatMap(({ channel, distances }) => [channel, ...distances.map(line)]));
}

export function define(command: Command): void {
  withSpanFlags(command)
    .argument('[files...]', 'strain, or an ASD or PSD curve; or the name of a strain channel')
    .option('--fft-length <seconds>', 'length of each segment', FFT_LENGTH)
    .option('--overlap <seconds>', 'by how much segments overlap (default: half)')
    .option('--method <name>', 'how segments are averaged: median (the default) or mean')
    .option('--fmin <hertz>', "where a binary's band starts (default: the first bin)")
    .option('--fmax <hertz>', "where a binary's band ends (default: the signal's end)")
    .option('--burst-band <low,high>', 'the band of the burst range, in hertz (default: 100,500)', pair)
    .option('--mass1 <suns>', 'the first body of the binary (default: 1.4)', number)
    .option('--mass2 <suns>', 'the second body of the binary (default: 1.4)', number)
    .option('--energy <suns>', 'what a burst radiates (default: 0.01)', number)
    .option('--snr <number>', 'the signal-to-noise ratio that counts as seen (default: 8)', number)
    .option('--horizon', 'gives the distance to the best placed binary, in place of the average')
    .addOption(new Option('--spectrum <kind>', 'what a curve is, if it does not say').choices(['asd', 'psd']))
    .option('--json', 'prints an object with sensemon, burst and inspiral; for several channels, a list of them')
    .action(passingFlags(takingNames(range)));
  withFetchFlags(withReadFlags(command));
}
