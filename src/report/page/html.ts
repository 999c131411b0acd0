// One page that works offline, with every verdict and a player for each lasso, or the pictures of its shapes.

import { HEAP_STYLE } from '../heap/svg.js';
import { escaped } from '../quote.js';
import type { PageData } from './data.js';
import { PAGE_SCRIPT, PAGE_STYLE } from './generated/assets.js';

export function pageHtml(data: PageData): string {
  // With `<` escaped, nothing in the data can end its element.
  const json = JSON.stringify(data).replace(/</g, '\\u003c');
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'">
<title>${escaped(data.title)} · ltlmem</title>
<style>${PAGE_STYLE}${HEAP_STYLE}</style>
<header><h1>${escaped(data.title)}</h1><nav id="verdicts" aria-label="Verdicts"></nav></header>
<noscript>${data.entries.map(({ name, verdict }) => `<p>${verdict}: ${escaped(name)}</p>`).join('')}</noscript>
<section class="card" id="property"><code id="formula"></code> <span id="grounds"></span><ul id="warnings"></ul></section>
<main id="player">
  <div id="controls">
    <button data-key="Home" title="First state (Home)" aria-label="First state">⇤</button>
    <button data-key="ArrowLeft" title="Back (←)" aria-label="Back">←</button>
    <button data-key="ArrowRight" title="Forward (→)" aria-label="Forward">→</button>
    <button data-key="End" title="Last state (End)" aria-label="Last state">⇥</button>
    <button data-key="v" title="The state at which the page opened (V)" aria-label="Verdict">⚑</button>
    <button data-key="p" id="play" title="Play or pause (P)">Play</button>
    <span id="counter"></span><span id="step" aria-live="polite"></span>
  </div>
  <div id="panes">
    <section class="card" id="heap-card">
      <h2>Heap <span>yellow: changed · red dashes: dangling · faded: unreachable</span></h2>
      <div id="heap-view"><svg id="heap" class="heap" role="img" aria-label="The heap"></svg></div>
    </section>
    <section class="card" id="shapes-card">
      <h2>Shapes <span>blue pile: a summarised region, which may be empty unless the formula says otherwise</span></h2>
      <div id="shapes"><div id="gallery"></div><pre id="predicates"></pre></div>
    </section>
    <div id="side">
      <section class="card" id="source-card">
        <h2>Source <span>yellow: just ran · ▸ runs next</span></h2>
        <div id="source"></div>
      </section>
      <section class="card" id="variables" aria-label="Variables"></section>
      <section class="card" id="stack-card" hidden>
        <h2>Call stack <span>innermost first</span></h2>
        <div id="stacks"></div>
      </section>
    </div>
  </div>
  <section class="card" id="history">
    <h2>Calls <b id="history-fault"></b></h2>
    <div id="lanes"></div>
  </section>
  <section class="card" id="timeline">
    <div class="row" id="states"><h2>Timeline <span>green: true · red: settles the verdict</span></h2><span></span>
      <div class="strip" id="slider" role="slider" tabindex="0" aria-label="State" aria-valuemin="0"></div>
    </div>
    <div id="truths"></div>
  </section>
</main>
<script type="application/json" id="data">${json}</script>
<script>${PAGE_SCRIPT}</script>
</html>
`;
}
