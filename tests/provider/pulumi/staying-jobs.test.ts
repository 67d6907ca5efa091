import assert from "node:assert/strict";
import { fetchStayingLists, serveStayingList, type StayingList } from "../../../provider/pulumi/protocol";
import { startDeadEnd, type LoopbackServer } from "../../support/loopback";

describe("the lists of the jobs that stay", () => {
  let engines: LoopbackServer[];
  const addressOf = (at: number) => new URL(engines[at]!.url).host;
  beforeEach(async () => (engines = await Promise.all([startDeadEnd(), startDeadEnd()])));
  afterEach(() => Promise.all(engines.map((it) => it.close())));

  it("come from each program of the deployment as they are now, and from no other deployment", async () => {
    const lists: StayingList[] = [{ jobs: [] }, { jobs: [] }];
    for (const list of lists) await serveStayingList(addressOf(0), list, { attempt() {}, close() {} });
    lists[0]!.jobs.push({ type: "ECSRunTask", component: "urn" });
    lists[1]!.hasFailure = true;
    assert.deepEqual(await fetchStayingLists(addressOf(0)), lists);
    assert.deepEqual(await fetchStayingLists(addressOf(1)), []);
  });

  it("tell the program which attempt has asked", async () => {
    const heard = new Promise((attempt) => {
      void serveStayingList(addressOf(0), { jobs: [] }, { attempt, close() {} }).then(() =>
        fetchStayingLists(addressOf(0), "attempt-1"),
      );
    });
    assert.equal(await heard, "attempt-1");
  });
});
