import type { Period } from '../report.js';
import { periodOfRange, presetsMs, type Preset, type TimeRange } from '../time-range.js';
import { inputText, periodText } from './clock.js';
import { byId, element, setChildren, showText } from './dom.js';
import { agentNowMs } from './restconf.js';

/** The presets, the buttons that move the range, and the form for any other range. */
export class RangePicker {
  private range: TimeRange = '24h';
  private readonly presets = new Map<TimeRange, HTMLElement>();
  private readonly form = byId('custom-range');
  private readonly since = byId('since') as HTMLInputElement;
  private readonly until = byId('until') as HTMLInputElement;

  constructor(private readonly onChoose: (range: TimeRange) => void) {
    for (const preset of Object.keys(presetsMs) as Preset[]) {
      const button = element('button', {}, preset.replace(/\d+/, '$& '));
      button.addEventListener('click', () => onChoose(preset));
      this.presets.set(preset, button);
    }
    byId('ranges').prepend(...this.presets.values());
    byId('earlier').addEventListener('click', () => this.move(-1));
    byId('later').addEventListener('click', () => this.move(1));
    byId('custom').addEventListener('click', () => this.fillForm());
    // The page's security policy forbids submitting a form, so this is none.
    byId('apply-range').addEventListener('click', () => this.apply());
    this.form.addEventListener('keydown', (event) => {
      if (event.key !== 'Enter' || !(event.target instanceof HTMLInputElement)) return;
      // The focus returns to the button that opened the form, which this key would press again.
      event.preventDefault();
      this.apply();
    });
  }

  show(range: TimeRange): void {
    this.range = range;
    const isPreset = typeof range === 'string';
    for (const [preset, button] of this.presets) button.ariaPressed = String(preset === range);
    byId('custom').ariaPressed = String(!isPreset);
    setChildren(byId('custom'), isPreset ? 'Custom' : periodText(this.period));
    byId('later').toggleAttribute('disabled', isPreset || range.untilMs >= agentNowMs());
  }

  private get period(): Period {
    const period = periodOfRange(this.range, agentNowMs());
    return typeof this.range === 'string' ? period : { ...period, untilMs: this.range.untilMs };
  }

  private move(direction: 1 | -1): void {
    const { range, period } = this;
    const lengthMs = typeof range === 'string' ? presetsMs[range] : period.untilMs - period.sinceMs;
    const sinceMs = Math.max(0, period.sinceMs + direction * lengthMs);
    this.onChoose({ sinceMs, untilMs: sinceMs + lengthMs });
  }

  private fillForm(): void {
    this.since.value = inputText(this.period.sinceMs);
    this.until.value = inputText(this.period.untilMs);
    setChildren(byId('zone'), `Times are in ${Intl.DateTimeFormat().resolvedOptions().timeZone}.`);
    showText(byId('range-fault'), undefined);
  }

  private apply(): void {
    const period = { sinceMs: Date.parse(this.since.value), untilMs: Date.parse(this.until.value) };
    const fault = faultOf(period);
    showText(byId('range-fault'), fault);
    if (fault) return;
    this.form.hidePopover();
    this.onChoose(period);
  }
}

function faultOf({ sinceMs, untilMs }: Period): string | undefined {
  if (!(sinceMs >= 0 && untilMs >= 0)) return 'Give a date and a time for both ends.';
  if (untilMs <= sinceMs) return 'The end must be after the start.';
  return sinceMs >= agentNowMs() ? 'The start is in the future.' : undefined;
}
