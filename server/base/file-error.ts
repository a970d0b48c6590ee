import { UserError } from './user-error';

const CAUSES: Record<string, [cause: string, remedy: string]> = {
  ENOENT: ['no such file or folder', 'Check the path.'],
  ENOTDIR: ['a part of the path is not a folder', 'Check the path.'],
  EISDIR: ['it is a folder', 'Name a file.'],
  EACCES: ['permission denied', 'Check the permissions, or choose another path.'],
  EPERM: ['permission denied', 'Check the permissions, or choose another path.'],
  EROFS: ['the file system is read-only', 'Choose another path.'],
  ENOSPC: ['the disk is full', 'Free some space, or choose another disk.'],
  EDQUOT: ['the disk quota is used up', 'Free some space, or choose another disk.'],
};

/** Turns a failed system call into a UserError. Any other error comes back as it is. */
export function fileError(error: unknown, action: 'read' | 'write', path: string): unknown {
  const { code, syscall } = error as NodeJS.ErrnoException;
  if (!code || !syscall) return error;
  const [cause, remedy] = CAUSES[code] ?? [code, 'Check the path and the disk.'];
  return new UserError(`Cannot ${action} ${path}: ${cause}.`, remedy);
}
