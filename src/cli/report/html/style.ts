import { markup } from './markup.js';

/** Light for paper, and for a screen unless the reader's system is dark. */
export const styleSheet = markup`<style>
  :root { --page: #f3f5f9; --paper: #fff; --line: #e0e4ec; --text: #171c28; --muted: #5a6478;
    --accent: #3559e0; --second: #8a4fd8; --good: #12794f; --bad: #c52532; --warn: #935200;
    --available: #8fd6b4; --unavailable: #c9212f; --errored: #eda22b; --excluded: #5b7fe8;
    --unmeasured: #a3abbb; }
  @media screen and (prefers-color-scheme: dark) {
    :root { color-scheme: dark; --page: #0d1017; --paper: #161b25; --line: #2a3242; --text: #e7ebf3;
      --muted: #98a2b6; --accent: #7d9bff; --second: #b388f5; --good: #4cc793; --bad: #ff8089;
      --warn: #f2b04f; --available: #23795a; --unavailable: #ff5c68; --excluded: #7d9bff;
      --unmeasured: #566076; } }
  * { box-sizing: border-box; margin: 0; print-color-adjust: exact; -webkit-print-color-adjust: exact; }
  body { background: var(--page); color: var(--text); font: 13px/1.45 Inter, system-ui, sans-serif; }
  main { max-width: 980px; margin: 24px auto; padding: 44px 48px; background: var(--paper);
    border: 1px solid var(--line); border-radius: 12px; }
  h1 { font-size: 30px; line-height: 1.2; }
  h2 { font-size: 18px; overflow-wrap: anywhere; }
  h3 { margin-top: 18px; font-size: 13px; break-after: avoid; }
  h1, h2, h3, strong { font-weight: 600; }
  a { color: inherit; text-decoration: none; }
  a:hover { text-decoration: underline; }
  section { margin-top: 32px; }
  small, dt, footer, .note { color: var(--muted); font-size: 11.5px; }
  footer { margin-top: 24px; }
  .kind { color: var(--accent); font-weight: 600; letter-spacing: .06em; text-transform: uppercase; }
  .cover dl { display: flex; flex-wrap: wrap; gap: 8px 36px; margin-top: 16px; padding-bottom: 20px;
    border-bottom: 2px solid var(--text); overflow-wrap: anywhere; }
  .lead { margin: 4px 0 8px; font-size: 14px; }
  .note { margin-top: 6px; }
  .key span { margin-right: 16px; white-space: nowrap; }
  .caution { margin-top: 10px; padding: 6px 12px; border-left: 3px solid; color: var(--warn);
    background: color-mix(in srgb, var(--warn) 8%, transparent); }
  .short { color: var(--warn); font-weight: 600; }
  .session, .method { padding-top: 24px; border-top: 2px solid var(--line); }
  .session header { display: flex; gap: 16px; align-items: center; justify-content: space-between; }
  .columns > div { align-self: start; }
  .columns { display: grid; grid-template-columns: 4fr 3fr; gap: 8px 40px; align-items: end; margin-top: 8px; }
  .headline { margin-bottom: 6px; color: var(--muted); }
  .headline strong { margin-right: 4px; color: var(--text); font-size: 26px; line-height: 1.1; }
  .verdict { padding: 1px 9px; border-radius: 99px; color: var(--muted); font-size: 12px; font-weight: 600;
    white-space: nowrap; background: color-mix(in srgb, currentColor 12%, transparent); }
  .met { color: var(--good); }
  .missed { color: var(--paper); background: var(--bad); }
  .unknown { color: var(--warn); }
  .none { font-weight: 400; }
  .wide { overflow-x: auto; }
  table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
  th, td { padding: 4px 0 4px 14px; border-bottom: 1px solid var(--line); font-weight: 400;
    text-align: right; white-space: nowrap; }
  tr > :first-child { padding-left: 0; text-align: left; }
  thead th { color: var(--muted); font-size: 11.5px; }
  tr, .together { break-inside: avoid; }
  .overview tbody :is(th, td) { padding-block: 7px; }
  .overview .past { width: 26%; min-width: 120px; text-align: left; }
  .list :is(th, td):not(.number) { text-align: left; }
  .list td { vertical-align: top; }
  .spans :is(th, td):not(:last-child) { width: 1%; }
  .spans .number { min-width: 104px; }
  .words { min-width: 110px; white-space: normal; overflow-wrap: anywhere; }
  .method dl { display: grid; grid-template-columns: auto 1fr; gap: 4px 20px; margin-top: 8px; font-size: 12px; }
  .method dt { color: var(--text); font-size: inherit; font-weight: 600; }
  .method dd { color: var(--muted); }
  .patterns { position: absolute; width: 0; height: 0; }
  #unmeasured rect { fill: var(--unmeasured); }
  #excluded rect { fill: var(--excluded); }
  .patterns rect.ground { opacity: .16; }
  .strip { shape-rendering: crispEdges; }
  .past svg { display: block; width: 100%; height: 16px; border-radius: 3px; }
  .swatch { width: 12px; height: 12px; margin-right: 7px; border-radius: 2px; vertical-align: -1.5px; }
  .available { fill: var(--available); }
  .unavailable { fill: var(--unavailable); }
  .errored { fill: var(--errored); }
  .excluded { fill: url(#excluded); }
  .unmeasured { fill: url(#unmeasured); }
  .charts { display: block; width: 100%; margin: 18px 0 10px; color: var(--accent); }
  .charts text { fill: var(--muted); font-size: 11px; }
  .charts .heading { fill: var(--text); font-size: 12px; font-weight: 600; }
  .charts .reverse { color: var(--second); }
  .charts :is(.forward, .reverse):not(.line), .band { fill: currentColor; }
  .bar { fill: var(--errored); }
  .band { opacity: .18; }
  .line { fill: none; stroke: currentColor; stroke-width: 1.5; stroke-linejoin: round; }
  .grid { stroke: var(--line); }
  .blank { fill: var(--page); }
  .limit { stroke: var(--bad); stroke-dasharray: 5 4; }
  @media screen and (max-width: 760px) {
    main { margin: 0; padding: 20px 14px; border: 0; border-radius: 0; }
    .columns { grid-template-columns: 1fr; }
    .objectives :is(th, td) { white-space: normal; } }
  @page { margin: 14mm; }
  @media print {
    body { background: none; }
    main { max-width: none; margin: 0; padding: 0; border: 0; zoom: .78; }
    .wide { overflow: visible; } }
</style>`;
