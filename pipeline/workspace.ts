import type { Codepage } from '../adabas/codepages/codepage.js';
import { loadModule } from '../config/modules.js';
import { resolveLocation, showLocation } from '../connectors/locations.js';
import { readText } from '../connectors/read-file.js';
import { openScratch } from '../connectors/scratch.js';
import type { PlanContext } from '../stages/stage.js';
import { openInput } from './open-input.js';
import { OtherInputs } from './other-inputs.js';

/** A job's surroundings while it is planned: the files that it reads, and the warnings that it earns. */
export class Workspace {
  readonly warnings = new Set<string>();
  /** Locations that no output may replace. */
  readonly read = new Set<string>();
  readonly others = new OtherInputs();

  constructor(
    private readonly folder: string,
    private readonly general = false,
  ) {}

  readonly warn = (message: string): void => void this.warnings.add(message);

  resolve(path: string): string {
    return resolveLocation(path, this.folder);
  }

  show(path: string): string {
    return showLocation(this.resolve(path));
  }

  readonly readText = (path: string, options?: { codepage?: Codepage; longest?: number }): Promise<string> =>
    readText(this.reading(path), options);

  readonly load = (path: string): Promise<unknown> => loadModule(this.reading(path));

  context(): Omit<PlanContext, 'last'> {
    return {
      general: this.general,
      warn: this.warn,
      readText: this.readText,
      load: this.load,
      open: async (input) => this.others.add(await openInput(input, this)),
      scratch: (folder) => openScratch(folder && this.resolve(folder)),
    };
  }

  private reading(path: string): string {
    this.read.add(this.resolve(path));
    return this.resolve(path);
  }
}
