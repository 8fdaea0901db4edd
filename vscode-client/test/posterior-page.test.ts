import assert from "node:assert/strict";
import { test } from "node:test";
import { posteriorPage } from "../src/posterior-page";

const stylesheet = { address: "local:posterior.css", origin: "local:" };

test("the summary stays text", () => {
  const page = posteriorPage({ summary: "x <i> & y", svg: null }, stylesheet);
  assert.match(page, />x &#60;i&#62; &#38; y</);
});

test("the policy comes before the plot and allows only the stylesheet", () => {
  const page = posteriorPage({ summary: "", svg: "<svg></svg>" }, stylesheet);
  assert.match(page, /content="default-src 'none'; style-src local:; base-uri[^]*<svg>/);
});
