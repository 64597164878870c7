/** An exact number: `units` / 10^`scale`. */
export interface Decimal {
  readonly units: bigint;
  readonly scale: number;
}

const NUMERAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,3}))?$/i;

export function parseDecimal(text: string): Decimal | undefined {
  const [, sign, whole = '', fraction = '', exponent = '0'] = NUMERAL.exec(text) ?? [];
  if (whole + fraction === '') return undefined;
  const units = BigInt(sign + whole + fraction);
  const scale = fraction.length - Number(exponent);
  return scale < 0 ? { units: units * tenTo(-scale), scale: 0 } : { units, scale };
}

export function formatDecimal({ units, scale }: Decimal): string {
  if (scale === 0) return String(units);
  const digits = String(abs(units)).padStart(scale + 1, '0');
  return `${units < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** The units at another scale, rounded half away from zero, and whether that changed the value. */
export function rescale({ units, scale }: Decimal, to: number): { units: bigint; exact: boolean } {
  if (to >= scale) return { units: units * tenTo(to - scale), exact: true };
  const divisor = tenTo(scale - to);
  return { units: roundedQuotient(units, divisor), exact: units % divisor === 0n };
}

export function compareDecimals(a: Decimal, b: Decimal): number {
  return Math.sign(Number(add(a, negate(b)).units));
}

export function add(a: Decimal, b: Decimal): Decimal {
  const scale = Math.max(a.scale, b.scale);
  return { units: rescale(a, scale).units + rescale(b, scale).units, scale };
}

export function negate({ units, scale }: Decimal): Decimal {
  return { units: -units, scale };
}

/** Half away from zero, as Natural and COBOL round. */
export function roundedQuotient(dividend: bigint, divisor: bigint): bigint {
  const size = (abs(dividend) * 2n + abs(divisor)) / (abs(divisor) * 2n);
  return dividend < 0n !== divisor < 0n ? -size : size;
}

export function tenTo(power: number): bigint {
  return 10n ** BigInt(power);
}

export function abs(value: bigint): bigint {
  return value < 0n ? -value : value;
}
