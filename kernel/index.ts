// The tuned path's inner loops, in AssemblyScript. `npm run build` compiles them to dist/kernel.wasm.
export { build, setBuild } from './build';
export { firstFree, reach } from './memory';
export { scan } from './scan';
export { translate } from './text';
export { setBatch, setKeys, writeTable } from './write';

export { snappy } from './snappy';
