import { StrainflowError } from '../core/errors.js';
import { concatenate, tabulate } from '../dsp/arrays.js';
import { backend } from '../dsp/backend/backend.js';
import type { Figure } from '../series/figure.js';
import { defineResult, type NdArray, type ReportBlock, type Result, type Tree } from '../series/result.js';
import { Table } from '../series/table.js';
import type { PtaEstimate } from './estimator.js';
import { biasFigure, binsFigure, distributionsFigure, estimatesFigure, reportBlocks } from './figures.js';
import { drawPulsars, type PulsarArray } from './pulsars.js';
import { YEAR } from './spectrum.js';
import { fixed, type HarmonicStatistics, leadingHarmonics, statisticsOf } from './statistics.js';
import { describeBins, keyOf, overlapOf, type PtaStudy } from './study.js';

// The most harmonics that a summary lists.
const MAX_LISTED = 16;

function purposeOf(study: PtaStudy): string {
  const overlap = overlapOf(study);
  if (study.injected.every((value, at) => at === 0 || value === 0))
    return 'Control: the sky is isotropic in every bin.';
  return overlap.length === 0
    ? 'Null test: no fitted bin is anisotropic, so any anisotropy found has leaked.'
    : `Recovery test: ${overlap.length} of the ${study.reconstructionBins.length} fitted bins (${describeBins(overlap)}) overlap the injection.`;
}

/** The estimates of all the runs of a pulsar-timing study. */
export class PtaResult implements Result {
  static readonly format = 'pta';
  static readonly version = 1;

  /** The settings of every run. */
  readonly study: PtaStudy;
  /** The pulsars. */
  readonly array: PulsarArray;
  /** The index of each run, rising. */
  readonly runs: Int32Array;
  /** The estimated coefficients, as `[runs, harmonics]`. NaN where a fit failed. */
  readonly means: Float64Array;
  /** Their standard deviations, from the Fisher matrix. */
  readonly stds: Float64Array;
  /** 1 for each run whose fit converged, and 0 for the others. */
  readonly converged: Int32Array;

  constructor(fields: Pick<PtaResult, 'study' | 'array' | 'runs' | 'means' | 'stds' | 'converged'>) {
    this.study = fields.study;
    this.array = fields.array;
    this.runs = fields.runs;
    this.means = fields.means;
    this.stds = fields.stds;
    this.converged = fields.converged;
    const cells = this.runs.length * (this.study.lmax + 1) ** 2;
    if (this.means.length !== cells || this.stds.length !== cells) {
      throw new StrainflowError('The arrays of the study do not have a row for each run. Run the study again.');
    }
  }

  /** Gathers the estimates of one study, given in any order. */
  static of(estimates: readonly PtaEstimate[]): PtaResult {
    if (estimates.length === 0) throw new StrainflowError('There are no estimates to gather. Fit at least one run.');
    const sorted = estimates.toSorted((a, b) => a.run - b.run);
    const [{ study }] = sorted;
    if (new Set([...new Set(sorted.map((one) => one.study))].map(keyOf)).size > 1) {
      throw new StrainflowError('The runs are of studies with different settings. Gather each, then use ptaCompare.');
    }
    const twice = sorted.find(({ run }, at) => run === sorted[at + 1]?.run);
    if (twice) throw new StrainflowError(`Run ${twice.run} is there twice. Give each run, or each shard, once.`);
    return new PtaResult({
      study,
      array: drawPulsars(study.pulsars, study.seed),
      runs: Int32Array.from(sorted, ({ run }) => run),
      means: concatenate(sorted.map(({ coefficients }) => coefficients)),
      stds: concatenate(sorted.map(({ stds }) => stds)),
      converged: Int32Array.from(sorted, ({ converged }) => Number(converged)),
    });
  }

  /** Joins results that hold different runs of one study. */
  static merge(parts: readonly PtaResult[]): PtaResult {
    return PtaResult.of(parts.flatMap((part) => part.estimates()));
  }

  static fromTree(tree: Tree): PtaResult {
    const leaf = (name: string): Tree[string] => {
      if (Object.hasOwn(tree, name)) return tree[name];
      throw new StrainflowError(`The saved study has no '${name}'. Run the study again.`);
    };
    const values = (name: string): Float64Array => {
      const array = leaf(name) as NdArray | Float64Array;
      return Float64Array.from('data' in array ? array.data : array);
    };
    const study = {
      name: leaf('test_name'),
      window: leaf('window'),
      pulsars: leaf('npulsars'),
      seed: leaf('seed'),
      years: leaf('Tspan_yrs'),
      bins: leaf('nfreqs'),
      nside: leaf('Nside'),
      lmax: leaf('l_max'),
      injected: values('clms_real_peak'),
      injectionBins: [...values('injection_bins')],
      reconstructionBins: [...values('reconstruction_bins')],
    } as PtaStudy;
    return new PtaResult({
      study,
      array: { directions: values('p_vec'), distances: values('distances_pc') },
      runs: Int32Array.from(values('run_index')),
      means: values('means'),
      stds: values('stds'),
      converged: Int32Array.from(values('converged')),
    });
  }

