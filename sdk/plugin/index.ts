export { readManifest } from "./files";
export { pinPlugin } from "./pin";
