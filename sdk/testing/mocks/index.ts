import { Deployment } from "./deployment";
import type { CustomResourceMocks, MockOptions } from "./options";
import { ParameterStore } from "./parameter-store";

export type * from "./options";
export { secureString, stringList, type TypedValue } from "./parameter-store";

/**
 * Creates Pulumi mocks for this package's components. The components check their args and read parameters as they do in
 * a deployment, but use no network and no credentials.
 *
 * @example
 * const mocks = customResourceMocks({ parameters: { "/containers/dev/shop/app": { "shop/web": "1.4.2" } } });
 * await pulumi.runtime.setMocks(mocks.wrap());
 * createShop();
 * await mocks.settled();
 * assert.deepEqual(mocks.tasks.migrate.oncePer, ["1.4.2"]);
 */
export function customResourceMocks(options: MockOptions = {}): CustomResourceMocks {
  const store = new ParameterStore(options.parameters ?? {});
  let latest: Deployment | undefined;
  const current = () => {
    if (!latest) throw new Error("The mocks are not in use. Call pulumi.runtime.setMocks(mocks.wrap()) first.");
    return latest;
  };

  return {
    wrap(own = {}) {
      const deployment = (latest = new Deployment(options, store));
      return {
        newResource: (resource) => deployment.newResource(resource, own),
        call: (call) => own.call?.(call) ?? (call.inputs as Record<string, unknown>),
        registerTransform: own.registerTransform?.bind(own),
        registerInvokeTransform: own.registerInvokeTransform?.bind(own),
      };
    },
    settled: async () => current().settled(),
    get tasks() {
      return current().components.argsByName("tasks");
    },
    get calls() {
      return current().components.argsByName("calls");
    },
    get resources() {
      return current().components.argsByName("resources");
    },
  };
}
