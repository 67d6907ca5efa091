export function setProxiesAside(env: NodeJS.ProcessEnv): void;
export function environmentFor(commandLine: string[], env: NodeJS.ProcessEnv): NodeJS.ProcessEnv;
export function pulumiServersAt(url: string): NodeJS.ProcessEnv;
