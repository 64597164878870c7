// The tuned path's inner loops, in AssemblyScript. `npm run build` compiles them to dist/kernel.wasm.
export { build, setBuild } from './build';
export { setDecimalMark } from './digits';
export { setInput } from './fields';
export { firstFree, reach } from './memory';
export { setMoves } from './moves';
export { plainEnd, plainIntegers, plainTexts } from './plain';
export { room, setBytes } from './rows';
export { scan } from './scan';
export { snappy } from './snappy';
export { pairsOf, translate } from './text';
export { beginWrite, setKeys, write } from './write';

// Exported only so that the compiler leaves them functions of their own. V8 keeps a loop's variables in registers only
// in a function that calls nothing.
export {
  binaryColumn,
  fixedColumn,
  indexColumn,
  keyColumn,
  packedColumn,
  textColumn,
  tightTextColumn,
  wholePackedColumn,
  zonedColumn,
} from './columns';
export { checkValues, firstUnsound, readEach, readFours, readLists } from './fields';
export { moveUsual } from './moves';
export { beginOccurrences, dropLoneEmpties, nextOccurrences } from './scan';
export { appendRows, fillTile } from './tiles';
