export { readResiduals } from "./wombat/read.js";
export { writer } from "./wombat/write.js";
