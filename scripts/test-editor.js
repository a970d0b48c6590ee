// Which of the editor's tests run. They take one window at a time, so they are the longest stage.

/** The names of the files that HEAPLINE_TEST_EDITOR=most leaves out. */
export const EDITOR_TESTS_LEFT_OUT =
  process.env.HEAPLINE_TEST_EDITOR === 'most' ? ['debugger', 'folders', 'node', 'timeline'] : [];
