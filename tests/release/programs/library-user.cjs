const { LifecycleResource, note, ParseDict } = require("@shop/platform");

const images = new ParseDict("images", { names: "/containers/dev/shop/app" });
new LifecycleResource("note", {
  lifecycle: note,
  properties: { name: "/notes/library", text: images.get("shop/web") },
});
