// The options of a Monte Carlo study, and the settings that follow from them.
import { z } from 'zod';
import { choice, converted } from '../core/element/options.js';
import { parseOptions } from '../core/element/parse-options.js';
import { StrainflowError } from '../core/errors.js';
import { rounded } from '../core/text.js';
import { extremes } from '../dsp/statistics.js';
import { harmonicIndex, skyMap } from './sky.js';

/** c₀₀ of a sky whose power adds up to 1. */
export const MONOPOLE = 1 / Math.sqrt(4 * Math.PI);

// Each coefficient is the largest that leaves the power nowhere negative.
const SHAPES = {
  dipole: [[1, 0, MONOPOLE / Math.sqrt(3)]],
  quadrupole: [[2, 0, 1 / Math.sqrt(5 * Math.PI)]],
  none: [],
} as const;

const CASES = {
  Inject_Low4_Recon_High: { injection: '0-2', reconstruction: '3-14' },
  Inject_Low4_Recon_Mid: { injection: '0-3', reconstruction: '5-9' },
  Inject_Low4_Recon_All: { injection: '0-3', reconstruction: '0-14' },
  Inject_Mid_Recon_Edges: { injection: '5-9', reconstruction: '0-4, 10-14' },
} as const;
const CASE_NAMES = Object.keys(CASES) as (keyof typeof CASES)[];

const MAX_BINS = 1000;
const MAX_GIB = 4;

/** Everything that decides a study's numbers. It is plain data. */
export interface PtaStudy {
  /** A named case, or `Custom`. */
  readonly name: string;
  /** The kernel from frequencies to bins. */
  readonly window: 'baseline' | 'corrected';
  /** The number of pulsars. */
  readonly pulsars: number;
  /** The seed of the pulsars' positions and of the realisations. */
  readonly seed: number;
  /** The span of the observations, in Julian years. */
  readonly years: number;
  /** Bin i, counted from 0, is at the frequency (i + 1) / span. */
  readonly bins: number;
  /** The HEALPix resolution: the sky has 12·nside² pixels. */
  readonly nside: number;
  /** The highest degree that is fitted. */
  readonly lmax: number;
  /** The anisotropic bins, counted from 0. */
  readonly injectionBins: readonly number[];
  /** The bins that are fitted, counted from 0. */
  readonly reconstructionBins: readonly number[];
  /** The sky in the injection bins: a coefficient for each harmonic up to `lmax`. */
  readonly injected: Float64Array;
}

type BinsLike = string | number | readonly (string | number)[];

function parseBins(value: BinsLike): number[] {
  const parts = String(value)
    .replace(/\s*(?:[-–]|\.\.)\s*/g, '-')
    .match(/[^\s,;]+/g) ?? [''];
  const bins = parts.flatMap((part) => {
    const [first, last] = (/^(\d+)(?:-(\d+))?$/.exec(part) ?? []).slice(1).map(Number);
    const count = (Number.isNaN(last) ? first : last) - first + 1;
    if (count >= 1 && count <= MAX_BINS) return Array.from({ length: count }, (_, step) => first + step);
    throw new StrainflowError(`'${part}' is no bin or rising range of bins. Count from 0, as in 0-4, 10-14.`);
  });
  return [...new Set(bins)].sort((a, b) => a - b);
}

/** Rising bins as ranges, such as `0-4, 10-14`. */
export function describeBins(bins: readonly number[]): string {
  const ends = bins.filter((bin, at) => bins[at + 1] !== bin + 1);
  const starts = bins.filter((bin, at) => bins[at - 1] !== bin - 1);
  return starts.map((start, at) => (start === ends[at] ? start : `${start}-${ends[at]}`)).join(', ');
}

/** The reconstruction bins that are also injection bins. */
export function overlapOf({ injectionBins, reconstructionBins }: PtaStudy): number[] {
  return reconstructionBins.filter((bin) => injectionBins.includes(bin));
}

const binList = (description: string): z.ZodType<number[], BinsLike> =>
  converted({ description, type: ['string', 'integer', 'array'] }, parseBins);
const shape = choice(['dipole', 'quadrupole', 'none'], 'A shape of the sky.');
const caseIndex = z.int().min(0).max(3);

const fields = z.strictObject({
  window: choice(['baseline', 'corrected'], 'The kernel from frequencies to bins.').prefault('baseline'),
  case: z
    .union([caseIndex.transform((index) => CASE_NAMES[index]), choice(CASE_NAMES, 'Its name.')], {
      error: `The case must be one of ${CASE_NAMES.join(', ')}, or 0 to 3 for these.`,
    })
    .prefault(0)
    .describe(`Which bins are injected and reconstructed: ${CASE_NAMES.join(', ')}, or 0 to 3.`),
  injectionBins: binList("The anisotropic bins, counted from 0, such as `0-2`. Default: the case's.").optional(),
  reconstructionBins: binList("The bins that are fitted, such as `0-4, 10-14`. Default: the case's.").optional(),
  inject: z
    .union([shape, z.array(shape)], { error: 'The shape must be dipole, quadrupole or none.' })
    .optional()
    .describe('The anisotropy: dipole, quadrupole or none. Default: dipole, unless `coefficients` are given.'),
  coefficients: z
    .array(
      z.tuple([z.int().min(1), z.int(), z.number()], { error: 'Each must be [l, m, value], as in [[1, 0, 0.1]].' }),
    )
    .default([])
    .describe('An anisotropy of your own, as a list of [l, m, value] with l from 1.'),
  pulsars: z.int().min(2).default(200).describe('How many pulsars are timed.'),
  years: z.number().min(0.01).max(1e4).default(16).describe('The span of the observations, in Julian years.'),
  bins: z.int().min(1).max(MAX_BINS).default(15).describe('How many frequency bins there are, 1/span apart.'),
  nside: z.int().min(1).max(256).default(12).describe('The HEALPix resolution: the sky has 12·nside² pixels.'),
  lmax: z
    .int()
    .min(0)
    .max(30)
    .optional()
    .describe('The highest degree fitted. Default: that injected, and at least 1.'),
  seed: z.int().default(0).describe('The same seed gives the same pulsars and realisations.'),
});

