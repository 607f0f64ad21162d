// The rounds: the best witness vetoes its times in every channel, and the search goes on in what is left.
import { type Candidate, candidatesIn, type Trials } from './candidates.js';
import type { Contender, Round } from './data.js';
import type { Remaining } from './remaining.js';
import { Slides } from './slides.js';
import { type Span, Spans } from './spans.js';

export const MAX_ROUNDS = 200;
// The most channels that are listed beside a winner, or as turned down.
const MAX_LISTED = 20;
// Smaller chances underflow.
const LEAST_CHANCE = 1e-300;
// Seconds. It is more than a float's step at any GPS time.
const TICK = 1e-6;

export interface RoundSettings extends Trials {
  readonly method: 'slides' | 'hveto';
  readonly minSignificance: number;
  readonly falseAlarm: number;
  readonly maxSlide: number;
}

const keyOf = ({ witness, threshold, window }: Candidate): string => `${witness} ${threshold} ${window}`;

/** Each witness's best candidate, in order of rank. */
function bestOfEach(ranked: readonly Candidate[]): Map<number, Candidate> {
  const best = new Map<number, Candidate>();
  for (const one of ranked) if (!best.has(one.witness)) best.set(one.witness, one);
  return best;
}

/** The candidates of one round, and the tests that they must pass. */
class Contest {
  readonly tried: number;
  readonly best: Map<number, Candidate>;
  private readonly significant: Candidate[];
  private readonly slides: Slides;
  private readonly chances = new Map<Candidate, number>();

  constructor(
    private readonly remaining: Remaining,
    private readonly settings: RoundSettings,
  ) {
    const { ranked, tried } = candidatesIn(remaining, settings);
    this.tried = tried;
    this.best = bestOfEach(ranked);
    this.significant = ranked.filter(({ significance }) => significance >= settings.minSignificance);
    this.slides = new Slides(remaining, settings.maxSlide);
  }

  /** Those that have `failed` in an earlier round are tried again only when no other passes, as slides cost the most. */
  winner(failed: Set<string>): Candidate | undefined {
    const passes = (one: Candidate): boolean => this.passes(one) || !failed.add(keyOf(one));
    return this.significant.find((one) => !failed.has(keyOf(one)) && passes(one)) ?? this.significant.find(passes);
  }

  /** The best candidates of the channels that are most significant, apart from one. */
  leaders(except?: number): Candidate[] {
    return [...bestOfEach(this.significant).values()].filter(({ witness }) => witness !== except).slice(0, MAX_LISTED);
  }

  passes(candidate: Candidate): boolean {
    return this.settings.method === 'hveto' || this.chanceOf(candidate) <= this.settings.falseAlarm;
  }

  described(candidate: Candidate): Contender {
    const { witness, threshold, window, significance } = candidate;
    const channel = this.remaining.witnesses[witness].name;
    return { channel, threshold, window, significance, chance: this.chanceOf(candidate) };
  }

  private chanceOf(candidate: Candidate): number {
    const chance = this.chances.get(candidate) ?? Math.min(this.tried * this.slides.chanceOf(candidate), 1);
    this.chances.set(candidate, chance);
    return Math.max(chance, LEAST_CHANCE);
  }
}

/** A veto takes a trigger that lies on its very end, which a segment does not. Such a one is made a little longer. */
function asSegments(vetoes: Spans, target: Float64Array): Span[] {
  const times = new Set(target);
  return Array.from(vetoes, ([start, end]) => [start, times.has(end) ? end + TICK : end]);
}

/** Runs the rounds on `remaining`, which is left with what none of them vetoes. */
export function runRounds(
  remaining: Remaining,
  settings: RoundSettings,
): { rounds: Round[]; trials: number; rejected: Contender[] } {
  const rounds: Round[] = [];
  const failed = new Set<string>();
  let contest = new Contest(remaining, settings);
  const trials = contest.tried;
  while (rounds.length < MAX_ROUNDS) {
    const winner = contest.winner(failed);
    if (!winner) return { rounds, trials, rejected: contest.leaders().map((one) => contest.described(one)) };
    const { witness, threshold, window, coincidences, expected } = winner;
    const { target, livetime } = remaining;
    const times = remaining.timesOf(witness, threshold);
    const vetoes = Spans.around(times, window);
    const nearTarget = Spans.around(target, window);
    const described = contest.described(winner);
    const others = contest.leaders(witness).filter((one) => contest.passes(one));
    const contenders = others.map((one) => contest.described(one));
    remaining.veto(vetoes);
    contest = new Contest(remaining, settings);
    const after = others.map((one) => contest.best.get(one.witness)?.significance ?? 0);
    rounds.push({
      ...described,
      coincidences,
      expected,
      efficiency: 1 - remaining.target.length / target.length,
      deadTime: 1 - remaining.livetime.duration / livetime.duration,
      use: times.filter((time) => nearTarget.touches(time)).length / times.length,
      vetoes: asSegments(vetoes, target),
      runnersUp: contenders
        .map(({ channel, significance }, at) => ({ channel, significance, after: after[at] }))
        .filter((one) => one.after < one.significance / 2),
    });
  }
  return { rounds, trials, rejected: [] };
}
