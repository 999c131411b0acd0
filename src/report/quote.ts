// Users' text stays text, wherever it is shown.

/** All but what a terminal obeys, what reorders or hides the text around it, and what XML forbids. */
const CONTROLS =
  /[^\t\n -~\u00a0-\u{10ffff}]|[\u061c\u200b\u200e\u200f\u2028-\u202e\u2060-\u206f\ud800-\udfff\ufeff\ufff9-\ufffb\ufffe\uffff\u{e0000}-\u{e007f}]/gu;

const escapeUnit = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Writes control characters as `\u001b`. JSON reads that as the same character, so JSON text keeps its meaning. */
export function escapeControls(text: string): string {
  return text.replace(CONTROLS, (character) => character.split('').map(escapeUnit).join(''));
}

/** A string of DOT or HOA. */
export function quoted(text: string): string {
  return `"${escapeControls(text).replace(/["\\]/g, '\\$&').replace(/\n/g, '\\n')}"`;
}

/** Text for HTML or SVG, in an element or an attribute. */
export function escaped(text: string): string {
  return escapeControls(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
