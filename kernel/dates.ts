// The common date types in ISO 8601. Each function answers 0 for a value that it leaves to the general path.
import { writeFixed } from './numbers';

/** Natural's numbers of 0001-01-01, of 9999-12-31, and of 0000-03-01: years that begin in March have their leap day last. */
export const FIRST_DAY: u64 = 365;
export const LAST_DAY: u64 = 3_652_423;
const MARCH_OF_YEAR_0: u32 = 59;
const DAYS_IN_400_YEARS: u32 = 146_097;
const TENTHS_A_DAY: u64 = 864_000;

export function writeNaturalDate(natural: u64, at: usize): usize {
  if (natural < FIRST_DAY || natural > LAST_DAY) return 0;
  const days = u32(natural) - MARCH_OF_YEAR_0;
  const ofEra = days % DAYS_IN_400_YEARS;
  const year = (ofEra - ofEra / 1460 + ofEra / 36_524 - ofEra / 146_096) / 365;
  const ofYear = ofEra - (365 * year + year / 4 - year / 100);
  const month = (5 * ofYear + 2) / 153;
  const day = ofYear - (153 * month + 2) / 5 + 1;
  return writeThree(
    (days / DAYS_IN_400_YEARS) * 400 + year + u32(month >= 10),
    4,
    month >= 10 ? month - 9 : month + 3,
    day,
    0x2d,
    at,
  );
}

export function writeNaturalTime(tenths: u64, at: usize): usize {
  if ((at = writeNaturalDate(tenths / TENTHS_A_DAY, at)) === 0) return 0;
  const time = u32(tenths % TENTHS_A_DAY);
  at = writeTime(time / 36_000, (time / 600) % 60, (time / 10) % 60, at);
  store<u8>(at, 0x2e);
  return writeFixed(time % 10, 1, at + 1);
}

/** From YYYYMMDD. */
export function writeDate(digits: u64, at: usize): usize {
  if (digits < 1_0000 || digits > 9999_1231) return 0;
  const year = u32(digits) / 1_0000;
  const month = (u32(digits) / 100) % 100;
  const day = u32(digits) % 100;
  const leap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const days: u32 = month === 2 ? 28 + u32(leap) : 30 + ((month + month / 8) & 1);
  return month - 1 < 12 && day - 1 < days ? writeThree(year, 4, month, day, 0x2d, at) : 0;
}

/** From YYYYMMDDHHMMSS. */
export function writeDateTime(digits: u64, at: usize): usize {
  const time = u32(digits % 1_000_000);
  if (time >= 24_0000 || (time / 100) % 100 >= 60 || time % 100 >= 60 || (at = writeDate(digits / 1_000_000, at)) === 0)
    return 0;
  return writeTime(time / 1_0000, (time / 100) % 100, time % 100, at);
}

function writeTime(hours: u32, minutes: u32, seconds: u32, at: usize): usize {
  store<u8>(at, 0x54);
  return writeThree(hours, 2, minutes, seconds, 0x3a, at + 1);
}

function writeThree(first: u32, width: i32, second: u32, third: u32, separator: u8, at: usize): usize {
  store<u8>((at = writeFixed(first, width, at)), separator);
  store<u8>((at = writeFixed(second, 2, at + 1)), separator);
  return writeFixed(third, 2, at + 1);
}
