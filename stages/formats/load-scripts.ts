// The scripts that create a file in open-systems Adabas and load it. They find their files beside themselves.
import { shellQuoted } from '../../adabas/phrases.js';

export interface LoadSteps {
  /** File names without their folder. */
  readonly data: string;
  readonly fdt: string;
  readonly fdu: string;
  /** Defaults for the script's two arguments. */
  readonly dbid?: number;
  readonly file?: number;
  /** ADACMP's parameters beside dbid and file. They are our own words, and need no quoting but for their parentheses. */
  readonly compress: readonly string[];
  readonly userIsn: boolean;
  readonly lowerCaseNames: boolean;
}

const WORK_FILES = {
  CMPDTA: '.dta',
  CMPDVT: '.dvt',
  CMPERR: '.err',
  MUPDTA: '.dta',
  MUPDVT: '.dvt',
  MUPERR: '.muperr',
};
const PURPOSE = 'Creates the file with ADAFDU, compresses the records with ADACMP and loads them with ADAMUP.';

function variablesOf({ data, fdt }: LoadSteps): [string, string][] {
  return [
    ['FDUFDT', fdt],
    ['CMPIN', data],
    ...Object.entries(WORK_FILES).map(([name, extension]): [string, string] => [name, data + extension]),
  ];
}

export function shellScript(steps: LoadSteps): string {
  const path = (name: string) => `"$here"/${shellQuoted(name)}`;
  const lower = steps.lowerCaseNames ? ' lower_case_field_names' : '';
  return `#!/bin/sh
# ${PURPOSE}
# Arguments: the database's id and the file's number.
set -eu
dbid=\${1:-${steps.dbid ?? ''}}
file=\${2:-${steps.file ?? ''}}
case "$dbid,$file" in
  ,* | *, | *,*,* | *[!0-9,]*) echo "Usage: $0 DBID FILE" >&2; exit 2 ;;
esac
here=$(CDPATH= cd -- "$(dirname -- "$0")" && pwd)

${variablesOf(steps)
  .map(([name, file]) => `export ${name}=${path(file)}`)
  .join('\n')}
# The utilities do not overwrite what an earlier run left.
rm -f -- "$CMPDTA" "$CMPDVT" "$CMPERR" "$MUPERR"

{ printf '%s\\n' "dbid=$dbid" "file=$file"${lower}; cat -- ${path(steps.fdu)}; } | adafdu
printf '%s\\n' "dbid=$dbid" "file=$file" ${steps.compress.map((parameter) => `'${parameter}'`).join(' ')} | adacmp
adamup "db=$dbid" "update=$file,add${steps.userIsn ? ',userisn' : ''}"
`;
}

export function windowsScript(steps: LoadSteps): string {
  const variables: [string, string][] = [
    ...variablesOf(steps),
    ['PARAMETERS', steps.data + '.parameters'],
    ['FDU', steps.fdu],
  ];
  const lines = ['@echo off', `rem ${PURPOSE}`, "rem Arguments: the database's id and the file's number."];
  if (variables.some(([, name]) => /["<>|:*?\\\p{Cc}]/u.test(name))) {
    return [
      ...lines,
      'echo Windows does not allow the name of these files. Run the job again with another name. 1>&2',
      'exit /b 2',
      '',
    ].join('\r\n');
  }
  // The redirection comes first, because a digit before it would be taken for a stream's number.
  const parameters = (words: readonly string[]) =>
    ['dbid=%DBID%', 'file=%FILE%', ...words].map((word, at) => `${at ? '>>' : '>'}"%PARAMETERS%" echo ${word}`);
  const stop = 'if %errorlevel% neq 0 exit /b %errorlevel%';
  return [
    ...lines,
    'setlocal DisableDelayedExpansion',
    'chcp 65001 >nul',
    'set "DBID=%~1"',
    'set "FILE=%~2"',
    `if not defined DBID set "DBID=${steps.dbid ?? ''}"`,
    `if not defined FILE set "FILE=${steps.file ?? ''}"`,
    'if not defined DBID goto usage',
    'if not defined FILE goto usage',
    ...variables.map(([name, file]) => `set "${name}=%~dp0${file.replaceAll('%', '%%')}"`),
    'rem The utilities do not overwrite what an earlier run left.',
    'del /q "%CMPDTA%" "%CMPDVT%" "%CMPERR%" "%MUPERR%" 2>nul',
    ...parameters(steps.lowerCaseNames ? ['lower_case_field_names'] : []),
    '>>"%PARAMETERS%" type "%FDU%"',
    'adafdu <"%PARAMETERS%"',
    stop,
    ...parameters(steps.compress),
    'adacmp <"%PARAMETERS%"',
    stop,
    `adamup db=%DBID% update=%FILE%,add${steps.userIsn ? ',userisn' : ''}`,
    'exit /b %errorlevel%',
    ':usage',
    'echo Give the database id and the file number. 1>&2',
    'exit /b 2',
    '',
  ].join('\r\n');
}
