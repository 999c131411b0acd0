// The stacks of the processes that recurse. A stack takes two words of the working memory, however deep it is.
//
// The first numbers its contents. Each call on it is a record that names the one below, so stacks share their
// lower parts. Regions are renamed at every step, so a record holds no pointer, but a place in the list of the
// different regions on the stack. The second word leads to that list, which is packed with the state.
import { type Address, isAddress } from '../../logic/value.js';
import { callSites } from '../../program/calls.js';
import type { Process } from '../../program/model.js';
import { recursiveCalls } from '../../program/recursive-calls.js';
import { foldStack, type Stack } from '../../program/stack.js';
import type { Budget } from '../../support/budget.js';
import { IntList } from '../../support/int-list.js';
import { WordTable } from '../../support/word-table.js';
import { wordOf } from './emit.js';
import { type Layout, RESHAPED } from './layout.js';

/** The words of a record. HELD is the length of the list of regions. A saved pointer is its place there, from 1. */
const [LENGTH, BELOW, SITE, DEPTH, HELD, COVERED, SAVED] = [0, 1, 2, 3, 4, 5, 6];

/** The words of a link of a list of regions, which runs from the last to the first. Link 0 is the empty list. */
const [REGION, EARLIER, PLACE, LINK_SIZE] = [0, 1, 2, 3];

interface Site {
  readonly covers: boolean;
  readonly hasPointers: boolean;
  /** For each variable: where it lies, and the word that is saved in its place if it is dead. */
  readonly variables: readonly { readonly at: number; readonly isPointer: boolean; readonly reset?: number }[];
}

/** A stack of the interpreter as a number and a list. */
interface Converted {
  readonly number: number;
  readonly held?: { readonly location: Address; readonly place: number; readonly earlier: Converted['held'] };
}

function sitesOf(process: Process, layout: Layout): Site[] {
  const { view, variableAt } = layout;
  return recursiveCalls(process).map(({ push: { site, variables } }) => ({
    covers: view.calls !== undefined && callSites(process, view.calls).covering.has(site),
    hasPointers: variables.some(({ type }) => type.kind === 'pointer'),
    variables: variables.map((variable) => ({
      at: variableAt[variable.index],
      isPointer: variable.type.kind === 'pointer',
      reset: view.unsaved(process, site).includes(variable) ? wordOf(variable.initial, layout) : undefined,
    })),
  }));
}

export class Stacks {
  /** How much deeper the stack is than at its lowest since this was reset. */
  rise = 0;
  /** The record of stack n has the number n - 1. Stack 0 is empty. */
  private readonly records: WordTable;
  private readonly record = new IntList();
  /** Links are never changed, so a copy of the word that leads to a list is a copy of the list. */
  private readonly links = new IntList();
  private readonly sites: readonly (readonly Site[])[];
  private readonly converted = new WeakMap<Stack, Converted>();

  constructor(
    private readonly m: Int32Array,
    private readonly layout: Layout,
    budget: Budget,
  ) {
    this.records = new WordTable(budget);
    this.sites = layout.model.processes.map((process) => sitesOf(process, layout));
    this.forgetLists();
  }

  /** The working memory is about to be filled anew. */
  forgetLists(): void {
    this.links.length = LINK_SIZE;
  }

  /** The list with one more region. */
  hold(list: number, region: number): number {
    const { links } = this;
    const link = links.length;
    links.push(region);
    links.push(list);
    links.push(links.items[list + PLACE] + 1);
    return link;
  }

  /** The regions of a list, first to last. */
  regionsOf(list: number): number[] {
    const { items } = this.links;
    const regions: number[] = [];
    for (let link = list; link !== 0; link = items[link + EARLIER]) regions.push(items[link + REGION]);
    return regions.reverse();
  }

  /** The regions on each stack of a frame of the working memory. */
  rootsIn(frame: number): number[][] {
    return this.layout.heldAt.map((at) => this.regionsOf(this.m[frame * this.layout.frameSize + at]));
  }

