// Reads a saved trace back. Anything that is not in the format is refused with its path in the JSON.
import { FLAGS, type Flag, isFlag } from '../logic/formula.js';
import type { Address, MemoryState, Value } from '../logic/value.js';
import { refuse } from '../support/source.js';
import type { EnumNames, Frame, Lasso, LassoState, Step } from '../trace/lasso.js';
import type { Claim } from './json-types.js';

export const TRACE_FORMAT = 'ltlmem-trace';
export const TRACE_VERSION = 1;

type Reader<T> = (json: unknown, path: string) => T;

const bad = (path: string, expected: string): never => refuse(undefined, `in the trace, ${path} must be ${expected}`);

const object: Reader<Record<string, unknown>> = (json, path) =>
  typeof json === 'object' && json !== null && !Array.isArray(json)
    ? (json as Record<string, unknown>)
    : bad(path, 'an object');
const text: Reader<string> = (json, path) => (typeof json === 'string' ? json : bad(path, 'a string'));
const truth: Reader<boolean> = (json, path) => (typeof json === 'boolean' ? json : bad(path, 'true or false'));
const natural: Reader<number> = (json, path) =>
  Number.isInteger(json) && (json as number) >= 0 ? (json as number) : bad(path, 'a whole number');
const address: Reader<Address> = (json, path) =>
  /^@(0|[1-9]\d{0,15})$/.test(text(json, path)) ? (json as Address) : bad(path, 'an address such as "@1"');

const value: Reader<Value> = (json, path) => {
  if (typeof json === 'string') return address(json, path);
  return json === null || typeof json === 'boolean' || Number.isInteger(json)
    ? (json as Value)
    : bad(path, 'null, an address, an integer or a Boolean');
};

const optional = <T>(json: unknown, path: string, read: Reader<T>): T | undefined =>
  json === undefined ? undefined : read(json, path);

function listOf<T>(read: Reader<T>): Reader<T[]> {
  return (json, path) =>
    Array.isArray(json) ? json.map((item, index) => read(item, `${path}[${index}]`)) : bad(path, 'a list');
}

function mapOf<T>(read: (json: unknown, path: string, key: string) => T): Reader<Map<string, T>> {
  return (json, path) =>
    new Map(Object.entries(object(json, path)).map(([key, item]) => [key, read(item, `${path}.${key}`, key)]));
}

const enumNames: Reader<EnumNames> = (json, path) => {
  const names = (key: string): EnumNames['fields'] => mapOf(listOf(text))(object(json, path)[key], `${path}.${key}`);
  return { variables: names('variables'), fields: names('fields') };
};

function values(names?: EnumNames['fields']): Reader<Map<string, Value>> {
  return mapOf((json, path, key) => {
    const allowed = names?.get(key);
    if (!allowed) return value(json, path);
    return allowed.includes(json as string)
      ? allowed.indexOf(json as string)
      : bad(path, `one of ${allowed.join(', ')}`);
  });
}

const memory =
  (enums?: EnumNames): Reader<MemoryState> =>
  (json, path) => {
    const { store, heap } = object(json, path);
    const cells = [...mapOf(values(enums?.fields))(heap, `${path}.heap`)];
    return {
      store: values(enums?.variables)(store, `${path}.store`),
      heap: new Map(cells.map(([key, cell]) => [address(key, `each key of ${path}.heap`), cell])),
    };
  };

const step: Reader<Step> = (json, path) => {
  const { process, line } = object(json, path);
  return { process: text(process, `${path}.process`), line: natural(line, `${path}.line`) };
};

function readFrames(json: unknown, enums: EnumNames | undefined): Frame[] {
  const frames: Frame[] = [];
  const frame: Reader<void> = (item, path) => {
    const fields = object(item, path);
    const caller = optional(fields.caller, `${path}.caller`, frameAmong(frames));
    frames.push({
      procedure: text(fields.procedure, `${path}.procedure`),
      line: natural(fields.line, `${path}.line`),
      depth: (caller?.depth ?? 0) + 1,
      caller,
      saved: values(enums?.variables)(fields.saved, `${path}.saved`),
    });
  };
  optional(json, 'trace.frames', listOf(frame));
  return frames;
}

function frameAmong(frames: readonly Frame[]): Reader<Frame> {
  return (json, path) => frames[natural(json, path)] ?? bad(path, 'the index of an earlier entry of trace.frames');
}

const state =
  (enums: EnumNames | undefined, frames: readonly Frame[]): Reader<LassoState> =>
  (json, path) => {
    const fields = object(json, path);
    const flag: Reader<Flag> = (item, at) => (isFlag(item) ? item : bad(at, `one of ${FLAGS.join(', ')}`));
    const position = mapOf((item, at) =>
      item === null
        ? null
        : {
            line: natural(object(item, at).line, `${at}.line`),
            column: natural(object(item, at).column, `${at}.column`),
          },
    );
    const stacks = mapOf((item, at) => ({ top: frameAmong(frames)(object(item, at).top, `${at}.top`) }));
    return {
      ...memory(enums)(json, path),
      enums,
      flags: optional(fields.flags, `${path}.flags`, listOf(flag)),
      at: optional(fields.at, `${path}.at`, position),
      stacks: optional(fields.stacks, `${path}.stacks`, stacks),
      step: optional(fields.step, `${path}.step`, step),
    };
  };

function readLasso(json: unknown): Lasso {
  const fields = object(json, 'trace');
  const enums = optional(fields.enums, 'trace.enums', enumNames);
  const states = listOf(state(enums, readFrames(fields.frames, enums)))(fields.states, 'trace.states');
  return {
    states: states.length > 0 ? states : bad('trace.states', 'a list of one state or more'),
    loop: natural(fields.loop, 'trace.loop'),
    loopStep: optional(fields.loopStep, 'trace.loopStep', step),
    grows: optional(fields.grows, 'trace.grows', truth),
    settledAt: optional(fields.settledAt, 'trace.settledAt', natural),
    unfinished: optional(fields.unfinished, 'trace.unfinished', truth),
    origin: optional(fields.origin, 'trace.origin', memory(enums)),
  };
}

export function readSavedTrace(json: unknown): { claim: Claim; lasso: Lasso } {
  const fields = object(json, 'the whole');
  const { format, version, command } = fields;
  if (format !== TRACE_FORMAT) refuse(undefined, 'this is not a saved ltlmem trace', 'save one with --trace FILE.json');
  if (version !== TRACE_VERSION)
    refuse(
      undefined,
      `this trace has version ${JSON.stringify(version)}, and this ltlmem reads version ${TRACE_VERSION}`,
    );
  if (command !== 'check' && command !== 'sat' && command !== 'valid') return bad('command', 'check, sat or valid');
  const constant: Reader<number | boolean> = (item, path) =>
    typeof item === 'boolean' || item === (Number(item) | 0) ? item : bad(path, 'an integer or a Boolean');
  const claim: Claim = {
    command,
    property: command === 'check' ? text(fields.property, 'property') : undefined,
    formulas: optional(fields.formulas, 'formulas', listOf(text)),
    constants: Object.fromEntries(optional(fields.constants, 'constants', mapOf(constant)) ?? []),
  };
  return { claim, lasso: readLasso(fields.trace) };
}
