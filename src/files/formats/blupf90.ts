export { readResiduals } from "./blupf90/read.js";
export { writer } from "./blupf90/write.js";
