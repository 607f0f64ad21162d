import { rmSync } from 'node:fs';
import { z } from 'zod';
import type { Context } from '../../core/element/context.js';
import { defineSink } from '../../core/element/define.js';
import { seconds } from '../../core/element/options.js';
import { isGiven } from '../../core/element/parse-options.js';
import { suggest, UsageError } from '../../core/errors.js';
import { checkWritableFile, partialPath } from '../../core/files.js';
import { Strides } from '../../core/stream/strides.js';
import type { Offset } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { namedByFile } from '../../io/files/apart.js';
import { MAX_CHANNELS } from '../../plot/defaults.js';
import { writeReport } from '../../plot/report.js';
import { MAX_FIGURE_BYTES, MAX_FIGURES } from '../../plot/report/pictures.js';
import { Spectrogram } from '../../series/spectrogram.js';
import { firstChannels, KeptRecords } from './kept.js';
import { Overview } from './overview.js';

// While the run goes on, a page embeds few pictures, and pages take no more than this share of the time.
const UNFINISHED_FIGURES = 12;
const UNFINISHED_SHARE = 0.1;

const options = z.strictObject({
  path: z
    .string()
    .regex(/\.html?$/i, 'A report is a web page: end its name in .html.')
    .default('report.html')
    .describe('The page to write.'),
  title: z.string().default('strainflow report').describe('The heading of the page.'),
  lead: z.string().min(1).optional().describe('A `plot` sink whose pictures open the page.'),
  maxFigures: z.int().min(0).max(1000).default(MAX_FIGURES).describe("The most of the run's pictures to embed."),
  outputStride: seconds(
    'Also writes the page, with fewer pictures, at this interval of data, as far as that takes under a tenth of the time. Default: only at the end.',
  ).optional(),
});

function checkLead(lead: string | undefined, { run }: Context): void {
  const sinks = run.elements.filter(({ role }) => role === 'sink').map(({ name }) => name);
  if (lead !== undefined && !sinks.includes(lead))
    throw new UsageError(`The lead '${lead}' is no sink of this pipeline. ${suggest(lead, sinks)}`);
}

/** The `plot` sinks that draw the page's own inputs just as it does. */
function repeatingPlots({ name, run: { elements } }: Context): string[] {
  const page = elements.find((element) => element.name === name);
  const isPlain = (options: object): boolean =>
    Object.keys(options).every((key) => ['path', 'outputDir'].includes(key) || !isGiven(options, key));
  const repeats = elements.filter(
    ({ type, inputs, options = {} }) =>
      type === 'plot' && isPlain(options) && inputs.every((input) => page?.inputs.includes(input)),
  );
  return page?.options?.channels ? [] : repeats.map((element) => element.name);
}

/** One offline HTML page with the run's results and figures, and what was skipped. */
export const report = defineSink({
  type: 'report',
  summary: "One offline HTML page with the run's results and figures, and what was skipped and why.",
  details:
    'It shows the last result of each kind that it is fed, an overview of any series, and what made them. It also embeds ' +
    `the PNG and SVG files that other sinks wrote, up to maxFigures and ${MAX_FIGURE_BYTES / 2 ** 20} MiB of files.`,
  options,
  example: { path: 'report.html', title: 'Noise survey' },
  closesLast: true,
  open({ outputStride, ...page }, context) {
    const path = context.outputPath(page.path);
    checkWritableFile(path);
    context.checkNotInput(path);
    checkLead(page.lead, context);
    const repeating = repeatingPlots(context);
    let pausedUntil = 0;
    const state = {
      records: new KeptRecords(),
      overview: new Overview(),
      admitted: new Set<string>(),
      span: undefined as Segment | undefined,
      due: undefined as Offset | undefined,
    };
    const save = async (notices: string[], isUnfinished = false): Promise<void> => {
      const { overview, span } = state;
      const series = overview.series().map((value) => ({
        kind: value instanceof Spectrogram ? 'spectrogram' : 'timeseries',
        channel: value.name,
        value,
      }));
      const records = [...state.records, ...series];
      const target = context.resultPath(path, isUnfinished);
      const { journal } = context.run;
      const maxFigures = isUnfinished ? Math.min(page.maxFigures, UNFINISHED_FIGURES) : page.maxFigures;
      await writeReport(target, {
        ...page,
        maxFigures,
        repeating,
        records,
        gaps: overview.gaps,
        journal,
        span,
        notices,
      });
      context.wrote(target);
      // The finished page replaces the unfinished one that had to stand beside an earlier run's.
      if (target === path && journal.files.delete(partialPath(path))) rmSync(partialPath(path), { force: true });
    };
    return {
      state,
      async write(frame): Promise<void> {
        state.span = { start: state.span?.start ?? frame.start, end: frame.end };
        state.records.add(namedByFile(frame.records), context);
        state.overview.add(firstChannels({ ...frame, records: [] }, state.admitted, MAX_CHANNELS, context));
        if (!outputStride || frame.end.isBelow((state.due ??= frame.start.plus(outputStride)))) return;
        state.due = new Strides(state.due, outputStride).nextAfter(frame.end);
        const began = performance.now();
        if (began < pausedUntil) return;
        await save(['The run was still going when this page was written.'], true);
        pausedUntil = began + (performance.now() - began) / UNFINISHED_SHARE;
      },
      async close(): Promise<void> {
        const isCutShort = context.run.signal.aborted;
        // A run that fails before it has any data must not replace the last good report.
        if (isCutShort && !state.span) return;
        const notice = 'The run was stopped, or failed, before its data ended. This is what it had by then.';
        await save(isCutShort ? [notice] : []);
      },
    };
  },
});
