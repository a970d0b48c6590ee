/** The command of the CodeLens above a test. Its one argument is a `TestTarget`. */
export const PROFILE_TEST_COMMAND = 'heapline.profileTest';

export interface TestTarget {
  uri: string;
  /** As written in the source. Plain text. */
  name: string;
  /** The 1-based line of the test's `def` or `do`, for HEAPLINE_TEST_BODY. */
  bodyLine: number;
}
