// Loaded into every thread of a recorded program by NODE_OPTIONS, and run as the watchdog thread's script.
import { workerData } from 'node:worker_threads';
import { startAgent } from './agent/start';
import { Watchdog } from './agent/watchdog';

const watchdog = workerData?.heaplineWatchdog;

try {
  if (watchdog) new Watchdog(watchdog.link, watchdog.control);
  else startAgent();
} catch {
  // The program runs as it would without us. The launcher says so if nothing was recorded.
}
