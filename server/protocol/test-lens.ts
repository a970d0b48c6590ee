import { RequestType } from 'vscode-languageserver-protocol';
import type { SourcePosition } from './source-position';

/** The command of the CodeLens above a test. Its first argument is a `TestTarget`. */
export const PROFILE_TEST_COMMAND = 'heapline.profileTest';

export interface TestTarget {
  uri: string;
  /** As written in the source. Plain text. */
  name: string;
  /** The value of HEAPLINE_TEST_NAME, by which a launch finds the test after its lines have moved. */
  fullName?: string;
  /** What follows the path in HEAPLINE_TEST_BODY, such as `12` or `12-13`. */
  lines: string;
}

/** The test that starts on a line, or null. */
export const TestAtRequest = new RequestType<SourcePosition, TestTarget | null, void>('heapline/testAt');
