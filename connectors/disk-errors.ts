import { AdaflowError, EnvironmentError, messageOf, NotFound } from '../adabas/errors.js';

const REASONS: Record<string, string | undefined> = {
  ENOENT: 'there is no such file. Paths in a job are relative to the job file.',
  EACCES: 'permission is denied. Check the owner and mode of the file and its folders.',
  EPERM: 'it is not permitted. Check its owner and mode, and that no other program has it open.',
  EISDIR: 'it is a folder.',
  ENOTDIR: 'a part of its path is a file and not a folder.',
  EEXIST: 'a part of its path is a file and not a folder.',
  ENOSPC: 'the disk is full. A run needs room for its new output beside the old.',
  EDQUOT: 'the disk quota is used up. A run needs room for its new output beside the old.',
  EFBIG: 'it would be larger than the file system or ulimit -f allows.',
  EROFS: 'the file system is read-only.',
  EMFILE: 'too many files are open. Raise ulimit -n, or extract fewer tables at once.',
  ENAMETOOLONG: 'its name is too long.',
};

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

export function diskError(action: string, name: string, error: unknown): Error {
  if (error instanceof AdaflowError) return error;
  const absent = action === 'read' && ['ENOENT', 'ENOTDIR'].includes(codeOf(error) ?? '');
  return new (absent ? NotFound : EnvironmentError)(
    `Cannot ${action} ${name}: ${REASONS[codeOf(error) ?? ''] ?? messageOf(error)}`,
    {
      cause: error,
    },
  );
}

/** Lets a call fail with one of these codes. */
export function unless(...codes: string[]): (error: unknown) => undefined {
  return (error) => {
    if (!codes.includes(codeOf(error) ?? '')) throw error;
    return undefined;
  };
}
