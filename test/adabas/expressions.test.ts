import { describe, expect, test } from 'vitest';
import { isns, staff } from '../support/staff.js';

// prettier-ignore
const TESTS = [
  ["AL = 'D'", [1]], ["al = 'D  '", [1]], ["AL <> 'D'", [2, 3]], ["NAME = 'O''Neil'", [2]], ["FIRST-NAME = ''", [2]],
  ["AA < '0'", [3]], ["AE >= 'A'", [1, 2]], ["AL in ('F', 'UK')", [2, 3]], ["AL not in ('F')", [1, 2]],
  ["NAME like 'M_ller'", [1]], ["NAME like '%l%'", [1, 2]], ["NAME not like 'a%'", [1, 2]], ["NAME like '!%' escape '!'", []],
  ["AE(1-2) = 'Mü'", [1]], ["AA(1) = X'81'", [3]], ["AL = X'C4'", [1]], ["AS(4-5) = X'050C'", [1]],
  ["AC || ' ' || AE = 'Jörg Müller'", [1]],
  ['ISN between 2 and 3', [2, 3]], ['RECORD = 1', [1]], ['ISN * 2 - 1 = 5', [3]],
  ['BIRTH is null', [2]], ['BIRTH is not null', [1, 3]], ["BIRTH >= '1962-12-04'", [1, 3]], ["not BIRTH < '1970-01-01'", [3]],
  ["BIRTH < '1970-01-01' or AL = 'UK'", [1, 2]], ["BIRTH like '2000-%'", [3]],
  ['SALARY > 950.50', [1]], ['SALARY = 950.5', [1]], ['SALARY > 1199.999 and SALARY < 950.501', [1]], ['SALARY < 0', [3]], ['SALARY = -0.01', [3]],
  ['SALARY[2] = 1200', [1]], ['SALARY[2] is null', [2, 3]], ['AT[1,2] = 7', [1]], ['AT = 5', [1]], ["not AZ = 'GER'", [2, 3]],
  ['count(AQ) = 0', [2]], ['count(AZ) > 1', [1]], ['count(AT) = 2', [1]], ['round(SALARY / 3, 2) = 316.83', [1]],
  ["AL = 'F' or AL = 'D' and ISN = 2", [3]], ["(AL = 'F' OR AL = 'D') AND ISN = 1", [1]],
];

describe.each([
  ['compressed records', (where) => [{ unload: { where } }]],
  ['converted records', (where) => ['convert', { strip: { where } }]],
])('on %s', (_, stagesFor) => {
  test.each(TESTS)('%s', async (where, expected) => {
    expect(isns((await staff({ stages: stagesFor(where) })).records)).toEqual(expected);
  });
});

test.each([
  ['SALRY > 1', 'Did you mean SALARY?'],
  ['AL = 1', 'Put the value in single quotes'],
  ['AL = "D"', 'text goes in single quotes'],
  ["AL = 'D", 'never closed'],
  ['AL', 'a test is needed'],
  ['BIRTH = null', 'is null'],
  ["BIRTH > '1.1.1960'", "Write it as '1960-12-31'"],
  ["AL(2-9) = 'x'", 'has no byte 9'],
  ["AL[1] = 'x'", 'does not repeat'],
  ["AL = '€'", 'Check input.codepage'],
  ["AL = 'D' AL", 'Expected an operator'],
  [`${'('.repeat(300)}ISN = 1${')'.repeat(300)}`, 'nested more than 200 deep'],
])('%s is refused', async (where, message) => {
  const { code, err } = await staff({ stages: [{ strip: { where } }] });
  expect([code, err]).toEqual([2, expect.stringContaining(message)]);
  expect(err).toMatch(/^job.yaml:\d+:\d+: /);
});
