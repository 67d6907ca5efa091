export { readManifest } from "./files";
export { installPlugin } from "./install";
export { pinPlugin } from "./pin";
