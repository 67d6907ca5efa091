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
    let requests = 0;
    for (const list of lists) await serveStayingList(addressOf(0), list, () => requests++);
    lists[0]!.jobs.push({ type: "ECSRunTask", component: "urn" });
    lists[1]!.hasFailure = true;
    assert.deepEqual(await fetchStayingLists(addressOf(0)), lists);
    assert.deepEqual(await fetchStayingLists(addressOf(1)), []);
    assert.equal(requests, 2);
  });
});
