declare function acquireVsCodeApi(): { postMessage(message: unknown): void };

/** The page's end of extension/base/panel.ts. Call it once; it returns the function that posts to the extension. */
export function connectToEditor<Incoming, Outgoing = never>(
  onMessage: (message: Incoming) => void,
): (message: Outgoing) => void {
  const editor = acquireVsCodeApi();
  window.addEventListener('message', (event: MessageEvent<Incoming>) => onMessage(event.data));
  editor.postMessage({ type: 'ready' });
  return (message) => editor.postMessage(message);
}
