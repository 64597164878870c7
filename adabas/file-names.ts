// The parts of a path or a URL.

/** A location without its folder. */
export function fileNameOf(location: string): string {
  return location.split(process.platform === 'win32' ? /[/\\]/ : '/').at(-1) ?? location;
}

/** `out/employees.csv.gz` is `out/employees` and `.csv.gz`. */
export function splitExtension(location: string): [stem: string, extension: string] {
  const extension = /(?<=[^/\\])(\.[^./\\]+)?\.gz$|(?<=[^/\\])\.[^./\\]+$/i.exec(location)?.[0] ?? '';
  return [location.slice(0, location.length - extension.length), extension];
}
