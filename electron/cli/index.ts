import nodeModule from 'node:module';

// From Node 22, compiled code is kept between runs, but only for files that are loaded after this call.
(nodeModule as { enableCompileCache?: () => void }).enableCompileCache?.();

void import('./program').then(({ run }) => run());
