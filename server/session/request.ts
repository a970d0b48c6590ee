// Records pages of the Rack app in the current folder, without a server.
import { existsSync } from 'node:fs';
import path from 'node:path';
import { packagePath } from '../base/install-paths';
import { UserError } from '../base/user-error';
import { recordInForeground, type ForegroundEnding, type ForegroundListener } from './foreground-run';

export interface PagesRequest {
  /** Each starts with `/`, and may have a query. */
  paths: string[];
  /** Each as `Name: value`. */
  headers: string[];
  /** A Ruby file that runs once the app has booted. */
  setup?: string;
  output: string;
  malloc?: boolean;
  deep?: boolean;
}

function checkRequest({ paths, headers, setup }: PagesRequest): void {
  if (!existsSync('config.ru'))
    throw new UserError(
      `There is no config.ru in ${path.resolve()}.`,
      'Run this in the folder of a Rails or Rack app.',
    );
  const stray = paths.find((page) => !/^\/[!-~]*$/.test(page));
  if (stray !== undefined)
    throw new UserError(
      `"${stray}" is not a path.`,
      'Write it as in a URL after the host, such as /books?page=2, with %20 for a space.',
    );
  // The value may be a secret, so the message leaves it out.
  if (headers.some((header) => !/^[\w-]+:[^\r\n]*$/.test(header)))
    throw new UserError('A header is not valid.', 'Write each on one line as "Name: value".');
  if (setup !== undefined && !existsSync(setup))
    throw new UserError(`Cannot find the set-up file ${setup}.`, 'Give its path from this folder.');
}

export function recordPages(request: PagesRequest, listener: ForegroundListener): Promise<ForegroundEnding> {
  checkRequest(request);
  const { paths, headers, setup, output, malloc, deep } = request;
  const env = { HEAPLINE_REQUEST_HEADERS: headers.join('\n'), HEAPLINE_REQUEST_SETUP: setup };
  return recordInForeground(
    ['ruby', packagePath('native', 'request.rb'), ...paths],
    { output, malloc, deep, env },
    listener,
  );
}
