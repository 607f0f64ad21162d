import { z } from 'zod';
import { namedChannel } from '../../core/element/admit.js';
import { ChannelMap } from '../../core/element/channel-map.js';
import { defineTransform, stateless } from '../../core/element/define.js';
import type { Processor } from '../../core/element/element.js';
import { perChannel } from '../../core/element/per-channel.js';
import { StrainflowError, suggest, within } from '../../core/errors.js';
import { SeriesBuffer } from '../../core/stream/buffer.js';
import { mapChannels } from '../../core/stream/frame.js';
import { read } from '../../io/read.js';
import { sameUnit } from '../../core/units.js';
import { givenOption, givenValue } from '../support/given.js';
import { allData, checkAllSimultaneous, runsAcross } from '../support/simultaneous.js';
import { ArimaFilter } from './arima-filter.js';
import { ArimaModel } from './arima-model.js';
import { LinearModel, type NamedChannel } from './linear-model.js';

type Part = Float64Array | string;
type Model = LinearModel | ArimaModel | ReadonlyMap<string, ArimaModel>;

function isModel(value: unknown): value is Model {
  const isArima = (one: unknown): boolean => one instanceof ArimaModel;
  return value instanceof LinearModel || isArima(value) || (value instanceof Map && [...value.values()].every(isArima));
}

/** Throws if the units differ. An empty unit matches any, since some file formats do not keep units. */
function checkUnit({ unit }: SeriesBuffer, fitted: NamedChannel): void {
  if (unit === '' || fitted.unit === '' || sameUnit(unit, fitted.unit)) return;
  throw new StrainflowError(`The data is in '${unit}', but the model was fitted in '${fitted.unit}'. Convert it.`);
}

/** The samples `from` up to `to` of a new channel, on the grid of `like`. A string is the reason for a gap. */
function bufferOf(like: SeriesBuffer, from: number, to: number, unit: string, part: Part): SeriesBuffer {
  const filling = typeof part === 'string' ? { gap: part, length: to - from } : { data: part };
  return new SeriesBuffer({ offset: like.timeAt(from), rate: like.rate, unit, ...filling });
}

/** Runs a model that shifts and scales each channel by itself. */
function scaler(model: LinearModel, inverse: boolean): Processor {
  const taken = inverse ? model.outputs : model.inputs;
  const given = inverse ? model.inputs : model.outputs;
  const places = new Map(taken.map(({ name }, at) => [name, at]));
  const channels = new ChannelMap((first, name) => {
    const place = places.get(name);
    if (place === undefined)
      throw new StrainflowError(`The model has no channel of this name. ${suggest(name, places.keys())}`);
    checkUnit(first, taken[place]);
    return { place };
  });
  return {
    state: channels.state,
    push: (frame, context) => [
      mapChannels(channels.admit(frame, context), (buffers, name) => {
        const { place } = channels.get(name);
        return buffers.map((one) => {
          const part = one.data ? model.map([one.data], inverse, place)[0] : (one.gap as string);
          return bufferOf(one, 0, one.length, given[place].unit, part);
        });
      }),
    ],
    finish: () => [],
  };
}

/** Runs a model that mixes simultaneous channels. */
function mixer(model: LinearModel, inverse: boolean): Processor {
  const taken = inverse ? model.outputs : model.inputs;
  const given = inverse ? model.inputs : model.outputs;
  return stateless((frame, context) => {
    // The inverse takes a missing component as zero, which lets the user remove one.
    const inputs = taken.map(({ name }) => (inverse ? frame.channels.get(name) : namedChannel(frame, name, context)));
    const present = new Map(taken.flatMap(({ name }, at) => (inputs[at] ? [[name, inputs[at]]] : [])));
    if (present.size === 0) {
      if (frame.channels.size > 0) namedChannel(frame, taken[0].name, context);
      return { ...frame, channels: present };
    }
    checkAllSimultaneous(present);
    for (const [at, channel] of taken.entries()) {
      within(`channel ${channel.name}`, () => inputs[at] && checkUnit(inputs[at][0], channel));
    }
    const [[like]] = present.values();
    const outputs = given.map((): SeriesBuffer[] => []);
    for (const { from, to, parts: own } of runsAcross(inputs)) {
      const parts = own.map((part, at) => (inverse && !inputs[at] ? new Float64Array(to - from) : part));
      const mapped = allData(parts) ? model.map(parts, inverse) : undefined;
      const gap = parts.find((part) => typeof part === 'string') as string;
      given.forEach(({ unit }, at) => outputs[at].push(bufferOf(like, from, to, unit, mapped?.[at] ?? gap)));
    }
    const filled = (at: number): SeriesBuffer[] =>
      outputs[at].length > 0 ? outputs[at] : [bufferOf(like, 0, 0, given[at].unit, new Float64Array(0))];
    return { ...frame, channels: new Map(given.map(({ name }, at) => [name, filled(at)])) };
  });
}

export function linearProcessor(model: LinearModel, inverse = false): Processor {
  return (model.isPerChannel ? scaler : mixer)(model, inverse);
}

function predictor(models: ArimaModel | ReadonlyMap<string, ArimaModel>): Processor {
  return perChannel(({ channel, rate }) => {
    const model = models instanceof ArimaModel ? models : models.get(channel);
    if (!model) throw new StrainflowError('There is no model of this name.');
    if (!rate.equals(model.rate)) {
      throw new StrainflowError(
        `The data is at ${rate.toString()} Hz, but the model was fitted at ${model.rate.toString()} Hz. Resample it.`,
      );
    }
    const filter = new ArimaFilter(model.terms);
    return {
      state: filter.state,
      nanReason: 'differencing needs earlier samples',
      push: (samples) => [samples.map((sample) => filter.predict(sample))],
    };
  });
}

/** Runs a fitted model on a stream, or its inverse. */
export const applyModel = defineTransform({
  type: 'applyModel',
  summary: 'Runs a fitted model on a stream, or its inverse.',
  details:
    'The inverse takes a component that its input lacks as zero, so `channels` removes components. ' +
    'An ARIMA model gives its prediction of each sample from the earlier ones.',
  options: z.strictObject({
    model: givenOption(
      isModel,
      'what fitModel or arima gave',
      'What `fitModel` or `arima` gave: a file or, in a program, the model.',
    ),
    inverse: z.boolean().default(false).describe('Goes from the outputs of the model back to its inputs.'),
  }),
  example: { model: 'model.h5' },
  async load(options) {
    const { model: path } = options;
    if (typeof path !== 'string') return options;
    const model = await read(path);
    if (isModel(model)) return { ...options, model };
    throw new StrainflowError(`${path} holds no fitted model. Give a file that was written from fitModel or arima.`);
  },
  create({ model: given, inverse }) {
    const model = givenValue(given);
    if (model instanceof LinearModel) return linearProcessor(model, inverse);
    if (inverse) throw new StrainflowError('An ARIMA model has no inverse. Leave that option out.');
    return predictor(model);
  },
});
