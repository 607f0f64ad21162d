// Renders, names and writes the files of one plot sink.
import { rmSync } from 'node:fs';
import { basename, dirname, extname, isAbsolute, join } from 'node:path';
import { channelMatcher } from '../../core/element/channels.js';
import type { Context } from '../../core/element/context.js';
import { checkWritable, checkWritableFile, fileNamePart, writeAtomically } from '../../core/files.js';
import { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { cached } from '../../dsp/cache.js';
import { RotatedFiles } from '../../io/output/rotated-files.js';
import { figuresOf } from '../../plot/defaults.js';
import { labelled } from '../../plot/distinct.js';
import type { Style, View } from '../../plot/options.js';
import { figureTags, formatOf, renderFigure } from '../../plot/save.js';
import { describe, fileStem, ifoOf } from './names.js';
import type { PlotSettings } from './plot-options.js';
import { datedTitle, fillTitle, type Subject } from './titles.js';
import { PlotUsage } from './unused.js';

/** Values that are drawn together, each with its channel. */
export interface FigureContent extends Pick<Style, 'gaps' | 'captions'> {
  readonly items: readonly { readonly channel?: string; readonly value: unknown }[];
  readonly span: Segment;
  /** The kind of its records; absent if it is made from samples. */
  readonly kind?: string;
  readonly view?: View;
  /** Set if the items are of separate times, so that a title must not claim the whole span. */
  readonly isScattered?: boolean;
}

export class FigureFiles {
  readonly state = {
    /** The number of files written. */
    count: 0,
    /** True once another sink has taken one of this sink's file names. Its names then include the element's. */
    isSecond: false,

    /** The file-name tag for each kind of record and figure. */
    tags: new Map<string, string>(),
  };

  readonly usage = new PlotUsage();

  /** By the part of their names before the times. */
  private readonly series = cached((path: string) => new RotatedFiles(path, this.context), Infinity);

  constructor(
    private readonly settings: PlotSettings,
    private readonly context: Context,
  ) {
    if (settings.path) checkWritableFile(this.fixedPath(settings.path, []));
    else checkWritable(context.outputPath(settings.outputDir));
  }

  async draw(content: FigureContent): Promise<void> {
    if (this.settings.layout !== 'separate') return this.drawTogether(content);
    const isOverlaid = channelMatcher(this.settings.overlay ?? []);
    const overlaid = content.items.filter(({ channel = '' }) => isOverlaid(channel));
    for (const item of content.items.filter((one) => !overlaid.includes(one)))
      await this.drawTogether({ ...content, items: [item, ...overlaid] });
  }

  private async drawTogether({
    items,
    span,
    kind: source = '',
    view,
    isScattered,
    ...notes
  }: FigureContent): Promise<void> {
    const { settings } = this;
    const { layout, titleTemplate, path, dpi } = settings;
    const isOverlaid = channelMatcher(settings.overlay ?? []);
    const channels = items.flatMap(({ channel }) => (channel === undefined || isOverlaid(channel) ? [] : channel));
    const style = { ...settings, layout: layout === 'separate' ? undefined : layout, span, ...notes };
    const values = items.map(labelled);
    const figures = figuresOf(values, style, view);
    // With a file for each channel, the channel's name is added unless the default fields already hold it.
    const apart = layout === 'separate' && (path ?? settings.description ?? settings.ifo) ? channels : [];
    for (const [at, kind] of figureTags(figures).entries()) {
      const tags = (path ?? settings.description) ? [...apart, ...this.tagOf(source, kind)] : apart;
      const description = settings.description ?? describe(channels, kind);
      const subject = { ...span, ifo: settings.ifo ?? ifoOf(channels), channels, description };
      const usual = isScattered ? figures[at].title : datedTitle(figures[at], span);
      const title = titleTemplate === undefined ? usual : fillTitle(titleTemplate, subject);
      const upperTags = tags.map((tag) => tag.toUpperCase());
      const target = this.context.resultPath(path ? this.fixedPath(path, tags) : this.freePath(subject, upperTags));
      writeAtomically(target, await renderFigure({ ...figures[at], title }, formatOf(target), dpi));
      this.state.count++;
      this.usage.drew(figures[at]);
      this.context.wrote(target);
      if (path) continue;
      // The files of one series differ only in their last two fields.
      const series = this.series(target.replace(/(-[^-]+){2}(?=\.\w+$)/, ''));
      series.add(target, settings.keep);
      if (this.context.run.outputs.isRestored)
        for (const partial of series.partialsOf(target)) rmSync(partial, { force: true });
    }
  }

  /** When the user names the file, the first kind of figure takes that name, and each later kind adds a tag to it. */
  private tagOf(source: string, kind: string): string[] {
    const { tags } = this.state;
    const isTaken = [...tags.values()].includes(kind);
    const tag = tags.get(`${source} ${kind}`) ?? (tags.size === 0 ? '' : isTaken ? `${source}_${kind}` : kind);
    tags.set(`${source} ${kind}`, tag);
    return tag ? [tag] : [];
  }

  private fixedPath(given: string, tags: readonly string[]): string {
    const path = this.context.outputPath(isAbsolute(given) ? given : join(this.settings.outputDir, given));
    return join(dirname(path), [basename(path, extname(path)), ...tags.map(fileNamePart)].join('-') + extname(path));
  }

  /** The conventional name or, if this run has already used it, one with more digits or tags. */
  private freePath(subject: Subject, tags: readonly string[]): string {
    const { settings, context, state } = this;
    const { files } = context.run.journal;
    const { plotStride = Ratio.of(1), outputDir, format } = settings;
    // Whole seconds cannot tell shorter strides apart.
    const places = plotStride.isBelow(1) ? 2 + Math.ceil(-Math.log10(plotStride.toNumber())) : 0;
    const pathWith = (more: string[], digits: number): string =>
      context.outputPath(join(outputDir, `${fileStem(subject, [...tags, ...more], digits)}.${format}`));
    const owner = files.get(pathWith([], places));
    state.isSecond ||= owner !== undefined && owner !== context.name;
    const more = state.isSecond ? [context.name.toUpperCase()] : [];
    let path = [places, places || 6].map((digits) => pathWith(more, digits)).find((one) => !files.has(one));
    for (let count = 2; !path || files.has(path); count++) path = pathWith([...more, String(count)], places);
    return path;
  }
}
