// What `npm test` does while the editor's tests run, since those often wait. None of it depends on timing.
import os from 'node:os';
import { runCore, STAGES } from './stages.js';

os.setPriority(os.constants.priority.PRIORITY_LOW);
STAGES.lint?.();
runCore('patient*');