  siteOf(process: number): number {
    return this.read(this.m[this.layout.stackAt[process]], SITE);
  }

  isCovered(process: number): boolean {
    return this.sites[process].length > 0 && this.read(this.m[this.layout.stackAt[process]], COVERED) === 1;
  }

  get greatestDepth(): number {
    return this.layout.heldAt.reduce((most, at) => Math.max(most, this.read(this.m[at - 1], DEPTH)), 0);
  }

  /** Saves the variables of a site. It leaves them as they are. */
  push(process: number, site: number): void {
    const { m, links } = this;
    const top = this.layout.stackAt[process];
    const { variables, hasPointers } = this.sites[process][site];
    const words = variables.map(({ at, isPointer, reset = m[at] }) => {
      if (!isPointer || reset === 0) return reset;
      let link = m[top + 1];
      while (link !== 0 && links.items[link + REGION] !== reset) link = links.items[link + EARLIER];
      if (link === 0) link = m[top + 1] = this.hold(m[top + 1], reset);
      return links.items[link + PLACE];
    });
    m[top] = this.numberOf(m[top], process, site, links.items[m[top + 1] + PLACE], words);
    if (hasPointers) m[RESHAPED] = 1;
    this.rise++;
  }

  pop(process: number, site: number): void {
    const { m } = this;
    const { items } = this.links;
    const top = this.layout.stackAt[process];
    const { variables, hasPointers } = this.sites[process][site];
    const linkAt = (place: number): number => {
      let link = m[top + 1];
      while (items[link + PLACE] > place) link = items[link + EARLIER];
      return link;
    };
    for (const [index, { at, isPointer }] of variables.entries()) {
      const word = this.read(m[top], SAVED + index);
      m[at] = isPointer && word !== 0 ? items[linkAt(word) + REGION] : word;
    }
    m[top] = this.read(m[top], BELOW);
    m[top + 1] = linkAt(this.read(m[top], HELD));
    if (hasPointers) m[RESHAPED] = 1;
    this.rise = Math.max(0, this.rise - 1);
  }

  /** Writes the two words of a stack of the interpreter. */
  load(stack: Stack | undefined, top: number, regionOf: (location: Address) => number): void {
    const { number = 0, held } = foldStack(stack, this.converted, (below, call) => this.convert(below, call)) ?? {};
    const locations: Address[] = [];
    for (let link = held; link; link = link.earlier) locations.push(link.location);
    this.m[top] = number;
    this.m[top + 1] = locations.reduceRight((list, location) => this.hold(list, regionOf(location)), 0);
  }

  release(): void {
    this.records.release();
  }

  private convert(below: Converted | undefined, { call, saved }: Stack): Converted {
    const { process, site, variables } = call;
    let held = below?.held;
    const words = this.sites[process][site].variables.map(({ reset }, index) => {
      const value = reset === undefined ? saved[index] : variables[index].initial;
      if (!isAddress(value)) return Number(value);
      let link = held;
      while (link && link.location !== value) link = link.earlier;
      if (!link) link = held = { location: value, place: (held?.place ?? 0) + 1, earlier: held };
      return link.place;
    });
    return { number: this.numberOf(below?.number ?? 0, process, site, held?.place ?? 0, words), held };
  }

  private numberOf(below: number, process: number, site: number, held: number, words: readonly number[]): number {
    const { record } = this;
    const length = SAVED + words.length;
    record.reserve(length);
    const { items } = record;
    items[LENGTH] = length;
    items[BELOW] = below;
    items[SITE] = site;
    items[DEPTH] = this.read(below, DEPTH) + 1;
    items[HELD] = held;
    items[COVERED] = this.sites[process][site].covers ? 1 : this.read(below, COVERED);
    items.set(words, SAVED);
    return this.records.intern(items, 0, length) + 1;
  }

  private read(stack: number, word: number): number {
    return stack === 0 ? 0 : this.records.pageOf(stack - 1)[this.records.startOf(stack - 1) + word];
  }
}
