// For a page that labels its own axes, so that its numbers read like the server's.
export { formatBytes, formatCount, formatInteger } from '../text/numbers';
