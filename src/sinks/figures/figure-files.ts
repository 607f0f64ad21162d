// The files of one plot sink: what they show, and what they are called.
import { basename, dirname, extname, isAbsolute, join } from 'node:path';
import type { Context } from '../../core/element/context.js';
import { checkWritable, fileNamePart, writeAtomically } from '../../core/files.js';
import { Ratio } from '../../core/time/ratio.js';
import type { Segment } from '../../core/time/segments.js';
import { RotatedFiles } from '../../io/output/rotation.js';
import { figuresOf } from '../../plot/defaults.js';
import type { Style, View } from '../../plot/options.js';
import { figureTags, formatOf, renderFigure } from '../../plot/save.js';
import type { Figure } from '../../series/figure.js';
import { describe, fileStem, ifoOf } from './names.js';
import type { PlotSettings } from './plot-options.js';
import { datedTitle, fillTitle, type Subject } from './titles.js';

/** Values that are drawn together, each with its channel. */
export interface Scene extends Pick<Style, 'gaps' | 'captions'> {
  readonly items: readonly { readonly channel?: string; readonly value: unknown }[];
  readonly span: Segment;
  /** The kind of its records; absent if it is made from samples. */
  readonly kind?: string;
  readonly view?: View;
}

export class Album {
  readonly state = { count: 0, isSecond: false, isCheckpointed: false, tags: new Map<string, string>() };

  constructor(
    private readonly settings: PlotSettings,
    private readonly context: Context,
  ) {
    checkWritable(settings.path ? dirname(this.fixedPath(settings.path, [])) : context.outputPath(settings.outputDir));
  }

  async draw(scene: Scene): Promise<void> {
    if (this.settings.layout !== 'separate') await this.drawTogether(scene);
    else for (const item of scene.items) await this.drawTogether({ ...scene, items: [item] });
  }

  private async drawTogether({ items, span, kind: source = '', view, ...notes }: Scene): Promise<void> {
    const { settings } = this;
    const { layout, titleTemplate, path, dpi } = settings;
    const channels = items.flatMap(({ channel }) => channel ?? []);
    const style = { ...settings, layout: layout === 'separate' ? undefined : layout, span, ...notes };
    const figures = figuresOf(
      items.map(({ value }) => value),
      style,
      view,
    );
    // Files of one channel each are told apart by its name, unless the default fields already hold that.
    const apart = layout === 'separate' && (path ?? settings.description ?? settings.ifo) ? channels : [];
    for (const [at, kind] of figureTags(figures).entries()) {
      const tags = (path ?? settings.description) ? [...apart, ...this.tagOf(source, kind)] : apart;
      const description = settings.description ?? describe(channels, kind);
      const subject = { ...span, ifo: settings.ifo ?? ifoOf(channels), channels, description };
      const title = titleTemplate === undefined ? datedTitle(figures[at], span) : fillTitle(titleTemplate, subject);
      const target = path
        ? this.fixedPath(path, tags)
        : this.freePath(
            subject,
            tags.map((tag) => tag.toUpperCase()),
          );
      await this.save({ ...figures[at], title }, target, dpi);
      if (path) continue;
      // The files of one series differ only in their last two fields.
      const series = new RotatedFiles(target.replace(/(-[^-]+){2}(?=\.\w+$)/, ''));
      if (this.state.isCheckpointed)
        series.removeShorter({ ...span, end: Ratio.of(span.start.floor() + span.end.minus(span.start).ceil()) });
      if (settings.keep) series.keep(settings.keep, span);
    }
  }

  /** Under a name that the user gave, the first kind of figure goes untagged, and each other has a tag of its own. */
  private tagOf(source: string, kind: string): string[] {
    const { tags } = this.state;
    const isTaken = [...tags.values()].includes(kind);
    const tag = tags.get(`${source} ${kind}`) ?? (tags.size === 0 ? '' : isTaken ? `${source}_${kind}` : kind);
    tags.set(`${source} ${kind}`, tag);
    return tag ? [tag] : [];
  }

  private async save(figure: Figure, path: string, dpi: number): Promise<void> {
    writeAtomically(path, await renderFigure(figure, formatOf(path), dpi));
    this.state.count++;
    this.context.wrote(path);
  }

  private fixedPath(given: string, tags: readonly string[]): string {
    const path = this.context.outputPath(isAbsolute(given) ? given : join(this.settings.outputDir, given));
    return join(dirname(path), [basename(path, extname(path)), ...tags.map(fileNamePart)].join('-') + extname(path));
  }

  /** The conventional name or, if this run has used that, one that says more. */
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
