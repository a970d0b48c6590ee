export interface SourcePosition {
  uri: string;
  /** 0-based, in the file as it is now. */
  line: number;
}
