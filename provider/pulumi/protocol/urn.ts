/** The parts of a URN. Only the name may hold `::`. */
export function parseUrn(urn: string): { stack: string; project: string; type: string; name: string } {
  const [stack = "", project = "", type = "", ...name] = urn.replace(/^urn:pulumi:/, "").split("::");
  return { stack, project, type, name: name.join("::") };
}

export function childUrn(parent: string, childType: string, suffix = ""): string {
  const { stack, project, type, name } = parseUrn(parent);
  return `urn:pulumi:${stack}::${project}::${type}$${childType}::${name}${suffix}`;
}

/** The readable start of a default physical id. */
export function labelOf(urn: string): string {
  return `${parseUrn(urn).stack}-${urn.split("::").at(-1) ?? ""}`;
}