type Fields = z.output<typeof fields>;
type Problem = [option: keyof Fields, message: string];

function termsOf({ inject, coefficients }: Fields): (readonly [l: number, m: number, value: number])[] {
  const shapes = [inject ?? (coefficients.length > 0 ? 'none' : 'dipole')].flat();
  return [...shapes.flatMap((name) => [...SHAPES[name]]), ...coefficients];
}

function degreeOf(given: Fields): number {
  return given.lmax ?? Math.max(1, ...termsOf(given).map(([l]) => l));
}

export function studyOf(given: Fields): PtaStudy {
  const { window, pulsars, seed, years, bins, nside } = given;
  const lmax = degreeOf(given);
  const injected = new Float64Array((lmax + 1) ** 2).with(0, MONOPOLE);
  for (const [l, m, value] of termsOf(given)) injected[harmonicIndex(l, m)] = value;
  return {
    name: (given.injectionBins ?? given.reconstructionBins) ? 'Custom' : given.case,
    window,
    pulsars,
    seed,
    years,
    bins,
    nside,
    lmax,
    injected,
    injectionBins: given.injectionBins ?? parseBins(CASES[given.case].injection),
    reconstructionBins: given.reconstructionBins ?? parseBins(CASES[given.case].reconstruction),
  };
}

/** The memory that a run needs in GiB, for the factors, the overlap matrices and their copies, and the responses. */
function gibibytesOf({ pulsars, bins, nside }: Fields, harmonics: number): number {
  const pixels = 12 * nside ** 2;
  const values = pulsars ** 2 * (10 * bins + 5 + 3 * harmonics) + pixels * (24 * pulsars + harmonics) + 80 * bins ** 2;
  return (8 * values) / 2 ** 30;
}

function findProblem(given: Fields): Problem | undefined {
  const { pulsars, bins, nside } = given;
  const lmax = degreeOf(given);
  const harmonics = (lmax + 1) ** 2;
  for (const [l, m] of termsOf(given)) {
    if (Math.abs(m) > l)
      return ['coefficients', `There is no harmonic with l = ${l} and m = ${m}: m runs from -l to l.`];
    if (l > lmax) return ['lmax', `A term of degree ${l} is injected, so lmax must be at least ${l}.`];
  }
  if (lmax > 2 * nside) {
    const remedy = `Use at least ${Math.ceil(lmax / 2)}.`;
    return ['nside', `The pixels cannot tell apart the harmonics up to degree ${lmax}. ${remedy}`];
  }
  if (harmonics > (pulsars * (pulsars + 1)) / 2) {
    return ['pulsars', `${pulsars} pulsars have too few pairs to fit ${harmonics} harmonics. Use more, or lower lmax.`];
  }
  const size = gibibytesOf(given, harmonics);
  if (size > MAX_GIB) {
    const remedy = 'Use fewer pulsars or bins, or a lower nside or lmax.';
    return ['pulsars', `The study would need ${rounded(size, 2)} GiB, and the limit is ${MAX_GIB}. ${remedy}`];
  }
  const study = studyOf(given);
  for (const key of ['injectionBins', 'reconstructionBins'] as const) {
    const last = Math.max(...study[key]);
    if (last < bins) continue;
    if (given[key])
      return [key, `There is no bin ${last}: the ${bins} bins are 0 to ${bins - 1}. Drop it, or raise bins.`];
    return ['bins', `The case ${given.case} uses bin ${last}. Use at least ${last + 1} bins, or give ${key}.`];
  }
  const [least, greatest] = extremes(skyMap(study.injected, nside));
  if (least >= -1e-12 * greatest) return undefined;
  const share = rounded((100 * least) / MONOPOLE ** 2, 2);
  const key = given.coefficients.length > 0 ? 'coefficients' : 'inject';
  const cause = `The power would be negative on part of the sky, down to ${share}% of its mean.`;
  return [key, `${cause} Give smaller coefficients.`];
}

/** The options of a study, with the checks that involve several of them. */
export const studyOptions = fields.superRefine(
  (given, context) => {
    const [option, message] = findProblem(given) ?? [];
    if (option) context.addIssue({ code: 'custom', path: [option], message });
  },
  { when: ({ issues }) => issues.length === 0 },
);

/** The options of `ptaSimulate`, without `runs`. */
export type PtaStudyOptions = z.input<typeof studyOptions>;

/** Checks a study's options, and gives its settings. */
export function ptaStudy(options: PtaStudyOptions = {}): PtaStudy {
  return studyOf(parseOptions('ptaStudy', studyOptions, options));
}

/** A key that is equal for studies with the same settings. */
export function keyOf(study: PtaStudy): string {
  return JSON.stringify(study, Object.keys(study).sort()) + study.injected.join();
}