  /** How many fits failed. */
  get failed(): number {
    return this.runs.filter((_, row) => Number.isNaN(this.means[row * this.study.injected.length])).length;
  }

  /** The fit to each run. */
  estimates(): PtaEstimate[] {
    const { study } = this;
    const rowOf = (values: Float64Array, row: number): Float64Array =>
      values.slice(row * study.injected.length, (row + 1) * study.injected.length);
    return Array.from(this.runs, (run, row) => ({
      study,
      run,
      coefficients: rowOf(this.means, row),
      stds: rowOf(this.stds, row),
      converged: this.converged[row] === 1,
    }));
  }

  /** One entry for each harmonic, in the order ℓ = 0, 1, … and m = −ℓ … ℓ. */
  statistics(): HarmonicStatistics[] {
    return statisticsOf(this.study, this.means, this.stds);
  }

  /** The names are those of the original study's files. */
  toTree(): Tree {
    const { study, array, runs } = this;
    const shape = [runs.length, study.injected.length];
    const frequencies = tabulate(study.bins, (bin) => (bin + 1) / (study.years * YEAR));
    const cosines = backend().product(array.directions, array.directions, { depth: 3 });
    return {
      means: { data: this.means, shape },
      stds: { data: this.stds, shape },
      converged: this.converged,
      run_index: runs,
      clms_real_peak: study.injected,
      injection_bins: Int32Array.from(study.injectionBins),
      reconstruction_bins: Int32Array.from(study.reconstructionBins),
      test_name: study.name,
      test_description: purposeOf(study),
      fi_full: frequencies,
      fi_recon: frequencies.filter((_, bin) => study.reconstructionBins.includes(bin)),
      p_vec: { data: array.directions, shape: [study.pulsars, 3] },
      distances_pc: array.distances,
      cos_IJ: { data: cosines.map((one) => Math.min(Math.max(one, -1), 1)), shape: [study.pulsars, study.pulsars] },
      N_runs: runs.length,
      failed_runs: this.failed,
      npulsars: study.pulsars,
      Tspan_yrs: study.years,
      nfreqs: study.bins,
      Nside: study.nside,
      l_max: study.lmax,
      window: study.window,
      seed: study.seed,
    };
  }

  /** A row for each harmonic. */
  table(): Table {
    const names = ['name', 'injected', 'expected', 'mean', 'error', 'scatter', 'fisher', 'bias', 'pull'] as const;
    const rows = this.statistics();
    return new Table(names.map((name) => ({ name, unit: '', values: rows.map((row) => row[name]) })));
  }

  summary(): string[] {
    const statistics = this.statistics();
    const lines = leadingHarmonics(this.study.injected, MAX_LISTED).map((harmonic) => {
      const { name, mean, scatter, expected, bias, error, pull, fisher } = statistics[harmonic];
      const found = `${name.padEnd(7)} ${fixed(mean).padStart(9)} ± ${fixed(scatter)}, expected ${fixed(expected)}`;
      return `${found}, bias ${fixed(bias).padStart(9)} ± ${fixed(error)}, pull ${fixed(pull, 2).padStart(5)}, Fisher σ ${fixed(fisher)}`;
    });
    const more = statistics.length - lines.length;
    return [...this.description(), ...lines, ...(more > 0 ? [`and ${more} more harmonics, in the table.`] : [])];
  }

  figures(): Figure[] {
    return [distributionsFigure([this]), estimatesFigure([this]), binsFigure(this.study), biasFigure([this])];
  }

  report(): ReportBlock[] {
    const figures = this.figures().filter(({ name }) => name !== 'bias');
    // The study is about anisotropy, so the monopole leads only if there is nothing else.
    const harmonic = leadingHarmonics(this.study.injected, 2).find((one) => one > 0) ?? 0;
    const { name, mean, scatter, expected, bias, error } = this.statistics()[harmonic];
    const answer = `${name} is recovered as ${fixed(mean)} ± ${fixed(scatter)}, where ${fixed(expected)} is expected: a bias of ${fixed(bias)} ± ${fixed(error)}.`;
    return reportBlocks([answer], this.description(), this.table(), figures);
  }

  private description(): string[] {
    const { study, runs, failed } = this;
    const unconverged = this.converged.filter((one) => one === 0).length - failed;
    const bins = `injected in ${describeBins(study.injectionBins)}, fitted in ${describeBins(study.reconstructionBins)}`;
    return [
      `${study.name}, ${study.window} window: ${study.pulsars} pulsars over ${study.years} years, seed ${study.seed}.`,
      `${study.bins} bins, ${bins}; Nside ${study.nside}, lmax ${study.lmax}.`,
      purposeOf(study),
      `Runs: ${runs.length}, of which ${failed} failed${unconverged > 0 ? ` and ${unconverged} did not settle` : ''}.`,
    ];
  }
}
defineResult(PtaResult);
