import './main.css';
import { createRoot } from 'react-dom/client';
import { App } from './shell/App';
import { followBench } from './shell/bench';
import { installCommands } from './shell/commands';
import { attempt } from './ui';
import { restorePreferences } from './ui/preferences';
import { followSession } from './ui/session';

await Promise.all([restorePreferences(), attempt(followSession())]);
followBench();
installCommands();
const root = document.getElementById('root');
if (root) createRoot(root).render(<App />);
