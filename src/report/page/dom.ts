import { escapeControls } from '../quote.js';

export const byId = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;

/** All text enters the page here. */
export function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children.map((child) => (typeof child === 'string' ? escapeControls(child) : child)));
  return made;
}
