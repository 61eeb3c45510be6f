import type { ValueRange } from './common/schema.js';

const decimal = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i;

/** A decimal number times 10^digits, exactly, or undefined if the product is not an integer. */
export function scaleDecimal(text: string, digits: number): bigint | undefined {
  const [, sign, whole = '', fraction = '', exponent = '0'] = decimal.exec(text) ?? [];
  if (whole === '' && fraction === '') return undefined;
  const mantissa = BigInt(`${sign}${whole}${fraction}`);
  const shift = digits + Number(exponent) - fraction.length;
  const factor = 10n ** BigInt(Math.abs(shift));
  if (shift >= 0) return mantissa * factor;
  return mantissa % factor === 0n ? mantissa / factor : undefined;
}

/** The inverse of `scaleDecimal`, in canonical form (RFC 7950, sections 9.2.2 and 9.3.2). */
export function unscaleDecimal(scaled: bigint, digits: number): string {
  if (digits === 0) return String(scaled);
  const padded = String(scaled < 0n ? -scaled : scaled).padStart(digits + 1, '0');
  const fraction = padded.slice(-digits).replace(/0+$/, '') || '0';
  return `${scaled < 0n ? '-' : ''}${padded.slice(0, -digits)}.${fraction}`;
}

const scaledRanges = new WeakMap<readonly ValueRange[], bigint[][]>();

export function inRanges(scaled: bigint, ranges: readonly ValueRange[], digits = 0): boolean {
  let bounds = scaledRanges.get(ranges);
  if (!bounds) {
    bounds = ranges.map((range) => range.map((text) => scaleDecimal(text, digits) ?? 0n));
    scaledRanges.set(ranges, bounds);
  }
  return bounds.some(([min = 0n, max = 0n]) => min <= scaled && scaled <= max);
}

/** A number as a canonical decimal64, rounded to the type's fraction digits. */
export function decimal64(value: number, fractionDigits: number): string {
  const fixed = value.toFixed(fractionDigits);
  const shortest = fixed.length - fractionDigits + 1;
  let length = fixed.length;
  while (length > shortest && fixed[length - 1] === '0') length--;
  const text = fixed.slice(0, length);
  return text === '-0.0' ? '0.0' : text;
}
