// A profile as one page that loads nothing and runs nothing.
import { showCount, showNumber } from '../adabas/phrases.js';
import type { FieldReport } from '../pipeline/profile/field-profile.js';
import type { Bin } from '../pipeline/profile/histogram.js';
import type { Profile } from '../pipeline/profile/profile.js';
import { adamRows, adamTitle, findingsOf, shareOf } from './profile-text.js';
import { printable } from './terminal.js';

const STYLE = `
:root { color-scheme: light dark; --line: #8884; --bar: #3b7dd8; --bad: #d1453b; --odd: #c98a12 }
body { font: 15px/1.45 system-ui, sans-serif; margin: 2rem auto; max-width: 76rem; padding: 0 1rem }
h1 { font-size: 1.4rem; overflow-wrap: anywhere } h2 { font-size: 1.1rem; margin-top: 2rem } h3 { font-size: 1rem; margin: 0 }
small, dt { opacity: .7; font-weight: normal }
.finding { border-left: 4px solid var(--odd); padding: .2rem .8rem; margin: .8rem 0 } .invalid { border-color: var(--bad) }
code { display: block; overflow-wrap: anywhere; user-select: all }
.cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(17rem, 1fr)); gap: 1rem }
section { border: 1px solid var(--line); border-radius: 6px; padding: .8rem; display: flex; flex-direction: column; overflow-wrap: anywhere }
dl { display: grid; grid-template-columns: auto 1fr; gap: 0 .8rem; margin: .5rem 0 auto } dd { margin: 0 }
.bars { display: flex; align-items: end; gap: 2px; height: 4rem; border-bottom: 1px solid var(--line); margin-top: .6rem }
.bars i { flex: 1; background: var(--bar) }
.axis { display: flex; justify-content: space-between }
table { border-collapse: collapse } th, td { text-align: right; padding: .15rem .8rem; border-bottom: 1px solid var(--line) }
`;

/** Markup that is finished. Anything else that goes into `html` is text. */
class Markup {
  constructor(readonly text: string) {}
}

type Content = string | number | Markup | undefined | readonly Content[];

function html(parts: TemplateStringsArray, ...values: Content[]): Markup {
  const shown = (value: Content): string => {
    if (value instanceof Markup) return value.text;
    if (typeof value === 'object') return value.map(shown).join('');
    return printable(typeof value === 'number' ? showNumber(value) : (value ?? '')).replace(
      /[&<>"']/g,
      (char) => `&#${char.charCodeAt(0)};`,
    );
  };
  return new Markup(parts.map((part, at) => part + shown(values[at])).join(''));
}

// prettier-ignore
export function profilePage(report: Profile): string {
  const { input, records, fields, occurrences, adam, warnings } = report;
  const findings = findingsOf(report);
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Profile of ${input[0]}</title>
<style>${new Markup(STYLE)}</style>
<h1>${input.join(', ')} <small>${showCount(records, 'record')}</small></h1>
${warnings.map((warning) => html`<p class="finding">${warning}</p>\n`)}
<h2>${findings.length > 0 ? 'To look at' : 'No invalid or suspect values'}</h2>
${findings.map(({ title, message, fix, invalid }) => html`<div class="finding${invalid ? ' invalid' : ''}"><h3>${title}</h3>${message}<code>${fix}</code></div>\n`)}
<h2>Fields</h2>
<div class="cards">${fields.map(fieldCard)}</div>
${occurrences.length > 0 ? html`<h2>Occurrences</h2>\n<div class="cards">${occurrences.map(({ name, most, bins }) => card(name, '', { most }, bins, 'occurrences'))}</div>` : ''}
${adam && html`<h2>${adamTitle(adam)}</h2>\n<table>${adamRows(adam).map((row, at) => html`<tr>${row.map((cell) => (at ? html`<td>${cell}</td>` : html`<th>${cell}</th>`))}</tr>\n`)}</table>`}
</html>
`.text;
}

function fieldCard({
  name,
  short_name: short,
  definition,
  values,
  empty,
  nulls,
  invalid,
  min,
  max,
  longest,
  histogram,
}: FieldReport): Markup {
  const share = (count: number) => (count > 0 ? shareOf(count, values) : undefined);
  const facts = {
    values,
    empty: share(empty),
    null: share(nulls),
    invalid: invalid || undefined,
    longest,
    least: min,
    greatest: max,
  };
  return card(name, name === short ? definition : `${short},${definition}`, facts, histogram.bins, histogram.by);
}

// prettier-ignore
function card(title: string, remark: string, facts: Record<string, Content>, bins: readonly Bin[], by: string): Markup {
  const highest = Math.max(...bins.map(({ count }) => count));
  const bars = bins.map(({ label, count }) => html`<i style="height:${count && Math.max(Math.round((count * 100) / highest), 2)}%" title="${by} ${label}: ${count}"></i>`);
  return html`<section><h3>${title} <small>${remark}</small></h3>
<dl>${Object.entries(facts).map(([name, value]) => (value === undefined ? '' : html`<dt>${name}</dt><dd>${value}</dd>`))}</dl>
${bins.length > 0 ? html`<div class="bars">${bars}</div><small class="axis"><span>${bins[0].label}</span><span>${by}</span><span>${bins.at(-1)?.label}</span></small>` : ''}</section>\n`;
}
