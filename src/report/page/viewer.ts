// The script of the page. It runs in the browser, and reads the data that stands beside it.
import type { PageData, PageEntry } from './data.js';
import { byId, element } from './dom.js';
import { showShapes } from './gallery.js';
import { Player } from './player.js';

const data: PageData = JSON.parse(byId('data').textContent ?? '');

let player: Player | undefined;

function select(index: number): void {
  const entry = data.entries[index];
  for (const [place, button] of [...byId('verdicts').children].entries())
    button.setAttribute('aria-pressed', `${place === index}`);
  byId('formula').replaceChildren(element('span', '', entry.formula));
  byId('grounds').replaceChildren(element('span', '', `${entry.verdict}: ${entry.grounds}. ${entry.problem}`));
  byId('player').hidden = !entry.trace && !entry.shapes;
  byId('player').classList.toggle('symbolic', !!entry.shapes);
  player?.play(false);
  player = entry.trace && new Player(entry, entry.trace, data.addressing);
  if (entry.shapes) showShapes(entry.shapes);
}

const ACTIONS: Readonly<Record<string, (active: Player) => void>> = {
  ArrowRight: (active) => active.move(1),
  ArrowLeft: (active) => active.move(-1),
  PageDown: (active) => active.move(25),
  PageUp: (active) => active.move(-25),
  Home: (active) => active.go(0),
  End: (active) => active.go(Number.MAX_SAFE_INTEGER),
  v: (active) => active.goToFocus(),
  p: (active) => active.play(),
};

byId('verdicts').append(
  ...data.entries.map(({ name, verdict }, index) => {
    const button = element('button', '', element('span', `verdict ${verdict}`, verdict), name);
    button.addEventListener('click', () => select(index));
    return button;
  }),
);
byId('warnings').append(...data.warnings.map((warning) => element('li', '', warning)));
byId('source-card').hidden = !data.source;
byId('source').append(
  ...(data.source ?? []).map((text, index) =>
    element('div', 'line', element('span', 'number', `${index + 1}`), element('span', 'code', text)),
  ),
);
for (const button of document.querySelectorAll<HTMLElement>('[data-key]')) {
  button.addEventListener('click', () => player && ACTIONS[button.dataset.key as string](player));
}
document.addEventListener('keydown', (event) => {
  if (!player || event.altKey || event.ctrlKey || event.metaKey || !Object.hasOwn(ACTIONS, event.key)) return;
  event.preventDefault();
  ACTIONS[event.key](player);
});
for (const type of ['pointerdown', 'pointermove'] as const)
  byId('timeline').addEventListener(type, (event) => player?.seek(event));
const firstOf = (test: (entry: PageEntry) => boolean): number => data.entries.findIndex(test);
select(
  [
    firstOf(({ trace, verdict }) => !!trace && verdict === 'violated'),
    firstOf(({ trace, shapes }) => !!(trace ?? shapes)),
    0,
  ].find((index) => index >= 0) ?? 0,
);
